"""Step 2: what a cell's text means: a date, a number, a currency or a column's name."""
