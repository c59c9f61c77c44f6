"""Learners and decoding. These know arrays and nothing of spaCy."""
