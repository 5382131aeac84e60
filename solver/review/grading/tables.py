"""A `Table` that is like a real hand's, and the hand's betting as it would go there.

Stacks, antes and seats are rounded, so that a session needs few tables. Amounts are in big blinds.
"""

from __future__ import annotations

import functools
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from solver.errors import InputError
from solver.play.hand import WAGERS, Hand, Step
from solver.play.seating import Seating
from solver.preflop.table import Table
from solver.spot.rake import Rake

DEPTHS = (2, 4, 7, 10, 14, 20, 28, 40, 60, 100, 200)
_FINE_DEPTHS = (*DEPTHS, 3, 5, 6, 8, 9, 12, 17, 24, 34, 50, 70, 85, 120, 145, 170)
_ANTES = (0.5, 1, 2, 5, 10)  # all the dead money together
_SEATS = (3, 6, 9)
_NEAR = 1.5  # a raise within this factor of the menu's may stand for it
_COMMITTED = 0.35  # of the stack: a raise so large may stand for an all-in
_FAR = 1.6  # a stack that is off by this factor puts a grade in doubt
_SHORT = 25  # with less, the stacks of those who are still to act matter as much

# By the deepest stack that each is for. They are usual sizes; no solver chose them.
_MENUS: tuple[tuple[int, dict[str, Any]], ...] = (
    (8, {"open": "a"}),
    (28, {"open": "2,a", "3bet": "a", "SB": {"open": "3, a"}, "BB": {"open": "3, a"}}),
    (40, {"open": 2.2, "3bet": "3.3x,a", "4bet": "a", "SB": {"open": 3}, "BB": {"open": 3.5}}),
    (
        10_000,
        {"open": 2.5, "3bet": "3.3x", "4bet": "2.3x", "5bet": "a", "per_caller": 1.5}
        | {"SB": {"open": 3, "3bet": "4.2x"}, "BB": {"open": 3.5, "3bet": "4x"}},
    ),
)


class Unlike(Exception):
    """Why no table is enough like the real one."""


def nearest(choices: Sequence[float], amount: float) -> float:
    return min(choices, key=lambda choice: abs(math.log(choice / amount)))


@functools.lru_cache(maxsize=256)
def _table(keys: str) -> Table:
    return Table.from_dict(json.loads(keys))


def _limits(seating: Seating) -> list[float]:
    posts = zip(seating.stacks, seating.antes, seating.dead, strict=True)
    return [stack - ante - dead for stack, ante, dead in posts]


def _dead_money(seating: Seating) -> float:
    return sum(seating.antes) + sum(seating.dead) + seating.extra


def _entered(hand: Hand) -> set[int]:
    """Those who have put chips in freely, or are all-in."""
    acted = {step.seat for step in hand.steps if step.verb != "fold"}
    return acted | {seat for seat in hand.live if not hand.stacks[seat]}


def effective_stack(hand: Hand, hero: int) -> float:
    """Against the deepest opponent in the pot, or of all if nobody has entered."""
    limits = _limits(hand.seating)
    acted = {step.seat for step in hand.steps} & set(hand.live)
    return min(limits[hero], max(limits[s] for s in (acted - {hero} or set(hand.live) - {hero})))


@dataclass(frozen=True)
class Likeness:
    """`seats` has, for each of the table's, the real one. Those with none fold."""

    table: Table
    seats: tuple[int | None, ...]

    def follow(self, real: Hand, rounded: bool) -> Hand:
        """The real hand's betting before the flop. If `rounded`, near sizes are the menu's."""
        hand = Hand(self.table)
        for step in real.steps:
            if not step.street and step.seat in self.seats:
                hand = self.up_to(hand, real, step.seat)
                hand = self.take(hand, real, step, rounded)
        return hand

    def up_to(self, hand: Hand, real: Hand, seat: int | None) -> Hand:
        """Past those who have a turn here but none in the real hand, being absent or all-in."""
        while hand.seat is not None and (seat is None or self.seats[hand.seat] != seat):
            there = self.seats[hand.seat]
            if there in real.live and real.stacks[there]:
                raise Unlike("its order of betting before the flop is not that of a usual table")
            staying = "call" if there in real.live else "fold"
            hand = hand.play(staying if hand.to_call else "check")
        if seat is not None and hand.seat is None:
            raise Unlike("its stacks are too unequal for a table that is like it")
        return hand

    def take(self, hand: Hand, real: Hand, step: Step, rounded: bool) -> Hand:
        limits = hand.raise_limits
        if step.verb == "fold" and hand.to_call:
            return hand.play("fold")
        if step.verb not in WAGERS or limits is None:
            return hand.play(_passive(hand))
        (least, most), stacks = limits, _limits(real.seating)
        place = real.steps.index(step)
        folded = {each.seat for each in real.steps[:place] if each.verb == "fold"}
        last = not any(each.verb in WAGERS for each in real.steps[place + 1 :])
        covered = max(stack for s, stack in enumerate(stacks) if s not in {step.seat, *folded})
        if step.total >= min(covered, 0.9 * most) or (
            step.verb == "allin" and step.total * _FAR >= most
        ):
            return hand.play("allin")
        usual = _usual_raise(hand) or most
        near = max(usual / step.total, step.total / usual) <= (_NEAR if rounded else 1.04)
        if near or (rounded and last and usual == most and step.total >= _COMMITTED * most):
            return hand.play("raise", usual)
        steps = 4 if step.total < 4 else 1 if step.total < 20 else 0.5  # in a big blind
        return hand.play("raise", min(max(round(step.total * steps) / steps, least), most))

    def differences(self, real: Hand, hero: int) -> Iterator[str]:
        table, seating = self.table, real.seating
        limits = _limits(seating)
        if table.icm:
            yield "its stacks are rounded, and its players are taken to be all that are left"
        else:
            depth, others = table.limits[0], set(real.live) - {hero}
            ratio = effective_stack(real, hero) / depth
            if abs(ratio - 1) > 0.05:
                yield f"all stacks are {depth:g}, where the effective one was {ratio * depth:.0f}"
            elif any(abs(min(limits[seat], limits[hero]) / depth - 1) > 0.05 for seat in others):
                yield f"all stacks are {depth:g}, where some were shorter"
        if table.seats == _SEATS[-1] < len(limits):
            yield f"it has {table.seats} seats, not {len(limits)}"
        if abs((dead := _dead_money(seating)) - table.bb_ante) > 0.02:
            yield f"its antes and dead money are {table.bb_ante:g}, not {dead:.2f}"
        small = seating.blinds[-2] if _has_small_blind(seating) else 0
        if abs(small - table.small_blind) > 0.02:
            yield f"its small blind is {table.small_blind:g}, not {small:.2f}"

    def doubt(self, real: Hand, hero: int) -> str:
        """Why a grade at this table may not hold at the real one, if there is a reason."""
        seating, limits, entered = real.seating, _limits(real.seating), _entered(real)
        if any(seating.blinds[len(self.table.straddles) : -2]) or (
            not _has_small_blind(seating) and seating.blinds[-2]
        ):
            return "a blind was posted out of turn, which the solved table lacks"
        if len(limits) == 2 and seating.button:
            return "the big blind has the button, which it lacks at the solved table"
        own = self.table.limits[self.seats.index(hero)]
        for place, seat in enumerate(self.seats):
            if seat is not None and seat != hero and seat in real.live:
                solved = min(own, self.table.limits[place])
                ratio = min(limits[seat], limits[hero]) / solved
                short = solved < _SHORT and (ratio > 1 or seat == len(limits) - 1)
                if (seat in entered or short) and not 1 / _FAR < ratio < _FAR:
                    return "the stacks in this pot are far from those of the solved table"
        return ""


def _passive(hand: Hand) -> str:
    return "call" if hand.to_call else "check"


def _usual_raise(hand: Hand) -> float | None:
    try:
        return hand.then("raise").steps[-1].total
    except InputError:
        return None


def _has_small_blind(seating: Seating) -> bool:
    return len(seating.stacks) == 2 or seating.button < len(seating.stacks) - 2


def like(
    real: Hand, hero: int, rake: Rake, payouts: Sequence[float] | None, fine: bool = False
) -> Likeness:
    """For a hand before the flop, or at the end of that betting. `fine` rounds the stacks less."""
    seating, limits = real.seating, _limits(real.seating)
    count, depths = len(limits), _FINE_DEPTHS if fine else DEPTHS
    straddles = _straddles(seating)
    seats: list[int | None] = [*range(count - 1), *[None] * (not _has_small_blind(seating))]
    seats.append(count - 1)
    if count > 2 and not (straddles or payouts):
        # Those who fold before anyone enters are as if absent, so many tables share one solve.
        folds = (n for n, step in enumerate(real.steps) if step.verb != "fold" or step.seat == hero)
        needed = len(seats) - next(folds, len(real.steps))
        size = next((size for size in _SEATS if size >= needed), needed)
        seats = [*[None] * size, *seats][-size:]
    while len(seats) > _SEATS[-1]:
        idle = [seat for seat in seats[len(straddles) : -3] if seat not in {hero, *_entered(real)}]
        if not idle:
            raise Unlike(f"no table of more than {_SEATS[-1]} players can be solved")
        seats.remove(idle[0])
    dead = _dead_money(seating)
    ante = nearest(_ANTES, dead) if dead > 0.25 else 0
    least = 2 * max((1, *straddles))
    depth = max(nearest(depths, max(effective_stack(real, hero), 1)), least)
    stacks = [depth] * len(seats)
    if payouts:
        stacks = [
            max(nearest(depths, 1e-3 if s is None else limits[s] + 1e-3), least) for s in seats
        ]
    stacks[-1] += ante
    small_blind = seating.blinds[-2] if _has_small_blind(seating) else 0
    keys = {
        "stacks": stacks,
        "blinds": [0 if seats[-2] is None else 1 if small_blind > 0.8 else 0.5, 1],
        "bb_ante": ante,
        "straddle": straddles,
        "rake": rake.to_plain() if rake.rate and not payouts else None,
        "sizes": _sizes(depth, straddles, len(seats)),
        "limps": ["SB"],
        "cold_calls": "all",
        "max_players": 3,
        "icm": payouts and {"payouts": list(payouts)},
    }
    try:
        return Likeness(_table(json.dumps(keys)), tuple(seats))
    except InputError as error:
        raise Unlike(f"its table cannot be solved: {error}") from None


def _straddles(seating: Seating) -> list[float]:
    straddles = [round(blind, 1) for blind in seating.blinds[: seating.first]]
    doubling = zip([1, *straddles], straddles, strict=False)
    if max(seating.blinds) > max((1, *straddles)) + 0.05 or any(b < 2 * a for a, b in doubling):
        raise Unlike("its straddle is not from the seat after the big blind, or is all-in")
    return straddles


def _sizes(depth: float, straddles: Sequence[float], seats: int) -> dict[str, Any]:
    """A straddle is the big blind of the sizes."""
    menu = next(menu for deepest, menu in _MENUS if depth / max((1, *straddles)) <= deepest)
    if straddles:
        shared = {key: sizes for key, sizes in menu.items() if key not in ("SB", "BB")}
        return shared | {"open": "a" if menu["open"] == "a" else "2.5x"}
    return {key: sizes for key, sizes in menu.items() if key != "SB" or seats > 2}
