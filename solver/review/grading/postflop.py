"""Grading one player's decisions from the flop on, against one opponent.

No solve depends on whose cards are graded, so hands that went the same way share their solves.
"""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.play.decisions import RangeDecision, at_point
from solver.play.effort import Budget
from solver.play.hand import STREETS
from solver.play.lookahead import Planner
from solver.play.streets import CHIP, Rules, Street
from solver.play.walking import Walker
from solver.poker.cards import blocked_by, card_name
from solver.preflop.classes import CLASS_OF, CLASSES
from solver.preflop.postflop import POSTFLOP
from solver.preflop.solver import table_rule
from solver.review.grading.verdicts import POSTFLOP_MISTAKE, Opinion, Verdict, weigh, with_a_fold
from solver.spot import Spot
from solver.spot.rake import Rake

FIRST_ITERATIONS, SECOND_ITERATIONS = 48, 128
BUCKETS = 600  # a range with more hands is grouped on the flop and the turn
_LEAST_WEIGHT, _FEWEST_HANDS = 0.005, 20  # of a range; its likeliest hand is 1
# In the second solve each class of hand has its weight shaken by about a tenth, and this share of a
# range comes to each street by mistake.
_SHAKEN = np.exp(np.random.default_rng(0).normal(0, 0.1, (2, CLASSES)))[:, CLASS_OF]
_STRAYS, _TRACE = 0.03, 1e-4  # the trace is the first solve's
_ONE_BET = {"flop": "50%", "turn": "66%", "river": "66%"}  # where nobody bet
_LARGE_BET, _CLOSE = 0.45, 0.03  # shares of the pot, with the bet in it
_kept = threading.local()  # each thread's latest solves


class Play(NamedTuple):
    """What two players did from the flop on, with the ranges that they brought to it."""

    streets: Sequence[Street]
    ends_in_fold: bool
    ranges: np.ndarray  # [player, combo]
    rake: Rake


class PlainStreet(Street):
    """One whose only sizes are those that were used, so that no richer menu makes an error."""

    def spot(self, rules: Rules, lean: bool = False) -> Spot:
        name, sizes = STREETS[len(self.board) - 2], dict(POSTFLOP["sizes"])
        sizes["river"] = sizes["river"] | {"bet": "75%"}
        own = {"bet": _ONE_BET[name]}
        wagers = [(a, b) for a, b in itertools.pairwise((0, *self.totals)) if b > a]
        for verb, (faced, total) in zip(("bet", "raise"), wagers, strict=False):
            share = (total - faced) / (self.pot + 2 * faced)
            own[verb] = "a" if total >= self.stack else f"{max(100 * share, 1):.0f}%"
        sizes[name] = sizes[name] | own
        return super().spot(rules._replace(keys=POSTFLOP | CHIP | {"sizes": sizes}), lean)


Revalue = Callable[[RangeDecision], RangeDecision]


class Judge:
    """Of one player's actions. It solves a second time only as far as a grade is in doubt."""

    def __init__(self, play: Play, side: int, threads: int = 1) -> None:
        self._first = list(_solved(play, side, threads, second=False))
        self._second, self._rest = list[RangeDecision](), _solved(play, side, threads, second=True)

    @property
    def spot(self) -> Spot | None:
        """The first street's, with the usual sizes and the real ones."""
        return self._first[0].spot

    def verdicts(self, combo: int, revalue: Revalue = lambda solved: solved) -> list[Verdict]:
        def opinion(solved: RangeDecision) -> Opinion:
            solved = revalue(_with_values_of(solved, combo))
            solved = with_a_fold(solved) if solved.taken is None else solved
            return Opinion(solved, combo, solved.pot, POSTFLOP_MISTAKE)

        first = [opinion(each) for each in self._first]
        needed = max((n for n, each in enumerate(first, 1) if _needs_another(each)), default=0)
        self._second += itertools.islice(self._rest, max(needed - len(self._second), 0))
        second = [opinion(each) for each in self._second[:needed]]
        return [weigh([each, *second[count : count + 1]]) for count, each in enumerate(first)]


def _needs_another(opinion: Opinion) -> bool:
    """If it loses much, or is a close answer to a large bet, which turns on the bettor's range."""
    point = opinion.solved.point
    assert point is not None
    faced, own = (*point.street.totals[::-1], 0, 0)[:2]
    close = faced - own >= _LARGE_BET * opinion.scale and opinion.lead < _CLOSE * opinion.scale
    return close or opinion.share >= opinion.bar


def _with_values_of(solved: RangeDecision, combo: int) -> RangeDecision:
    """With that hand's own EVs, also if the solve lacked it or played it by another."""
    point, side = solved.point, solved.seat
    assert point is not None
    if point.start[side, combo] and point.lookahead.buckets[side].exact:
        return solved
    lookahead = point.lookahead.for_every_hand(side)
    at_stake = lookahead.tree.pot / 2 + lookahead.tree.nodes[point.node].spent[side]
    values = (lookahead.action_values(point.node) + at_stake) * ~blocked_by(solved.board)
    values[0] *= solved.actions[0] != "fold"  # which is exactly 0
    return replace(solved, strategy=solved.strategy.copy(), action_ev=values.T)


def _trimmed(ranges: np.ndarray, board: Sequence[int]) -> np.ndarray:
    """Without the rarest hands. A narrow range has a trace of all, lest cards block it whole."""
    shares = ranges / ranges.max(axis=1, keepdims=True)
    likely = (shares >= _LEAST_WEIGHT) & ~blocked_by(board)
    narrow = likely.sum(axis=1, keepdims=True) < _FEWEST_HANDS
    return np.where(narrow, shares + _TRACE * shares.mean(axis=1, keepdims=True), shares * likely)


def _solved(play: Play, side: int, threads: int, second: bool) -> Iterator[RangeDecision]:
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
    kind, flop = PlainStreet if second else Street, sorted(play.streets[0].board[:3], reverse=True)
    streets = [kind((*flop, *s.board[3:]), *s[1:]) for s in play.streets[: last + 1]]
    ranges = _trimmed(play.ranges, streets[0].board) * (_SHAKEN if second else 1)
    kept: dict[Any, Any] = vars(_kept).setdefault(f"{second} {threads}", {})
    # The search's bonus for rare hands would favour just the actions that are mistakes.
    planner = Planner(table_rule(None), threads, BUCKETS, bonus=False)
    rules = Rules(play.rake, 1.0)
    walker = Walker(planner, rules, kept=kept, trace=_STRAYS if second else _TRACE)
    budget = Budget(None, SECOND_ITERATIONS if second else FIRST_ITERATIONS)
    for point in walker.walk(streets, ranges, budget):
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
