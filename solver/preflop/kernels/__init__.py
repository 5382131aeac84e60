"""The compiled code of a preflop solve."""
