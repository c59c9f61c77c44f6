"""A collection on disk: Whoosh indexes of passages, with count tables beside them."""
