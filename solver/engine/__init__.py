"""Game arrays, update rules and the one traversal that runs them."""
