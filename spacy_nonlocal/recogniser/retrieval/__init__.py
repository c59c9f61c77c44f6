"""Finding and ranking the other passages in which a name occurs."""
