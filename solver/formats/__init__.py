"""Spot files: ours and other tools', told apart by their content."""

from solver.formats.converting import convert
from solver.formats.draft import SpotFile
from solver.formats.reading import boards_solved_by, read_spot_file

__all__ = ["SpotFile", "boards_solved_by", "convert", "read_spot_file"]
