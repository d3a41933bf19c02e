"""Step 1: a file's bytes, as a grid of text cells."""
