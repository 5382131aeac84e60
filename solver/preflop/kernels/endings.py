"""What the hero believes of another seat, and what each class is worth when the hand ends."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.aliases import Records, Rows, Vector
from solver.engine.kernels.records import LANES
from solver.engine.kernels.simd import (
    any_above,
    filled,
    integers_in,
    lane_of,
    maximum,
    new_block,
    summed,
)
from solver.jit import inline, routine
from solver.preflop.kernels.lanes import first_lane, number_at
from solver.preflop.kernels.records import (
    ALL_FACING,
    BELIEF,
    EQUITY,
    FACING,
    GRID,
    HOLDING,
    LEAST_OVERLAP,
    OVERLAP,
    OVERLAP_SLOPE,
    OWN,
    PICK,
    PRIOR,
    RANGE,
    REACH,
    STRATEGY,
    STRENGTH,
    TIES,
    VALUES,
)

_PER_OTHER_HAND = 1 / 1225  # of those that two cards leave
_ALL_HANDS = 1326
_NEGLIGIBLE = 1e-6  # of a class in a range whose mean is 1


class Path(NamedTuple):
    """One thread's levels in one pass, and the game as pointers."""

    hero: int
    frames: Records
    rows: Rows
    height: int  # rows in a level
    spare: Rows  # a level that belongs to no node
    prizes: bool
    nodes: Records
    shares: Records
    constants: Rows
    equities: Rows
    ties: Rows
    folded: Rows
    factors: Rows
    ranges: Rows


@inline
def level_of(path: Path, level: int) -> Rows:
    return path.rows + level * path.height


@inline
def mean_of(path: Path, grid: Rows) -> float:
    """Over all hands."""
    total = filled(grid, 0)
    for row in range(GRID):
        total += grid[row] * path.constants[PRIOR + row]
    return first_lane(summed(total))


@routine
def complete(belief: Rows, mean: float, constants: Rows, spare: Rows) -> None:
    """Scale the RANGE, and find its FACING: each card takes out the hands that hold it."""
    by_rank, scale = filled(belief, 0), filled(belief, 1 / mean)
    for row in range(GRID):
        belief[RANGE + row] = share = belief[RANGE + row] * scale
        held = share * constants[HOLDING + row]
        by_rank += held + summed(held) * constants[PICK + row]
    spare[0] = by_rank
    for row in range(GRID):
        left = _ALL_HANDS - by_rank - lane_of(spare, row) + belief[RANGE + row]
        belief[FACING + row] = left * _PER_OTHER_HAND


@inline
def believe(path: Path, level: int, seat: int, belief: Rows) -> None:
    """A class is likelier for the seat if it leaves more of the ranges that others have shown."""
    frame = path.frames[level]
    own, others = level_of(path, frame.source[seat]), level_of(path, frame.others)
    for row in range(GRID):
        belief[RANGE + row] = own[OWN + row] * others[ALL_FACING + row] / own[FACING + row]
    complete(belief, mean_of(path, belief + RANGE), path.constants, path.spare)


@routine
def _weigh(matrix: Rows, belief: Rows, places: Records, count: int, out: Rows) -> None:
    sums = new_block(belief)
    for row in range(GRID):
        sums[row] = filled(belief, 0)
    for index in range(count):
        share, column = lane_of(belief + RANGE, places[index]), matrix + places[index] * GRID
        for row in range(GRID):
            sums[row] += share * column[row]
    for row in range(GRID):
        out[row] = sums[row] / belief[FACING + row]


@routine
def _meet(path: Path, level: int, seat: int, ties: bool) -> float:
    """Fill BELIEF and EQUITY for an opponent, and return its strength.

    Most ranges here are narrow, so only the classes that are in one are summed.
    """
    grids, places, count = level_of(path, level), integers_in(path.spare), 0
    belief, strength = grids + BELIEF, filled(grids, 0)
    believe(path, level, seat, belief)
    for row in range(GRID):
        strength += belief[RANGE + row] * path.constants[STRENGTH + row]
        if any_above(belief[RANGE + row], filled(grids, _NEGLIGIBLE)):
            for place in range(row * LANES, row * LANES + GRID):
                places[count] = place
                count += number_at(belief + RANGE, place) > np.float32(_NEGLIGIBLE)
    _weigh(path.equities, belief, places, count, grids + EQUITY)
    if ties:
        _weigh(path.ties, belief, places, count, grids + TIES)
    return first_lane(summed(strength))


@inline
def _join(path: Path, row: int, odds: Vector, equity: Vector, strength: float) -> Vector:
    """The odds against beating one more opponent too, as `Showdowns.beats_all` has them."""
    more = 1 / equity - 1
    overlap = path.constants[OVERLAP + row] + strength * path.constants[OVERLAP_SLOPE + row]
    both = odds + more + maximum(overlap, LEAST_OVERLAP) * odds * more / (odds + more)
    return maximum(both, more)


@inline
def _showdown(path: Path, level: int, place: int) -> None:
    node, grids = path.nodes[path.frames[level].node], level_of(path, level)
    shares, values, odds = path.shares + node.first, grids + VALUES, grids + STRATEGY
    share, strengths, ties = shares[place], 0.0, path.prizes and node.count == 2
    for row in range(GRID):
        values[row] = filled(values, share.lose)
    for step in range(node.count - 1):
        strengths += _meet(path, level, shares[step + (step >= place)].seat, ties)
        for row in range(GRID):
            won = grids[EQUITY + row]
            if step:
                odds[row] = _join(path, row, odds[row], won, strengths / (step + 1))
                won = 1 / (1 + odds[row])
            elif node.count > 2:
                odds[row] = 1 / won - 1
            elif ties:
                values[row] += share.tie * grids[TIES + row]
            if step == share.played:
                won += won * path.factors[share.flop * GRID + row]
            values[row] += share.steps[step] * won


@inline
def _look_on(path: Path, level: int) -> None:
    """With prizes, a hero that has folded still cares who wins."""
    index, grids = path.frames[level].node, level_of(path, level)
    node, folded = path.nodes[index], path.folded + 2 * index
    value = filled(grids, number_at(folded, path.hero))
    if node.count == 2:
        first, won, met = grids + STRATEGY, filled(grids, 0), filled(grids, 0)
        believe(path, level, path.shares[node.first].seat, first)
        _meet(path, level, path.shares[node.first + 1].seat, np.bool_(False))
        for row in range(GRID):  # its belief is weighed by the second's FACING already
            weight = path.constants[PRIOR + row] * first[RANGE + row]
            won, met = won + weight * grids[EQUITY + row], met + weight
        value += summed(won) / summed(met) * number_at(folded + 1, path.hero)
    for row in range(GRID):
        grids[VALUES + row] = value


@routine
def value_ending(path: Path, level: int, valuing: bool, stakes: np.ndarray) -> None:
    """Fill VALUES, and note what the network will need to know of a flop."""
    frame = path.frames[level]
    node, grids, place = path.nodes[frame.node], level_of(path, level), 0
    while place < node.count and path.shares[node.first + place].seat != path.hero:
        place += 1
    if place == node.count:
        _look_on(path, level)
    else:
        _showdown(path, level, place)
        flop = path.shares[node.first + place].flop
        own, others = level_of(path, frame.source[path.hero]), level_of(path, frame.others)
        if valuing:
            for row in range(GRID):
                path.spare[row] = own[OWN + row] * others[REACH + row]
            stakes[frame.node] += mean_of(path, path.spare)
        elif flop >= 0:
            stakes[frame.node] += frame.mass
            for row in range(GRID):
                path.ranges[flop * GRID + row] = own[OWN + row]
    if valuing:
        for row in range(GRID):
            grids[VALUES + GRID + row] = grids[VALUES + row]
