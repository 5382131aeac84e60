"""Batches of games in the padded form that the learned minimizers read."""
