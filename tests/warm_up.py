"""Fill the kernel cache for one width of float: python -m tests.warm_up 32"""

import sys

import numpy as np

from solver import Spot, Table, build_game, solve, solve_matrix
from solver.engine.rewards import RiverBatch
from solver.games.holdem import holdem

bits = int(sys.argv[1])
spot = Spot("2c2d2h3c3d", oop="AA", ip="KK")
solve(spot, bits=bits, iterations=1)
batch = RiverBatch([holdem(spot)], f"float{bits}")
strategies = [np.ones((1, rows, 6)) for rows in batch.rows]
batch.gradients(strategies, 0, *[batch.rewards(strategies, 0)] * 2)
if bits == 32:
    solve(spot, bits=16, iterations=1)
    solve(Table(seats=2), iterations=1)
else:
    solve_matrix([[1]], iterations=1)
    solve(build_game(lambda history: 1), iterations=1)
    solve(spot, bits=bits, iterations=1).at().equity  # noqa: B018
