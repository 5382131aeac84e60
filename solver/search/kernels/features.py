"""What the network is told of each hand on one turn. The lanes of every vector are leaves.

A hand is described by how it fares against the two ranges over the rivers, never by its cards.
`solver.search.runouts` explains the classes of river, and builds the records that are read here.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.aliases import Records, Rows, Vector
from solver.engine.kernels.machine import flush_denormals, records_of, restore_float_mode
from solver.engine.kernels.records import CARDS
from solver.engine.kernels.simd import filled, maximum, minimum, new_block, prefetch, rows_of
from solver.jit import inline, kernel, routine

FEATURES = 32
_SUMS = CARDS + 1
_RIVERS = 46  # that a hand can see
_LITTLE = 1e-5  # of a range: less than this is mostly the rounding that card removal leaves
_NOW, _BLOCKING = 21, 26  # where those groups of features start
_BLOCKED = (0, 2, 7, 9, 20)  # the features of the opposing hands that blocking is measured by

# A hand's two cards, and the place of the opposing hand that has the same two.
SEAT = np.dtype([("first", "u1"), ("second", "u1"), ("same", "u2")], align=True)
# A hand in the order of strength on a class of river, and the share of that class that it leaves.
RANKED = np.dtype([("first", "u1"), ("second", "u1"), ("hand", "u2"), ("share", "f4")], align=True)
# The inverse: a hand's place in that order, and its *run*, which is the hands that tie with it.
PLACED = np.dtype([("place", "u2"), ("run", "u2"), ("share", "f4")], align=True)
# A class of river: its first run, how many it has, and its chance.
CLASS = np.dtype([("run", "i8"), ("runs", "i4"), ("chance", "f4")], align=True)


class TurnArrays(NamedTuple):
    """Both ranges as one list of hands, and their order on every class of river of every turn."""

    starts: np.ndarray  # [player + 1] boundaries in the list of hands
    seats: np.ndarray  # SEAT [hand]; `same` is the opposing hand of these cards, or one past all
    turns: np.ndarray  # [turn + 1] boundaries in `classes`; a turn's first is its board as it is
    classes: np.ndarray  # CLASS: its first run in `ends`, and how likely a hand is to see it
    ranked: np.ndarray  # RANKED [class, place]: each player's hands from weakest to strongest
    placed: np.ndarray  # PLACED [class, hand]; `share` is of the class's cards that it leaves
    ends: np.ndarray  # [run, player]: the place after a run of equally strong hands


class Work(NamedTuple):
    """One thread's scratch, as rows of LANES numbers."""

    weight: np.ndarray  # [hand + 1] each range on this turn, summing to 1; then a zero
    facing: np.ndarray  # [hand] the opposing weight that it does not block
    features: np.ndarray  # [hand, FEATURES]
    swept: np.ndarray  # [class, place, 2] the opposing weight that it beats, and does not lose to
    sums: np.ndarray  # [class, player, CARDS + 1] the player's weight on each card, and in all
    standing: np.ndarray  # [run, player] the share of its range below the middle of the run
    edges: np.ndarray  # [class] OOP's lead in very strong hands


@kernel
def index_classes(turns: TurnArrays, keys: np.ndarray, shares: np.ndarray) -> None:
    """Write the records, from `[class, place]` sorted keys: a strength above 12 bits of hand."""
    starts, run = turns.starts, 0
    for index in range(len(keys)):
        row, oop, ip = keys[index], starts[0], starts[1]
        turns.classes[index].run = first = run
        while oop < starts[1] or ip < starts[2]:
            weakest = row[oop if oop < starts[1] else ip] >> 12
            if ip < starts[2]:
                weakest = min(weakest, row[ip] >> 12)
            for player in range(2):
                place = ip if player else oop
                while place < starts[player + 1] and row[place] >> 12 == weakest:
                    hand = row[place] & 4095
                    ranked, placed = turns.ranked[index, place], turns.placed[index, hand]
                    ranked.first, ranked.second = turns.seats[hand].first, turns.seats[hand].second
                    ranked.hand, placed.place, placed.run = hand, place, run - first
                    ranked.share = placed.share = shares[index, hand]
                    place += 1
                turns.ends[run, player] = place
            oop, ip, run = turns.ends[run, 0], turns.ends[run, 1], run + 1
        turns.classes[index].runs = run - first


@inline
def _sweep(
    turns: TurnArrays,
    index: int,
    player: int,
    weight: Rows,
    swept: Rows,
    sums: Rows,
    standing: Rows,
) -> None:
    """Take the player's hands past the opposing ones, from weakest to strongest."""
    kind, other = records_of(turns.classes)[index], 1 - player
    hands, total = records_of(turns.ranked) + index * turns.starts[2], filled(weight, 0)
    for card in range(CARDS):
        sums[card] = total
    own_start, other_start = np.int64(turns.starts[player]), np.int64(turns.starts[other])
    for run in range(kind.runs):
        own_stop = np.int64(turns.ends[kind.run + run, player])
        other_stop = np.int64(turns.ends[kind.run + run, other])
        for place in range(own_start, own_stop):
            swept[2 * place] = total - sums[hands[place].first] - sums[hands[place].second]
        below = total
        for place in range(other_start, other_stop):
            first, second = hands[place].first, hands[place].second
            added = weight[hands[place].hand] * hands[place].share
            total += added
            sums[first] += added
            sums[second] += added
        for place in range(own_start, own_stop):
            swept[2 * place + 1] = total - sums[hands[place].first] - sums[hands[place].second]
        standing[2 * run + other] = below + total
        own_start, other_start = own_stop, other_stop
    sums[CARDS] = total
    scale = 0.5 / maximum(total, _LITTLE)
    for run in range(kind.runs):
        standing[2 * run + other] *= scale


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
    facing = sums[CARDS] - sums[seat.first] - sums[seat.second] + same
    unbeaten = swept[2 * np.int64(placed.place) + 1] + same
    won, scale = 0.5 * (swept[2 * np.int64(placed.place)] + unbeaten), 1 / maximum(facing, _LITTLE)
    return (
        facing,
        maximum(minimum(won * scale, 1), 0),
        maximum(minimum(unbeaten * scale, 1), 0),
        won,
    )


@inline
def _describe_hand(turns: TurnArrays, turn: int, player: int, hand: int, work: Work) -> None:
    """The means over the rivers of powers of a hand's equity and standing, and both as they are."""
    count, first, seat = turns.starts[2], turns.turns[turn], records_of(turns.seats)[hand]
    classes, placings = records_of(turns.classes) + first, records_of(turns.placed) + first * count
    swept, sums = rows_of(work.swept), rows_of(work.sums) + (1 - player) * _SUMS
    standing, edges = rows_of(work.standing) + player, rows_of(work.edges)
    out, same = rows_of(work.features) + hand * FEATURES, rows_of(work.weight)[seat.same]

    placed = placings[hand]
    facing, equity, unbeaten, _ = _showdown(swept, sums, seat, placed, same)
    rows_of(work.facing)[hand] = maximum(facing, 0) * placed.share
    own = standing[2 * np.int64(placed.run)]
    u16 = _powers(unbeaten)[3]
    out[_NOW], out[_NOW + 1], out[_NOW + 2] = equity, _powers(equity)[1], u16 * u16
    out[_NOW + 3], out[_NOW + 4] = own, _powers(own)[2]

    # Powers of the equity e, of the share u not lost to, of 1 - e as w, and of the standing s.
    mean, faced, following = new_block(out), filled(out, 0), min(hand + 1, count - 1)
    all_won = edge_weak = edge_strong = edge_nuts = faced
    for row in range(16):
        mean[row] = faced
    for index in range(1, turns.turns[turn + 1] - first):
        placed = placings[index * count + hand]
        # Places are scattered, so fetch the next hand's while this one is worked on.
        ahead = 2 * (index * count + placings[index * count + following].place)
        prefetch(swept, ahead)
        prefetch(swept, ahead + 1)
        chance = filled(out, classes[index].chance * placed.share)
        facing, e, u, won = _showdown(
            swept + 2 * index * count, sums + 2 * index * _SUMS, seat, placed, same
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
def _describe_blocking(turns: TurnArrays, player: int, work: Work) -> None:
    """How much of the opposing range each hand blocks, and how that changes what is left of it."""
    seats, sums, features = records_of(turns.seats), rows_of(work.sums), rows_of(work.features)
    weight, facing, count = rows_of(work.weight), rows_of(work.facing), turns.starts[2]
    own = range(turns.starts[player], turns.starts[player + 1])
    for hand in own:
        features[hand * FEATURES + _BLOCKING] = 4 * (1 - facing[hand])
    for number in range(len(_BLOCKED)):
        opposing, total = features + _BLOCKED[number], filled(sums, 0)
        for card in range(CARDS):
            sums[card] = total
        for hand in range(turns.starts[1 - player], turns.starts[2 - player]):
            added = weight[hand] * opposing[hand * FEATURES]
            total += added
            sums[seats[hand].first] += added
            sums[seats[hand].second] += added
        for hand in own:
            seat = seats[hand]
            same = weight[seat.same] * opposing[min(np.int64(seat.same), count - 1) * FEATURES]
            left = total - sums[seat.first] - sums[seat.second] + same
            change = (left - total * facing[hand]) / (facing[hand] + 0.1)
            features[hand * FEATURES + _BLOCKING + 1 + number] = 16 * change


@routine
def describe(turns: TurnArrays, turn: int, ranges: Rows, work: Work) -> None:
    """Fill `work`'s weight, facing and features, from rows `[hand]` of ranges before the card."""
    count, first, weight = turns.starts[2], turns.turns[turn], rows_of(work.weight)
    classes, live = turns.turns[turn + 1] - first, records_of(turns.placed) + first * count
    for player in range(2):
        total = filled(weight, 0)
        for hand in range(turns.starts[player], turns.starts[player + 1]):
            total += ranges[hand] * live[hand].share
        scale = 1 / maximum(total, 1e-30)
        for hand in range(turns.starts[player], turns.starts[player + 1]):
            weight[hand] = ranges[hand] * live[hand].share * scale

    edges, mean_edge = rows_of(work.edges), filled(weight, 0)
    for index in range(classes):
        kind = records_of(turns.classes)[first + index]
        standing = rows_of(work.standing) + 2 * (kind.run - turns.classes[first].run)
        swept = rows_of(work.swept) + 2 * index * count
        for player in range(2):
            sums = rows_of(work.sums) + (2 * index + 1 - player) * _SUMS
            _sweep(turns, first + index, player, weight, swept, sums, standing)
        edges[index] = _edge(standing, kind.runs)
        mean_edge += edges[index] * (kind.chance * _RIVERS / (_RIVERS + 2))
    for index in range(classes):
        edges[index] -= mean_edge

    for player in range(2):
        for hand in range(turns.starts[player], turns.starts[player + 1]):
            _describe_hand(turns, turn, player, hand, work)
    for player in range(2):
        _describe_blocking(turns, player, work)


@kernel
def describe_turn(turns: TurnArrays, turn: int, ranges: np.ndarray, work: Work) -> None:
    mode = flush_denormals()
    describe(turns, turn, rows_of(ranges), work)
    restore_float_mode(mode)
