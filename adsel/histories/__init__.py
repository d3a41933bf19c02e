"""What ads paid in the past: real or synthetic, and cut up for an experiment."""
