"""Features of a word in its own sentence, and of the word lists that hold it."""
