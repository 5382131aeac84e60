"""The arrays that the preflop kernels read.

A number for each class is a *grid*: 13 rows of LANES numbers, of which 13 are used, laid out as
the 13x13 chart is. The classes that hold a rank are then one row and one column, which makes card
removal a few sums. A decision's tables are `[row of the grid, action, LANES]`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

GRID = 13
CLASSES = GRID * GRID
MOST_SEATS = 9
NONE = -1  # in any field that is an index
LEAST_OVERLAP = -1.8  # below about this, a further opponent could raise a hand's chances


def _record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


NODE = _record(
    parent="i4",
    first="i4",  # of its children, which are consecutive; or at the end of a hand, of its SHAREs
    count="i4",  # of those
    seat="i4",  # who acts, or NONE at the end of a hand
    concerned="i4",  # a bit for each seat whose EV is still open: with prizes, even after a fold
    row="i4",  # its first in the tables
    lock="i4",  # its first in the locks
    memory="i4",  # its first in `remembered`, which has one for each concerned seat
    fold="f4",  # the EV of the seat that acts, if a fold settles it
)
# One seat's stake in the end of a hand. Those of one ending are listed from the largest bet down.
SHARE = _record(
    seat="i4",
    played="i4",  # the step that betting after the flop changes
    flop="i4",  # its grid in `factors` and `ranges`
    lose="f4",  # the payoff if the first opponent beats it
    tie="f4",  # heads-up, what a tie pays beyond half of the step
    steps=f"{MOST_SEATS - 1}f4",  # what it adds to beat the first opponent, the first two, ...
)
PASS = _record(
    hero="i4",  # the seat whose values are wanted, and whose tables are updated
    iteration="i4",  # from 1; or 0 to value a fixed strategy and its best response
    player="i4",  # whose column of `tasks` to use
    patience="f8",  # a subtree is visited once its reach times its age squared is this much
    weight="f8",  # of all iterations so far in the average, with this one
)
FRAME = _record(  # one level of the path from the root
    node="i4",
    action="i4",  # the next to visit
    visiting="i4",  # whether the hero's values need this level
    others="i4",  # the level of the last action by another seat
    mass="f8",  # the chance that the other seats play to here
    source=f"{MOST_SEATS}i4",  # the level of each seat's last action
)

# A *belief* is two grids: a seat's range, given what the seats other than the hero have done and
# scaled so that all hands would be 1 each; and the part of it that each class of the hero leaves.
RANGE, FACING = 0, GRID
# The grids of a level. It starts with the belief about another seat that has just acted.
OWN = 2 * GRID  # that seat's reach by its own strategy alone; the hero's too
CHANCE = 3 * GRID  # of that action, as each class of the hero sees it
REACH = 4 * GRID  # the product of those chances from the root
ALL_FACING = 5 * GRID  # the product of every other seat's FACING
BELIEF = 6 * GRID  # about the seat that acts next, or an opponent at a showdown
EQUITY, TIES = 8 * GRID, 9 * GRID  # of each class against that opponent
VALUES = 10 * GRID  # the hero's EVs here; and again for its best response
STRATEGY = 12 * GRID  # and after it the actions' values, twice

# The constant grids.
PRIOR, HOLDING, USED, STRENGTH, OVERLAP, OVERLAP_SLOPE, PICK = range(0, 7 * GRID, GRID)


class Game(NamedTuple):
    nodes: np.ndarray
    decisions: np.ndarray  # by node, as the engine's DECISION: what `meta` is told
    shares: np.ndarray
    locks: np.ndarray  # laid out as the tables; a negative entry is free
    # With prizes, `[node, 2, LANES]` by seat: the EV at an ending of a seat that has folded, and
    # what it adds if the first of two SHAREs wins.
    folded: np.ndarray
    constants: np.ndarray
    equities: np.ndarray  # [opposing place in a grid, GRID, LANES], times the chance of the deal
    ties: np.ndarray


class Values(NamedTuple):
    """What a pass reads and writes beside the strategy."""

    factors: np.ndarray  # [flop, GRID, LANES]: the share of its equity that playing adds
    ranges: np.ndarray  # the same shape: the seat's reach, as it last came by
    stakes: np.ndarray  # [node]: at an ending, the sum over its seats of how often it comes
    remembered: np.ndarray  # [memory, GRID, LANES]: a seat's EVs when it last visited a subtree
    visited: np.ndarray  # [memory]: the iteration of that visit, or 0
    updates: np.ndarray  # [node]: how many it has had
    weighed: np.ndarray  # [node]: the PASS weight when its average was last blended
    action_values: np.ndarray  # laid out as the tables; or empty, if they are not wanted


class Work(NamedTuple):
    """Threads share out the subtrees under `parts`, whose last is the root of the pass."""

    passes: np.ndarray
    tasks: np.ndarray  # [update, player]: the rule's coefficients
    parts: np.ndarray
    part_of: np.ndarray  # [node]
    results: np.ndarray  # [part, row, LANES]: the VALUES of each; the root has one for each hero
    frames: np.ndarray  # [thread, level]
    scratch: np.ndarray  # [thread, level, row, LANES]; the last level is for the update
    signals: np.ndarray
