"""A trained recogniser: its feature families put together, its weights, and decoding."""
