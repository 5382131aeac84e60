"""A tournament: what the chips that a player ends the hand with are worth in prizes."""

from __future__ import annotations

import bisect
import functools
import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from solver.errors import InputError, in_field
from solver.poker.names import PLAYER_NAMES
from solver.poker.prizes import EXACT_PLAYERS, FIELD_ERROR, MAX_PLAYERS, prize_equity
from solver.spot.amounts import listed
from solver.spot.values import chips, is_blank, mapping, number, plain_number

KEYS = ("payouts", "oop", "ip", "others", "bounties", "curves")
MAX_POINTS = 20_000  # of a curve
MAX_PRIZE = 1e15

_LIST_PRIZES = "list the prizes from the first place down, as in 50, 30, 20"
_NO_CHIPS = 1e-12  # of the two players' chips: what rounding may leave of a lost stack
_LEAST_WORTH = 1e-8  # of the largest prize: below it, a pot's worth is mostly rounding

Curve = tuple[tuple[float, float], ...]  # final chips and their prize, by rising chips
T = TypeVar("T")

_equity = functools.lru_cache(maxsize=8)(prize_equity)  # one tournament, on many boards


@dataclass(frozen=True)
class Icm:
    """Either `payouts` and `others`, or `curves`. Pairs are OOP's and IP's."""

    stacks: tuple[float, float]  # chips behind at the root
    payouts: tuple[float, ...] = ()
    others: tuple[float, ...] = ()
    bounties: tuple[float, float] = (0.0, 0.0)  # on each player's head
    curves: tuple[Curve, Curve] | None = None

    @property
    def players(self) -> int | None:
        """How many are left in the tournament, which curves do not say."""
        return None if self.curves else len(self.others) + 2

    @property
    def error(self) -> float:
        """The most that a prize equity is off by, in prize units; 0 where it is exact."""
        return FIELD_ERROR * self.payouts[0] if (self.players or 0) > EXACT_PLAYERS else 0.0

    def utility(self, pot: float) -> Callable[[int, float], float]:
        """From a player and the chips that it has won since the root, to its prize equity."""
        total = sum(self.stacks) + pot
        equity = None if self.curves else _equity(self.payouts, self.others, total)

        @functools.cache
        def utility(player: int, won: float) -> float:
            own, opposing = (
                left if left > _NO_CHIPS * total else 0.0
                for left in (self.stacks[player] + won, self.stacks[1 - player] + pot - won)
            )
            bounty = 0.0 if opposing else self.bounties[1 - player]
            if equity is not None:
                return equity(own, opposing) + bounty
            assert self.curves
            return _along(self.curves[player], own) + bounty

        return utility

    def pot_worth(self, pot: float) -> float:
        """The mean over both players of the equity with the pot, less that without it."""
        utility = self.utility(pot)
        return sum(utility(player, pot) - utility(player, 0.0) for player in (0, 1)) / 2

    def risk_premium(self, player: int, pot: float, stack: float) -> float:
        """The equity needed to call an all-in for `stack` at the root, less that in chips."""
        utility = self.utility(pot)
        lose, fold, win = (utility(player, won) for won in (-stack, 0.0, pot + stack))
        return (fold - lose) / (win - lose) - stack / (pot + 2 * stack) if win > lose else 0.0

    def check(self, pot: float) -> None:
        """Refuse a tournament in which there is nothing to play this pot for."""
        prizes = [curve[-1][1] for curve in self.curves] if self.curves else self.payouts
        if not self.pot_worth(pot) > _LEAST_WORTH * max(prizes):
            mend = "curves that rise" if self.curves else "payouts that differ among those left"
            raise InputError(
                "winning the pot changes neither player's prize, or too little to solve for; "
                f"give {mend}, and the pot and the stacks in one unit"
            )

    def notes(self, pot: float, stack: float) -> Iterator[str]:
        if self.players and len(self.payouts) > self.players:
            yield (
                f"icm: {self.players} players are left, so only the first {self.players} of the "
                f"{len(self.payouts)} payouts count"
            )
        for name, behind, curve in zip(PLAYER_NAMES, self.stacks, self.curves or (), strict=False):
            least, most = behind - stack, behind + pot + stack
            if least < curve[0][0] or most > curve[-1][0]:
                yield (
                    f"icm: {name} can end with {least:g} to {most:g} chips, so its curve, from "
                    f"{curve[0][0]:g} to {curve[-1][0]:g}, is continued in a straight line"
                )

    def to_plain(self) -> dict[str, Any]:
        curves = [[list(map(plain_number, p)) for p in curve] for curve in self.curves or ()]
        bounties = map(plain_number, self.bounties) if any(self.bounties) else ()
        plain = {
            "payouts": list(map(plain_number, self.payouts)),
            **dict(zip(PLAYER_NAMES, map(plain_number, self.stacks), strict=True)),
            "others": list(map(plain_number, self.others)),
            "bounties": dict(zip(PLAYER_NAMES, bounties, strict=False)),
            "curves": dict(zip(PLAYER_NAMES, curves, strict=False)),
        }
        return {key: value for key, value in plain.items() if value or key in PLAYER_NAMES}


def _along(curve: Curve, held: float) -> float:
    """On the line between the nearest two points."""
    after = bisect.bisect(curve, (held,), 1, len(curve) - 1)
    (left, low), (right, high) = curve[after - 1 : after + 1]
    return low + (high - low) * ((held - left) / (right - left))


def icm_keys(value: object) -> dict[str, Any]:
    """Those that are filled in, with their values still unchecked."""
    given = mapping(value.to_plain() if isinstance(value, Icm) else value, KEYS)
    return {key: item for key, item in given.items() if not is_blank(item)}


def parse_icm(value: object) -> Icm | None:
    if is_blank(value):
        return None
    given = icm_keys(value)
    if "payouts" not in given and "curves" not in given:
        raise InputError(f"payouts: they are missing; {_LIST_PRIZES}")
    stacks = _of_each(given, _stack)
    with in_field("bounties"):
        heads = mapping(given.get("bounties", {}), PLAYER_NAMES)
        bounties = _of_each(heads, lambda prize: 0.0 if is_blank(prize) else parse_prize(prize))
    if "curves" in given:
        with in_field("curves"):
            if "payouts" in given or "others" in given:
                raise InputError("they stand for the payouts and the others; give one or the other")
            curves = _of_each(mapping(given["curves"], PLAYER_NAMES), _curve)
        return Icm(stacks, bounties=bounties, curves=curves)
    with in_field("payouts"):
        payouts = parse_payouts(given["payouts"])
    with in_field("others"):
        others = _others(given.get("others", ()))
    return Icm(stacks, payouts, others, bounties)


def parse_stacks(value: object) -> dict[str, Any]:
    """One list of every stack, OOP's first and IP's second, as the keys of `icm`."""
    if len(stacks := listed(value)) < 2:
        raise InputError("give OOP's chips behind, IP's, and then the others', as in 100,100,300")
    return {
        "oop": _stack(stacks[0]),
        "ip": _stack(stacks[1]),
        "others": _others(stacks[2:]) or None,
    }


def _of_each(given: Mapping[str, Any], parse: Callable[[Any], T]) -> tuple[T, T]:
    with in_field("oop"):
        oop = parse(given.get("oop"))
    with in_field("ip"):
        return oop, parse(given.get("ip"))


def _stack(value: object) -> float:
    if value is None:
        raise InputError("this player's chips behind are missing; give a number such as 100")
    return chips(value, zero=True)


def _others(value: object) -> tuple[float, ...]:
    if (players := len(stacks := listed(value)) + 2) > MAX_PLAYERS:
        raise InputError(f"a field of {players:,} is over the limit of {MAX_PLAYERS:,} players")
    if not all(map(number, stacks)):
        raise InputError("a player with 0 chips is out; list only those who are left")
    return tuple(map(chips, stacks))


def parse_prize(value: object) -> float:
    """Prizes have no unit of their own, so a sign of one is passed over."""
    if isinstance(value, str):
        value = re.sub(r"^[$€£](?=\d)|(?<=\d)[$€£%]$", "", value.strip())
    if (prize := number(value)) > MAX_PRIZE or 0 < prize < 1 / MAX_PRIZE:
        raise InputError(f"{prize:g} is out of range; give the prizes in another unit")
    return prize


def parse_payouts(value: object) -> tuple[float, ...]:
    payouts = tuple(map(parse_prize, listed(value)))
    for place, (higher, lower) in enumerate(itertools.pairwise(payouts), 2):
        if lower > higher:
            raise InputError(
                f"they rise from {higher:g} to {lower:g} at place {place}; list them from the "
                "first place down"
            )
    if not any(payouts):
        raise InputError(f"nobody is paid; {_LIST_PRIZES}")
    return payouts


def _curve(value: object) -> Curve:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    pairs = list(value.items()) if isinstance(value, Mapping) else value
    if not (
        isinstance(pairs, list | tuple)
        and 2 <= len(pairs) <= MAX_POINTS
        and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs)
    ):
        raise InputError(
            f"give 2 to {MAX_POINTS:,} points of final chips and their prize, as in "
            "[[0, 20], [300, 38]]"
        )
    points = sorted({(chips(held, zero=True), parse_prize(prize)) for held, prize in pairs})
    for (left, low), (right, high) in itertools.pairwise(points):
        if left == right:
            raise InputError(f"{left:g} chips have two prizes, {low:g} and {high:g}; keep one")
        if high < low:
            raise InputError(
                f"it falls from {low:g} to {high:g} at {right:g} chips; more chips must never be "
                "worth less"
            )
    if len(points) < 2:
        raise InputError("its points are all the same; give two that differ")
    return tuple(points)
