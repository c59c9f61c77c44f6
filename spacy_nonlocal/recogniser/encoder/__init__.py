"""A frozen multilingual BERT with a small trained head, as one more feature family."""
