"""From a path to its bytes or its text: archives, compression and encodings."""
