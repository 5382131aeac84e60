"""The actions open to a player: sizes turned into legal amounts."""

from __future__ import annotations

import math
from typing import NamedTuple

from solver.betting.lines import format_chips, tidy_chips
from solver.spot import Spot
from solver.spot.sizes import STREETS, Size

# Relative slack for comparisons, so that a value exactly on a boundary is not decided by rounding.
_SLACK = 1e-12
_NOTED_ROUNDING = 0.03  # of a size: rounding that moves it further gets a note


class State(NamedTuple):
    """All that the actions at a decision depend on."""

    street: int  # 0 is the flop
    player: int
    settled: float  # chips that each player put in on earlier streets
    own: float = 0.0  # the player's total on this street
    faced: float = 0.0  # the opponent's
    wagers: int = 0  # bets and raises on this street
    donk: bool = False  # OOP is first to act and called to close the previous street
    raised: bool = False  # someone raised on an earlier street


class Move(NamedTuple):
    label: str
    total: float  # the player's total on this street afterwards


class Change(NamedTuple):
    """A way in which the tree differs from the sizes as they were written."""

    reason: str
    size: str
    move: Move | None
    asked: float | None

    def outcome(self) -> str:
        offered = self.move.label if self.move else "nothing"
        if self.asked is None or (self.move and self.move.total == self.asked):
            return offered
        return f"{offered} for {format_chips(self.asked)}"


class Stakes:
    """The amounts that bound a bet or raise at one decision."""

    def __init__(self, spot: Spot, state: State) -> None:
        self.spot, self.state = spot, state
        self.pot = spot.pot + 2 * (state.settled + state.faced)  # after calling
        self.most = tidy_chips(spot.stack - state.settled)
        self.behind = self.most - state.faced  # after calling
        self.least = tidy_chips(max(2 * state.faced - state.own, spot.chip or 0.0))

    def wager(self, total: float) -> Move:
        verb = "allin" if total == self.most else "raise" if self.state.wagers else "bet"
        return Move(f"{verb} {format_chips(total)}", total)

    def leaves_at_most(self, pots: float) -> bool:
        return self.behind <= pots * self.pot * (1 + _SLACK)

    def total_for(self, size: Size) -> float:
        """What a size asks for in whole chips, before any other rule is applied."""
        total = self._unrounded(size)
        if total is None:
            return self.most
        if chip := self.spot.chip:
            if self.spot.rules.rounding == "up":
                total = math.floor(total / chip * (1 + _SLACK) + 0.5) * chip
            else:
                total = _nearest_even((self.state.settled + total) / chip) * chip
                total -= self.state.settled
        return tidy_chips(total)

    def rounded_from(self, size: Size, total: float) -> float | None:
        """What a size came to before it was rounded to `total`, if that is markedly different."""
        if not self.spot.chip or (exact := self._unrounded(size)) is None:
            return None
        # A multiple measures the total, and every other size what is on top of a call.
        amount = exact if size.unit == "x" else exact - self.state.faced
        return tidy_chips(exact) if abs(total - exact) > _NOTED_ROUNDING * amount else None

    def _unrounded(self, size: Size) -> float | None:
        """None for all-in, which is never rounded."""
        faced = self.state.faced
        if size.unit == "a":
            return None
        if size.unit == "x":
            total = faced * size.value
        elif size.unit == "xr":
            total = self.state.own + (faced - self.state.own) * size.value
        elif size.unit == "c":
            total = faced + size.value
        elif size.unit == "%":
            total = faced + self.pot * size.value / 100
        else:
            raises = max(0, self.state.wagers - 1) if size.unit == "e" else 0
            bets = max(1, (size.value or 3 - self.state.street) - raises)
            growth = ((1 + 2 * self.behind / self.pot) ** (1 / bets) - 1) / 2
            if bets == 1 and 100 * growth <= size.limit:
                return None
            total = faced + self.pot * min(growth, size.limit / 100)
        return total

    def legalise(self, asked: float) -> tuple[float | None, str]:
        """The total that is really offered for a size, if any, and why it differs."""
        rules, state = self.spot.rules, self.state
        total, reason = asked, ""
        short = rules.short_raises if state.wagers or rules.short_raises == "keep" else "lift"
        if total < self.least and short == "lift":
            total, reason = self.least, "sizes were lifted to the legal minimum"
        elif total <= state.faced and short == "keep":
            return None, "sizes that round to nothing were dropped"
        if total >= self.most:
            total = self.most
            reason = "sizes above the stack became all-in" if asked > total else reason
        elif self._commits(total):
            total, reason = self.most, "sizes became all-in by allin_threshold"
        elif self._leaves_little(total):
            total, reason = self.most, "sizes became all-in by force_allin"
        if total < self.least and short == "drop":
            return None, "raises below the legal minimum were dropped"
        if total < self.least and total < self.most:
            return total, "raises below the legal minimum were kept"
        return total, reason if total != asked else ""

    def _commits(self, total: float) -> bool:
        threshold = self.spot.rules.allin_threshold
        spent = self.state.settled + total
        return threshold is not None and spent > threshold * self.spot.stack * (1 + _SLACK)

    def _leaves_little(self, total: float) -> bool:
        threshold = self.spot.rules.force_allin
        pot = self.pot + 2 * (total - self.state.faced)
        return threshold is not None and self.most - total <= threshold * pot * (1 + _SLACK)


def _nearest_even(units: float) -> int:
    halves = round(2 * units)
    return round(halves / 2 if abs(2 * units - halves) <= _SLACK * halves else units)


def legal_moves(spot: Spot, state: State) -> tuple[list[Move], list[Change]]:
    """Fold, check or call, then bets or raises from the smallest up."""
    if state.wagers:
        moves = [Move("fold", state.own), Move("call", state.faced)]
    else:
        moves = [Move("check", 0.0)]
    if state.faced >= tidy_chips(spot.stack - state.settled):
        return moves, []
    rules = spot.rules
    cap = rules.raise_cap[state.street] if isinstance(rules.raise_cap, tuple) else rules.raise_cap
    if cap is not None and state.wagers > cap:
        return moves, []
    stakes = Stakes(spot, state)
    only_allin = state.wagers == cap and rules.cap_mode == "allin"

    name, sizes = size_list(spot, state)
    where = f"{STREETS[state.street]} {name}"
    totals: set[float] = set()
    changes = []
    for size in sizes:
        if size.unit == "a" and not stakes.leaves_at_most(size.limit / 100):
            continue
        asked = stakes.total_for(size)
        total, reason = stakes.legalise(asked)
        if only_allin and total is not None and total != stakes.most:
            total, reason = stakes.most, "sizes became all-in by cap_mode"
        if total == asked and (exact := stakes.rounded_from(size, asked)) is not None:
            rounding = f"rounding to the nearest {format_chips(spot.chip or 0)} moved sizes"
            moved = f"{rounding} by over {_NOTED_ROUNDING:.0%}"
            changes.append(Change(moved, f"{where} {size}", stakes.wager(asked), exact))
        if not reason and total in totals and total != stakes.most:
            reason = "equal sizes were merged"
        if reason:
            move = None if total is None else stakes.wager(total)
            changes.append(Change(reason, f"{where} {size}", move, asked))
        if total is not None:
            totals.add(total)
    if rules.add_allin and stakes.most not in totals and stakes.leaves_at_most(rules.add_allin):
        totals.add(stakes.most)
        changes.append(Change("add_allin added all-in", where, stakes.wager(stakes.most), None))
    kept = sorted(totals)
    if rules.merge_sizes:
        for place in range(len(kept) - 2, -1, -1):
            small, large = (stakes.pot + total - state.faced for total in kept[place : place + 2])
            if large * (1 + _SLACK) < small * (1 + rules.merge_sizes):
                merged = stakes.wager(kept[place + 1])
                changes.append(Change("merge_sizes merged sizes", where, merged, kept.pop(place)))
    return moves + [stakes.wager(total) for total in kept], changes


def size_list(spot: Spot, state: State) -> tuple[str, tuple[Size, ...]]:
    menu = spot.sizes.menus[state.street][state.player]
    if state.wagers == 2 and menu.three_bet is not None:
        return "3bet", menu.three_bet
    if (state.wagers > 1 or (state.wagers and state.raised)) and menu.raise_after_raise is not None:
        return "raise_after_raise", menu.raise_after_raise
    if state.wagers:
        return "raise", menu.raises
    if state.donk and menu.donk is not None:
        return "donk", menu.donk
    return "bet", menu.bet
