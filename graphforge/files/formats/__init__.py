"""What a format is given and returns, and which format gets a file."""
