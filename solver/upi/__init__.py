"""PioSOLVER's text protocol, over the Python API. docs/upi.md is its manual."""

from solver.upi.starting import serve

__all__ = ["serve"]
