"""Lists of names: packaged ones, the user's own, and those that a model labelled."""
