"""The paper's games, networks, losses, training and evaluation."""
