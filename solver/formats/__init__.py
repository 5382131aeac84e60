"""Spot files: ours and other tools', told apart by their content."""
