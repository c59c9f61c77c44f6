"""Files in rows and columns: one token a row, or one document a row."""
