"""Saved solves: versioned, checksummed files that carry their own spot."""

from solver.storage.saves import load, resume, save

__all__ = ["load", "resume", "save"]
