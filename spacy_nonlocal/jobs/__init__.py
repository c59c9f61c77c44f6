"""Long runs over many documents: in chunks, resumable, on one process or many."""
