"""A policy at work: replayed over past days, or asked about the next one."""
