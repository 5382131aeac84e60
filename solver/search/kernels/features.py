"""What the network is told of each hand on one turn. The lanes of every vector are leaves.

A hand is described by how it fares against the two ranges over the rivers, never by its cards.
`solver.search.runouts` explains classes, bundles and anchors, and builds the records read here.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.aliases import Records, Rows, Vector
from solver.engine.kernels.machine import (
    flush_denormals,
    keep_rolled,
    records_of,
    restore_float_mode,
)
from solver.engine.kernels.records import CARDS
from solver.engine.kernels.simd import absolute, filled, maximum, minimum, new_block, rows_of
from solver.jit import inline, kernel, routine

FEATURES = 32
SIDE = 64  # rows of sums for each player: one for each card, and the last for all
_ALL = SIDE - 1
_RIVERS = 46  # that a hand can see
_LITTLE = 1e-5  # of a range: less than this is mostly the rounding that card removal leaves
_NOW, _BLOCKING = 21, 26  # where those groups of features start
_BLOCKED = (0, 2, 7, 9, 20)  # the features of the opposing hands that blocking is measured by

START, ANCHORS, END = range(3)  # of a player's hands: where they start, its anchors end, and all do

SEAT = np.dtype(
    [
        ("first", "u1"),  # card
        ("second", "u1"),
        ("hand", "u2"),  # its place in the ranges that are given
        ("same", "u2"),  # the opposing hand that has the same cards, or one past all
        ("anchor", "u2"),
        ("others", "u2"),  # for an anchor: where the other hands of its bundle start
        ("end", "u2"),
    ],
    align=True,
)
# A hand in the order of strength on a class of river, and the share of that class that it leaves.
# For IP, SIDE is added to the cards and the share is negative.
RANKED = np.dtype([("first", "u1"), ("second", "u1"), ("hand", "u2"), ("share", "f4")], align=True)
# The inverse: a hand's *run* in that order, which is the hands that tie with it.
PLACED = np.dtype([("run", "u2"), ("share", "f4")], align=True)
CLASS = np.dtype(
    [
        ("rivers", "i8"),  # as `card_bit`s
        ("run", "i8"),  # its first, in `ends`
        ("runs", "i2"),
        ("cards", "i2"),
        ("chance", "f4"),  # that a hand which blocks none of them sees one
    ],
    align=True,
)


class TurnArrays(NamedTuple):
    """Both ranges as one list of hands for each turn, and their order on every class of river."""

    spans: np.ndarray  # [turn, player, START or ANCHORS or END]
    seats: np.ndarray  # SEAT [turn, hand]
    turns: np.ndarray  # [turn + 1] boundaries in `classes`; a turn's first is its board as it is
    classes: np.ndarray  # CLASS
    ranked: np.ndarray  # RANKED [class, place]: the hands from weakest to strongest
    ranked_anchors: np.ndarray  # the same, of the anchors alone
    placed: np.ndarray  # PLACED [class, hand]
    ends: np.ndarray  # [run, 2]: the place after a run among the anchors, and among all hands


class Work(NamedTuple):
    """One thread's scratch, as rows of LANES numbers."""

    weight: np.ndarray  # [hand + 1] each range on this turn, summing to 1; then a zero
    bundled: np.ndarray  # [hand] for an anchor, the weight of its whole bundle
    facing: np.ndarray  # [hand] the opposing weight that it does not block
    features: np.ndarray  # [hand, FEATURES]
    swept: np.ndarray  # [hand, class, 2] the opposing weight that it beats, and does not lose to
    sums: np.ndarray  # [class, player, SIDE] the player's weight on each card, and in all
    standing: np.ndarray  # [run, player] the share of its range below the middle of the run
    edges: np.ndarray  # [class] OOP's lead in very strong hands


@inline
def _sweep(turns: TurnArrays, turn: int, index: int, whole: bool, work: Work) -> None:
    """Take the anchors, or if `whole` all hands, past the opposing ones in order of strength.

    `index` counts the turn's classes. Both players go in one pass, and one loop serves the runs on
    both sides of a boundary, since the ends of such short loops are seldom predicted.
    """
    first = turns.turns[turn]
    kind, step = records_of(turns.classes)[first + index], 2 * (turns.turns[turn + 1] - first)
    hands = records_of(turns.ranked[first + index])
    described = hands if whole else records_of(turns.ranked_anchors[first + index])
    weight, swept = rows_of(work.weight), rows_of(work.swept) + 2 * index
    sums = rows_of(work.sums) + 2 * SIDE * index
    standing = rows_of(work.standing) + 2 * (kind.run - turns.classes[first].run)
    both = lead = oop = ip = filled(weight, 0)
    for card in range(CARDS):
        sums[card] = sums[SIDE + card] = both
    added_to = below = boundary = 0
    for run in range(kind.runs + 1):
        ends = turns.ends[kind.run + min(run, kind.runs - 1)]
        sums[_ALL], sums[SIDE + _ALL], above = oop, ip, np.int64(ends[np.int64(whole)])
        for place in range(below, above):
            keep_rolled()
            own = described[place]
            high, low = own.first ^ SIDE, own.second ^ SIDE
            swept[step * own.hand + (place < boundary)] = sums[high | _ALL] - sums[high] - sums[low]
        for place in range(added_to, ends[1]):
            keep_rolled()
            high, low = hands[place].first, hands[place].second
            signed = weight[hands[place].hand] * hands[place].share
            added = absolute(signed)
            both, lead = both + added, lead + signed
            sums[high] += added
            sums[low] += added
        added_to, below, boundary = int(np.int64(ends[1])), boundary, int(above)
        standing[2 * run], standing[2 * run + 1] = oop, ip
        oop, ip = 0.5 * (both + lead), 0.5 * (both - lead)
    for player, total in enumerate((oop, ip)):
        scale = 0.5 / maximum(total, _LITTLE)
        for at in range(player, 2 * kind.runs, 2):
            standing[at] = (standing[at] + standing[at + 2]) * scale


@inline
def _powers(x: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    """The second, fourth, eighth and sixteenth."""
    second = x * x
    fourth = second * second
    eighth = fourth * fourth
    return second, fourth, eighth, eighth * eighth


@inline
def _edge(standing: Rows, runs: int) -> Vector:
    """How much of the top of both ranges together is OOP's, less how much is IP's."""
    edge = oop_below = ip_below = filled(standing, 0)
    for run in range(runs):
        oop, ip = standing[2 * run], standing[2 * run + 1]
        edge += (oop - oop_below - (ip - ip_below)) * _powers(0.5 * (oop + ip))[2]
        oop_below, ip_below = oop, ip
    return edge


@inline
def _showdown(
    swept: Rows, sums: Rows, seat: Records, placed: Records, same: Vector
) -> tuple[Vector, Vector, Vector, Vector]:
    """The weight faced, the equity, the share not lost to, and the weight won with ties halved."""
    same *= placed.share
    facing = sums[_ALL] - sums[seat.first] - sums[seat.second] + same
    unbeaten = swept[1] + same
    won, scale = 0.5 * (swept[0] + unbeaten), 1 / maximum(facing, _LITTLE)
    return (
        facing,
        maximum(minimum(won * scale, 1), 0),
        maximum(minimum(unbeaten * scale, 1), 0),
        won,
    )


@inline
def _describe_hand(turns: TurnArrays, turn: int, player: int, hand: int, work: Work) -> None:
    """The means over the rivers of powers of a hand's equity and standing, and both as they are."""
    count, first, stop = turns.seats.shape[1], turns.turns[turn], turns.turns[turn + 1]
    seat = records_of(turns.seats)[turn * count + hand]
    classes, placings = records_of(turns.classes) + first, records_of(turns.placed) + first * count
    swept = rows_of(work.swept) + 2 * (stop - first) * hand
    sums = rows_of(work.sums) + (1 - player) * SIDE
    standing, edges = rows_of(work.standing) + player, rows_of(work.edges)
    out, same = rows_of(work.features) + hand * FEATURES, rows_of(work.weight)[seat.same]

    placed = placings[hand]
    facing, equity, unbeaten, _ = _showdown(swept, sums, seat, placed, same)
    rows_of(work.facing)[hand] = maximum(facing, 0)
    own = standing[2 * np.int64(placed.run)]
    u16 = _powers(unbeaten)[3]
    out[_NOW], out[_NOW + 1], out[_NOW + 2] = equity, _powers(equity)[1], u16 * u16
    out[_NOW + 3], out[_NOW + 4] = own, _powers(own)[2]

    # Powers of the equity e, of the share u not lost to, of 1 - e as w, and of the standing s.
    mean, faced = new_block(out), filled(out, 0)
    all_won = edge_weak = edge_strong = edge_nuts = faced
    for row in range(16):
        mean[row] = faced
    for index in range(1, stop - first):
        placed = placings[index * count + hand]
        chance = filled(out, classes[index].chance * placed.share)
        facing, e, u, won = _showdown(
            swept + 2 * index, sums + 2 * index * SIDE, seat, placed, same
        )
        s = standing[2 * (classes[index].run - classes[0].run + placed.run)]
        (e2, e4, e8, _), (_, _, u8, u16) = _powers(e), _powers(u)
        (_, w4, _, w16), (s2, s4, _, s16) = _powers(1 - e), _powers(s)
        u32, _, u128, _ = _powers(u16)
        faced += chance * facing
        all_won += chance * won
        mean[0] += chance * e2
        mean[1] += chance * e4
        mean[2] += chance * e8
        mean[3] += chance * (u - e)
        mean[4] += chance * u8
        mean[5] += chance * u16
        mean[6] += chance * u32
        mean[7] += chance * u128
        mean[8] += chance * w4
        mean[9] += chance * w16
        mean[10] += chance * s
        mean[11] += chance * s2
        mean[12] += chance * s4
        mean[13] += chance * s16
        mean[14] += chance * _powers(s16)[1]
        mean[15] += chance * e * s
        edge = chance * edges[index]
        edge_weak += edge * w4
        edge_strong += edge * e4
        edge_nuts += edge * u32
    out[0] = equity = maximum(minimum(all_won / maximum(faced, _LITTLE), 1), 0)
    for row in range(16):
        out[1 + row] = mean[row]
    sign = 8 - 16 * player
    out[17], out[18], out[19] = sign * edge_weak, sign * edge_strong, sign * edge_nuts
    out[20] = 4 * (mean[0] - equity * equity)


@inline
def _describe_blocking(turns: TurnArrays, turn: int, player: int, stop: int, work: Work) -> None:
    """How much of the opposing range each hand blocks, and how that changes what is left of it."""
    seats, spans, sums = records_of(turns.seats[turn]), turns.spans[turn], rows_of(work.sums)
    weight, facing, features = rows_of(work.weight), rows_of(work.facing), rows_of(work.features)
    own = range(spans[player, START], stop)
    for hand in own:
        features[hand * FEATURES + _BLOCKING] = 4 * (1 - facing[hand])
    for number in range(len(_BLOCKED)):
        opposing, total = features + _BLOCKED[number], filled(sums, 0)
        for card in range(CARDS):
            sums[card] = total
        for hand in range(spans[1 - player, START], spans[1 - player, END]):
            added = weight[hand] * opposing[np.int64(seats[hand].anchor) * FEATURES]
            total += added
            sums[seats[hand].first] += added
            sums[seats[hand].second] += added
        for hand in own:
            seat = seats[hand]
            left = total - sums[seat.first] - sums[seat.second]
            if seat.same < turns.seats.shape[1]:
                left += weight[seat.same] * opposing[np.int64(seats[seat.same].anchor) * FEATURES]
            change = (left - total * facing[hand]) / (facing[hand] + 0.1)
            features[hand * FEATURES + _BLOCKING + 1 + number] = 16 * change


@inline
def _weigh(turns: TurnArrays, turn: int, player: int, ranges: Rows, work: Work) -> None:
    seats, span = records_of(turns.seats[turn]), turns.spans[turn, player]
    weight, bundled, total = rows_of(work.weight), rows_of(work.bundled), filled(ranges, 0)
    for hand in range(span[START], span[END]):
        total += ranges[seats[hand].hand]
    scale = 1 / maximum(total, 1e-30)
    for hand in range(span[START], span[ANCHORS]):
        weight[hand] = bundled[hand] = ranges[seats[hand].hand] * scale
    for hand in range(span[ANCHORS], span[END]):
        weight[hand] = ranges[seats[hand].hand] * scale
        bundled[seats[hand].anchor] += weight[hand]


@routine
def describe(turns: TurnArrays, turn: int, ranges: Rows, described: int, work: Work) -> None:
    """Fill `work`'s weights, facing and features, from rows `[hand]` of ranges before the card.

    The hands are `described` up to ANCHORS or END.
    """
    first, spans = turns.turns[turn], turns.spans[turn]
    for player in range(2):
        _weigh(turns, turn, player, ranges, work)

    classes, edges, mean_edge = (
        turns.turns[turn + 1] - first,
        rows_of(work.edges),
        filled(ranges, 0),
    )
    for index in range(classes):
        kind = records_of(turns.classes)[first + index]
        _sweep(turns, turn, index, described == END, work)
        standing = rows_of(work.standing) + 2 * (kind.run - turns.classes[first].run)
        edges[index] = _edge(standing, kind.runs)
        mean_edge += edges[index] * (kind.chance * _RIVERS / (_RIVERS + 2))
    for index in range(classes):
        edges[index] -= mean_edge

    for player in range(2):
        for hand in range(spans[player, START], spans[player, described]):
            _describe_hand(turns, turn, player, hand, work)
    for player in range(2):
        _describe_blocking(turns, turn, player, spans[player, described], work)


@kernel
def describe_turn(turns: TurnArrays, turn: int, ranges: np.ndarray, work: Work) -> None:
    mode = flush_denormals()
    describe(turns, turn, rows_of(ranges), END, work)
    restore_float_mode(mode)
