"""What a solve says: a `Solution`, and a `Node` for each line of it."""
