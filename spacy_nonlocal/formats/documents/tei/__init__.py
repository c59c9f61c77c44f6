"""TEI, P4 and P5: its text, its names, and what it says of itself."""
