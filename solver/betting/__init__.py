"""From a spot's sizes and rules to its betting tree."""

from solver.betting.builder import build_tree, same_game

__all__ = ["build_tree", "same_game"]
