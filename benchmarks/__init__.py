"""Scripts to run, in speed/ and revenue/, and what they share, in support/."""
