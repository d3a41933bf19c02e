"""Step 3: the cells, as a table of days × ads."""
