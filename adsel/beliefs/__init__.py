"""What is known of the ads' true payoffs, and how a day's result changes it."""
