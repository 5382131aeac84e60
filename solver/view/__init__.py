"""A solve as one HTML page that needs no network."""

from solver.view.page import write_page

__all__ = ["write_page"]
