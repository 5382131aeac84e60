"""The regret minimizers that run inside the traversal: the classic rules and `meta`."""
