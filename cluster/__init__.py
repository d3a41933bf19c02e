"""What runs on the user's machine. The scripts in node/ run on the cluster."""
