"""From a traversal's reach to the ranges that are valued, and from their EVs back to values.

Arrays are `[hand, column]`, where a column is a deal or a leaf, unless they are in lanes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.engine.kernels.records import CARDS, LANES
from solver.engine.kernels.simd import filled, maximum, minimum, rows_of
from solver.games.overlap import ROUNDING
from solver.jit import kernel

LEAST_FACED = 1e-6  # of a range: a hand that faces less has no EV


class Matchup(NamedTuple):
    """One player's hands against the other's."""

    own: np.ndarray  # [hand, 2] cards
    opposing: np.ndarray
    places: np.ndarray  # [card, card] in either order: the opposing hand of these, or -1


@kernel
def face(matchup: Matchup, opposing: np.ndarray, by_card: np.ndarray, out: np.ndarray) -> None:
    """`Game.facing` for each column. `by_card` is float64 zeros `[CARDS + 1, column]`."""
    columns, total = opposing.shape[1], by_card[CARDS]
    for hand in range(len(opposing)):
        high, low = by_card[matchup.opposing[hand, 0]], by_card[matchup.opposing[hand, 1]]
        for column in range(columns):
            weight = opposing[hand, column]
            high[column] += weight
            low[column] += weight
            total[column] += weight
    for hand in range(len(out)):
        first, second = matchup.own[hand, 0], matchup.own[hand, 1]
        high, low, place = by_card[first], by_card[second], matchup.places[first, second]
        same, held = opposing[max(place, 0)], np.float64(place >= 0)
        for column in range(columns):
            left = total[column] - high[column] - low[column] + held * same[column]
            out[hand, column] = left if left > ROUNDING * total[column] else 0


@kernel
def mix_ranges(
    reach: np.ndarray,
    average: np.ndarray,
    weight: float,
    deals: np.ndarray,
    floor: np.ndarray,
    totals: np.ndarray,
    out: np.ndarray,
) -> None:
    """`reach + weight * average` at these deals as ranges that sum to 1, with a `floor[hand]`.

    `totals` is zeros, and gets the mixture's own sums.
    """
    floors = 0.0
    for hand in range(len(out)):
        floors += floor[hand]
        for leaf in range(len(deals)):
            mixed = reach[hand, deals[leaf]] + np.float32(weight) * average[hand, deals[leaf]]
            out[hand, leaf] = mixed
            totals[leaf] += mixed
    for leaf in range(len(deals)):
        total = max(totals[leaf], 1e-30)
        whole = totals[leaf] / total + floors
        scale, raised = 1 / (total * whole), 1 / whole
        for hand in range(len(out)):
            out[hand, leaf] = out[hand, leaf] * scale + floor[hand] * raised


@kernel
def pick_lanes(columns: np.ndarray, picked: np.ndarray, lanes: np.ndarray) -> None:
    """Copy these columns into `lanes[group, row, LANES]`."""
    for first in range(0, len(picked), LANES):
        block = lanes[first // LANES]
        for row in range(len(columns)):
            for lane in range(min(LANES, len(picked) - first)):
                block[row, lane] = columns[row, picked[first + lane]]


class Answer(NamedTuple):
    """A `Valuer`'s, for one player and one group of leaves."""

    turns: np.ndarray
    whole: int  # how many of the first turns have every hand's EV, and not only the anchors'
    leaves: np.ndarray  # up to LANES
    evs: np.ndarray  # [turn asked for, row, LANES]
    rows: np.ndarray  # [turn, hand]
    anchors: np.ndarray  # [turn, hand], among this player's


@kernel
def spread_evs(
    matchup: Matchup,
    opposing: np.ndarray,
    cards: np.ndarray,
    answer: Answer,
    scratch: np.ndarray,
    moved: np.ndarray,
    gained: np.ndarray,
    out: np.ndarray,
) -> None:
    """Bring the turn values `out[turn, hand, leaf]` up to date with an answer.

    A hand that has no new EV moves as far as its anchor did. `opposing` is the other range
    `[hand, LANES]`. `scratch` has a row for each hand, two for each card, and one more, and
    `moved` is scratch `[hand, leaf]`. To `gained[hand, leaf]` is added how much further than its
    anchor each hand moved on the first turn.
    """
    weights, by_card, count = rows_of(opposing), rows_of(scratch), len(matchup.own)
    beside, inverse, lanes = by_card + CARDS, by_card + 2 * CARDS, scratch[2 * CARDS + count]
    total = nothing = filled(weights, 0)
    for card in range(CARDS):
        by_card[card] = nothing
    for hand in range(len(opposing)):
        total += weights[hand]
        by_card[matchup.opposing[hand, 0]] += weights[hand]
        by_card[matchup.opposing[hand, 1]] += weights[hand]
    for hand in range(count):
        high, low = matchup.own[hand, 0], matchup.own[hand, 1]
        facing = total - by_card[high] - by_card[low]
        if matchup.places[high, low] >= 0:
            facing += weights[matchup.places[high, low]]
        inverse[hand] = 1 / maximum(facing, LEAST_FACED)
        for leaf in range(moved.shape[1]):
            moved[hand, leaf] = 0

    for asked, turn in enumerate(answer.turns):
        card, evs, values = cards[turn], rows_of(answer.evs[asked]), out[turn]
        anchors, whole = answer.anchors[turn], asked < answer.whole
        for other in range(CARDS):
            place = matchup.places[card, other]
            beside[other] = weights[place] if place >= 0 else nothing
        for hand in range(count):
            if anchors[hand] == hand or (whole and anchors[hand] >= 0):
                high, low = matchup.own[hand, 0], matchup.own[hand, 1]
                gone = (by_card[card] - beside[high] - beside[low]) * inverse[hand]
                inverse[count] = evs[answer.rows[turn, hand]] * maximum(minimum(1 - gone, 1), 0)
                for lane, leaf in enumerate(answer.leaves):
                    moved[hand, leaf] = lanes[lane] - values[hand, leaf]
                    values[hand, leaf] = lanes[lane]
        for hand in range(0 if whole and asked else count):
            if anchors[hand] != hand and anchors[hand] >= 0:
                own, step = values[hand], moved[anchors[hand]]
                if whole:
                    for leaf in range(len(own)):
                        gained[hand, leaf] += moved[hand, leaf] - step[leaf]
                else:
                    for leaf in range(len(own)):
                        own[leaf] += step[leaf]


@kernel
def sum_rows(numbers: np.ndarray, picked: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """`out = weights[picked] @ numbers[picked]`, in a fixed order."""
    for place in range(len(out)):
        out[place] = 0
    for index in picked:
        row, weight = numbers[index], weights[index]
        for place in range(len(out)):
            out[place] += weight * row[place]


@kernel
def mean_of_images(numbers: np.ndarray, images: np.ndarray, out: np.ndarray) -> None:
    """`numbers[images].mean(axis=0)`, where `images` is `[symmetry, hand]`."""
    for hand in range(len(out)):
        for column in range(out.shape[1]):
            total = np.float32(0)
            for symmetry in range(len(images)):
                total += numbers[images[symmetry, hand], column]
            out[hand, column] = total / np.float32(len(images))


@kernel
def price_deals(
    evs: np.ndarray, net_wins: np.ndarray, places: np.ndarray, prices: np.ndarray, out: np.ndarray
) -> None:
    """Turn the weight that each hand faces, `out[hand, deal]`, into its counterfactual value.

    `evs` is `[hand, leaf]`, and `net_wins` `[all-in, hand]`. `places` has each deal's leaf, or ~
    its all-in, and `prices[deal]` its pot, or what a tie pays and what a win adds.
    """
    for deal, place in enumerate(places):
        price, stake = prices[deal, 0], prices[deal, 1]
        if place >= 0:
            for hand in range(len(out)):
                out[hand, deal] *= evs[hand, place] * price
        else:
            for hand in range(len(out)):
                out[hand, deal] *= price
                out[hand, deal] += net_wins[~place, hand] * stake
