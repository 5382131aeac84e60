"""Spot files: ours and other tools', told apart by their content."""

from solver.formats.reading import SpotFile, read_spot_file

__all__ = ["SpotFile", "read_spot_file"]
