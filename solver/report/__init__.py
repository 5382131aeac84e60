"""What a solve looks like from outside: the terminal, JSON and exported files."""
