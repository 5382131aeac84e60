"""A spot: the board, ranges, stakes and betting rules of one subgame."""

from solver.spot.locks import Lock
from solver.spot.rake import Rake
from solver.spot.spot import Spot

__all__ = ["Lock", "Rake", "Spot"]
