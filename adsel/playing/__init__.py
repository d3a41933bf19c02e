"""A policy at work: one day's step, and the replay that loops over it."""
