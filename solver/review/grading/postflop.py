"""Grading one player's decisions from the flop on, against one opponent."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.play.decisions import RangeDecision, at_point
from solver.play.effort import Budget
from solver.play.hand import STREETS
from solver.play.lookahead import Planner
from solver.play.streets import Rules, Street
from solver.play.walking import Walker
from solver.poker.cards import card_name
from solver.preflop.classes import CLASS_OF, CLASSES
from solver.preflop.postflop import POSTFLOP
from solver.preflop.solver import table_rule
from solver.review.grading.verdicts import MISTAKE, Opinion, Verdict, weigh, with_a_fold
from solver.spot.rake import Rake

FIRST_ITERATIONS, SECOND_ITERATIONS = 48, 64
# The second solve has other sizes, and each class of hand has its weight shaken by about a tenth.
_SHAKEN = np.exp(np.random.default_rng(0).normal(0, 0.1, (2, CLASSES)))[:, CLASS_OF]
_LARGE_BET, _CLOSE = 0.45, 0.03  # shares of the pot, with the bet in it


class Play(NamedTuple):
    """What two players did from the flop on, with the ranges that they brought to it."""

    streets: Sequence[Street]
    ends_in_fold: bool
    ranges: np.ndarray  # [player, combo]
    rake: Rake


Revalue = Callable[[RangeDecision], RangeDecision]


def judge(
    play: Play, side: int, combo: int, threads: int = 1, revalue: Revalue = lambda solved: solved
) -> list[Verdict]:
    """Of each of a player's actions. It solves a second time only as far as a grade is in doubt."""

    def opinions(play: Play, keys: dict[str, object] | None, iterations: int) -> list[Opinion]:
        found = map(revalue, _solved(play, side, combo, keys, iterations, threads))
        return [Opinion(with_a_fold(s) if s.taken is None else s, combo, s.pot) for s in found]

    first, second = opinions(play, None, FIRST_ITERATIONS), []
    if doubted := [each for each in first if _needs_another(each)]:
        streets = [s for s in play.streets if len(s.board) <= len(doubted[-1].solved.board)]
        folds = play.ends_in_fold and len(streets) == len(play.streets)
        shaken = Play(streets, folds, play.ranges * _SHAKEN, play.rake)
        second = opinions(shaken, _second_keys(streets), SECOND_ITERATIONS)
    return [weigh([each, *second[count : count + 1]]) for count, each in enumerate(first)]


def _second_keys(streets: Sequence[Street]) -> dict[str, object]:
    """A street's first raise is its only size of raise, as good play often has just one."""
    sizes = dict(POSTFLOP["sizes"])
    for street in streets:
        for bet, total in itertools.pairwise(street.totals):
            if 0 < bet < total:
                share = (total - bet) / (street.pot + 2 * bet)
                name = STREETS[len(street.board) - 2]
                size = "a" if total >= street.stack else f"{max(100 * share, 1):.0f}%"
                sizes[name] = sizes[name] | {"raise": size}
                break
    return POSTFLOP | {"sizes": sizes, "chip": 0.01}


def _needs_another(opinion: Opinion) -> bool:
    """If it loses much, or is a close answer to a large bet, which turns on the bettor's range."""
    point = opinion.solved.point
    assert point is not None
    faced, own = (*point.street.totals[::-1], 0, 0)[:2]
    close = faced - own >= _LARGE_BET * opinion.scale and opinion.lead < _CLOSE * opinion.scale
    return close or opinion.share >= MISTAKE


def _solved(
    play: Play, side: int, combo: int, keys: dict[str, object] | None, iterations: int, threads: int
) -> Iterator[RangeDecision]:
    """The player's decisions. What follows the last of them is not solved."""
    turns = [
        (number, count)
        for number, street in enumerate(play.streets)
        for count in range(len(street.totals) + (play.ends_in_fold and street is play.streets[-1]))
        if count % 2 == side
    ]
    if not turns:
        return
    last, done = turns[-1]
    streets = [*play.streets[: last + 1]]
    walker = Walker(Planner(table_rule(None), threads, combo), Rules(play.rake, 1.0, keys))
    for point in walker.walk(streets, walker.widened(play.ranges), Budget(None, iterations)):
        number, count = len(point.street.board) - len(streets[0].board), len(point.street.totals)
        if (number, count) in turns:
            totals = streets[number].totals
            yield at_point(point, totals[count] if count < len(totals) else None)
        if (number, count) == (last, done):
            return


def actions_of(street: Street) -> list[str]:
    """As a line of the street's spot has them."""
    labels = []
    for faced, total in zip((0, *street.totals), street.totals, strict=False):
        if total <= faced:
            labels.append("call" if faced else "check")
        else:
            amount = f"{total:.6f}".rstrip("0").rstrip(".")
            verb = "raise" if faced else "bet"
            labels.append("allin" if total >= street.stack else f"{verb} {amount}")
    return labels


def line_to(streets: Sequence[Street], solved: RangeDecision) -> str:
    """From the start of the first street to a decision."""
    assert solved.point is not None
    here, words = solved.point.street, []
    earlier = [street for street in streets if len(street.board) < len(here.board)]
    for street in (*earlier, here):
        words += [card_name(street.board[-1])] * (len(street.board) > len(streets[0].board))
        words += actions_of(street)
    return "/".join(words)
