"""Tables that several tests use."""

import numpy as np

from solver import InputError, Table
from solver.preflop.seats import SEAT_NAMES
from solver.preflop.tree import Tree, fits

LEVELS = ("open", "3bet", "4bet", "5bet")
PUSH_OR_FOLD = {"sizes": {"open": "a"}, "postflop": "checkdown"}


def random_tree(seed, most_nodes=3000, **fixed):
    """Stacks are near each other and near the sizes, so that short all-ins are common."""
    rng = np.random.default_rng(seed)
    while True:
        seats = fixed.get("seats") or int(rng.integers(2, 10))
        names = SEAT_NAMES[-seats:]
        stacks = rng.choice([3.5, 4, 4.5, 5, 6, 7.5, 9, 12, 25], seats) + rng.choice(
            [0, 0.25], seats
        )
        menu = ["1.2x", "2x", "2.5", "3x", "7", "a"]
        keys = {
            "seats": seats,
            "stacks": stacks.tolist(),
            "blinds": [rng.choice([0.5, 0.4, 0.75]), 1],
            "ante": rng.choice([0, 0.125]),
            "bb_ante": rng.choice([0, 1]),
            "straddle": 2 * (seats > 2 and rng.random() < 0.3),
            "sizes": {level: rng.choice(menu, rng.integers(1, 3)).tolist() for level in LEVELS}
            | {"per_caller": rng.choice([0, 1])},
            "limps": [name for name in names if rng.random() < 0.4],
            "cold_calls": [name for name in names if rng.random() < 0.5],
        }
        try:
            if fits(table := Table(**keys | fixed), most_nodes):
                return Tree(table)
        except InputError:
            continue
