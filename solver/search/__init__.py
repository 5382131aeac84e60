"""Depth-limited search: solve the flop, and ask a network what each turn is worth."""
