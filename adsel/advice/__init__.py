"""The day's step for tomorrow, and what a user needs around it."""
