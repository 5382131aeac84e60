"""Range text: reading the dialects of other tools, and writing the shortest PioSOLVER-style one."""

from solver.ranges.reading import Range, parse_range, read_range
from solver.ranges.sources import load_range
from solver.ranges.writing import format_range

__all__ = ["Range", "format_range", "load_range", "parse_range", "read_range"]
