"""Finding and labelling names: features, learning, tagging, and the collection as evidence."""
