"""The exact value of an unraked spot, by the sequence-form linear program.

Koller, Megiddo and von Stengel, "Fast Algorithms for Finding Randomized Strategies in Game Trees".
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from solver.betting.tree import CHANCE
from tests.twin import Game


def game_value(spot):
    """OOP's equilibrium EV in chips, with the spot's locks as constraints."""
    game = Game(spot)
    counts = [len(combos) for combos in game.combos]
    # A sequence of actions takes one variable for each hand; the empty one comes first.
    widths = list(counts)
    # Each constraint is a sparse row and its right-hand side.
    constraints = [[({hand: 1.0}, 1.0) for hand in range(count)] for count in counts]
    deals = np.outer(*game.weights) / game.mass
    entries = []

    def visit(state, sequences, chance):
        if not state.children:
            block = chance * deals * game.payoff(state, 0, np.eye(counts[1]))
            rows, columns = np.nonzero(block)
            entries.append((block[rows, columns], rows + sequences[0], columns + sequences[1]))
        elif state.kind == CHANCE:
            for child in state.children:
                visit(child, sequences, chance / (len(state.children) - 4))
        else:
            player = state.player
            starts = widths[player] + counts[player] * np.arange(len(state.children))
            widths[player] += counts[player] * len(state.children)
            for hand, lock in enumerate(game.locked(state, game.zeros(state))):
                parent = sequences[player] + hand
                if lock.any():
                    rows = [{s + hand: 1.0, parent: -p} for s, p in zip(starts, lock, strict=True)]
                else:
                    rows = [{parent: -1.0} | {start + hand: 1.0 for start in starts}]
                constraints[player] += [(row, 0.0) for row in rows]
            for start, child in zip(starts, state.children, strict=True):
                visit(
                    child, (start, sequences[1]) if player == 0 else (sequences[0], start), chance
                )

    visit(game.root, (0, 0), 1.0)
    values, rows, columns = (np.concatenate(part) for part in zip(*entries, strict=True))
    payoff = sparse.coo_array((values, (rows, columns)), shape=widths)
    (own, own_side), (other, other_side) = map(_matrix, constraints, widths)

    # Choose OOP's plan x and the duals v of IP's constraints F y = f: maximise f.v, F'v <= A'x.
    result = linprog(
        np.concatenate([np.zeros(widths[0]), -other_side]),
        A_ub=sparse.hstack([-payoff.T, other.T]),
        b_ub=np.zeros(widths[1]),
        A_eq=sparse.hstack([own, sparse.coo_array((len(own_side), len(other_side)))]),
        b_eq=own_side,
        bounds=[(0, None)] * widths[0] + [(None, None)] * len(other_side),
    )
    assert result.success, result.message
    return -result.fun


def _matrix(constraints, width):
    matrix = sparse.dok_array((len(constraints), width))
    for index, (row, _) in enumerate(constraints):
        for column, value in row.items():
            matrix[index, column] = value
    return matrix, np.array([side for _, side in constraints])
