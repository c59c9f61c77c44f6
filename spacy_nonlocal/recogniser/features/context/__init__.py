"""Features from the other passages of a document and of a collection."""
