"""A solved table: each seat's EV, any node's strategy, and the spot that a line leads to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from solver.errors import InputError, in_field, quoted, warnings_in
from solver.preflop.betting import OVER
from solver.preflop.classes import CLASS_NAMES, CLASS_OF, CLASSES, PRIOR
from solver.preflop.kernels.records import Values
from solver.preflop.layout import Layout
from solver.preflop.lines import find_action, flop_seats, full_line, named_line, walk
from solver.preflop.postflop import betting_keys
from solver.preflop.seats import find_seat
from solver.preflop.table import Table
from solver.preflop.traverser import Traverser
from solver.ranges import format_range
from solver.results.solution import Seconds
from solver.spot import Spot

ENDINGS = ("uncontested", "heads_up_all_in", "heads_up_flop", "multiway_all_in", "multiway_flop")
RARE = 1e-5  # a line that comes less often counts too little in the gain to be trusted
_LEAST_SHARE = 0.002  # of the likeliest class: less is what early iterations left in the average


class Valuation(NamedTuple):
    """Of the average strategy, by seat, in big blinds a hand."""

    ev: np.ndarray
    gains: np.ndarray
    values: Values  # as its pass left them


def valuation(traverser: Traverser, average: np.ndarray, values: Values) -> Valuation:
    """With the flops as `values` has them."""
    expected, best = (traverser.value(average, values) * PRIOR).sum(axis=2)
    return Valuation(expected, np.maximum(best - expected, 0), values)


def tidy_range(shares: np.ndarray) -> np.ndarray:
    """Shares `[class]` to three digits, without the traces."""
    kept = np.where(shares >= _LEAST_SHARE * shares.max(), shares, 0)
    return np.array([float(f"{share:.3g}") if share < 0.998 else 1.0 for share in kept])


def range_text(shares: np.ndarray) -> str:
    """As PioSOLVER reads it. It is empty for a range that is nothing but traces."""
    return format_range(tidy_range(shares)[CLASS_OF]) if shares.max() >= _LEAST_SHARE else ""


@dataclass(frozen=True, eq=False)
class TableNode:
    """A decision, or the end of the betting, where `seat` is None and there are no actions.

    Arrays over classes are in the order of `hands`, which is that of the 13x13 grid.
    """

    solution: TableSolution
    index: int

    hands = CLASS_NAMES

    @property
    def seat(self) -> str | None:
        seat = self.solution.layout.tree.seat[self.index]
        return None if seat == OVER else self.solution.table.names[seat]

    @property
    def line(self) -> str:
        return full_line(self.solution.layout.tree, self.index)

    @property
    def named_line(self) -> str:
        return named_line(self.solution.layout.tree, self.index)

    @property
    def actions(self) -> tuple[str, ...]:
        return tuple(self.solution.layout.tree.labels(self.index))

    @property
    def bets(self) -> dict[str, float]:
        """Of the seats that have not folded."""
        tree, names = self.solution.layout.tree, self.solution.table.names
        return {names[s]: float(tree.bets[self.index, s]) for s in tree.live_seats(self.index)}

    @property
    def pot(self) -> float:
        """With the antes. At the end of the betting, without a bet that nobody called."""
        tree = self.solution.layout.tree
        bets = tree.bets[self.index] if self.seat else tree.matched(self.index)
        return round(float(bets.sum()) + sum(self.solution.table.antes), 6)

    @property
    def ending(self) -> str | None:
        """One of `ENDINGS`."""
        return None if self.seat else ENDINGS[self.solution.ending_kinds[self.index]]

    @property
    def probability(self) -> float:
        """That a hand comes here."""
        return float(self.solution.probabilities[self.index])

    @property
    def low_reach(self) -> bool:
        return self.probability < RARE

    @property
    def ranges(self) -> dict[str, str]:
        """The `range` of each seat that has not folded, as PioSOLVER reads it."""
        return {seat: range_text(self.range(seat)) for seat in self.bets}

    def range(self, seat: str) -> np.ndarray:
        """`[class]`: the share of each that the seat plays this way."""
        solution, tree = self.solution, self.solution.layout.tree
        with in_field("seat"):
            number = find_seat(solution.table.names, seat)
        shares, node = np.ones(CLASSES), self.index
        while (node := tree.last_move[node, number]) >= 0:
            parent = tree.parent[node]
            shares *= solution.layout.strategy(solution.average, parent)[node - tree.first[parent]]
            node = parent
        return shares

    @cached_property
    def weight(self) -> np.ndarray:
        """The `range` of the seat that acts."""
        return self.range(self.seat) if self.seat else np.zeros(CLASSES)

    @cached_property
    def strategy(self) -> np.ndarray:
        """`[action, class]`."""
        if self.seat is None:
            return np.zeros((0, CLASSES))
        return self.solution.layout.strategy(self.solution.average, self.index)

    @property
    def locked(self) -> np.ndarray:
        """`[class]`: whether a lock fixes it."""
        return self.solution.layout.locked.get(self.index, -np.ones((1, CLASSES)))[0] >= 0

    @property
    def frequencies(self) -> np.ndarray:
        """`[action]`: the share of the seat's combos here that take each."""
        combos = PRIOR * (self.weight if self.weight.any() else 1)
        return (self.strategy * combos).sum(axis=1) / combos.sum()

    @cached_property
    def action_ev(self) -> np.ndarray:
        """`[action, class]`: what each action gains over giving up the hand here."""
        solution, layout = self.solution, self.solution.layout
        if self.seat is None:
            return np.zeros((0, CLASSES))
        values, seat = layout.read(solution.action_values, self.index), layout.tree.seat[self.index]
        paid = layout.tree.bets[self.index, seat] + solution.table.antes[seat]
        return (values - (values[0] if self.actions[0] == "fold" else -paid)) * solution.blind_worth

    def range_text(self, action: str) -> str:
        """The hands that come here and take this action, as PioSOLVER reads them."""
        if self.seat is None:
            raise InputError(f"the betting is over after {quoted(self.line, 200)}; go back a step")
        tree = self.solution.layout.tree
        return range_text(self.weight * self.strategy[find_action(tree, self.index, action)])

    def children(self) -> list[TableNode]:
        tree = self.solution.layout.tree
        return [TableNode(self.solution, child) for child in tree.children(self.index)]


@dataclass(frozen=True, eq=False, repr=False)
class TableSolution:
    """Figures are those of the model that docs/preflop.md describes; see `exact`."""

    layout: Layout
    average: np.ndarray
    valuation: Valuation
    _: KW_ONLY
    algorithm: str
    iterations: int
    seconds: Seconds
    stopped: str
    notes: tuple[str, ...]

    @property
    def table(self) -> Table:
        return self.layout.tree.table

    @property
    def blind_worth(self) -> float:
        """What a big blind is worth in `table.unit`."""
        return self.layout.payoffs.blind_worth

    @property
    def ev(self) -> dict[str, float]:
        """By seat: what it wins a hand, in `table.unit`, from before the blinds are posted."""
        return self._by_seat(self.valuation.ev * self.blind_worth)

    @property
    def gain(self) -> dict[str, float]:
        """By seat: what its best response would add, in big blinds per 100 hands."""
        return self._by_seat(100 * self.valuation.gains)

    @property
    def exact(self) -> bool:
        """Whether no value is an estimate: two seats, and no betting after the flop."""
        return self.table.seats == 2 and not self.layout.payoffs.flop_count

    @cached_property
    def ending_kinds(self) -> np.ndarray:
        """`[node]`: the place of each ending in `ENDINGS`."""
        count, flop = self.layout.payoffs.count, self.layout.payoffs.bettors > 1
        return np.where(count > 1, 1 + flop + 2 * (count > 2), 0)

    @cached_property
    def probabilities(self) -> np.ndarray:
        """`[node]`: that a hand comes there."""
        tree = self.layout.tree
        chances = self.valuation.values.stakes / np.maximum(self.layout.payoffs.count, 1)
        end = len(tree)
        while end > 1:  # from the last level up: a level's parents all come before it
            start = max(int(np.searchsorted(tree.first, end)), 1)
            np.add.at(chances, tree.parent[start:end], chances[start:end])
            end = start
        return chances / chances[0]

    @property
    def endings(self) -> dict[str, float]:
        """The share of hands that end in each of the `ENDINGS`."""
        over = self.layout.tree.seat == OVER
        shares = np.bincount(self.ending_kinds[over], self.probabilities[over], len(ENDINGS))
        return dict(zip(ENDINGS, shares.tolist(), strict=True))

    @cached_property
    def action_values(self) -> np.ndarray:
        """A table of each action's EV, from before the blinds."""
        own = Values(*(array.copy() for array in self.valuation.values))
        values = own._replace(action_values=self.layout.new_table())
        Traverser(self.layout, threads=1).value(self.average, values)
        return values.action_values

    def at(self, line: str = "") -> TableNode:
        return TableNode(self, walk(self.layout.tree, line))

    def decisions(self, least: float = RARE) -> Iterator[TableNode]:
        """Those that come in at least that share of hands, parents first."""
        chosen = (self.probabilities >= least) & (self.layout.tree.seat != OVER)
        return (TableNode(self, index) for index in np.flatnonzero(chosen).tolist())

    def spot(self, line: str, board: str | Sequence[str], **changes: Any) -> Spot:
        """The flop that a line leads to, in big blinds. `changes` override the spot's keys."""
        tree, table = self.layout.tree, self.table
        index, seats = flop_seats(tree, line)
        node, names = TableNode(self, index), [table.names[seat] for seat in seats]
        with in_field(f"line {quoted(line, 200)}"):
            if empty := [name for name in names if not node.range(name).any()]:
                raise InputError(f"{empty[0]} never plays it; change the lock, or choose another")
        behind = np.subtract(table.limits, tree.matched(node.index)).round(6).tolist()
        keys = {
            "board": board,
            "pot": node.pot,
            "stack": min(behind[seat] for seat in seats),
            "rake": table.rake,
            **{
                side: _spot_range(node.range(n))
                for side, n in zip(("oop", "ip"), names, strict=True)
            },
            **betting_keys(table.postflop),
        }
        if table.icm:
            folded = [chips for seat, chips in enumerate(behind) if seat not in seats]
            keys["icm"] = {
                "payouts": list(table.icm.payouts),
                "oop": behind[seats[0]],
                "ip": behind[seats[1]],
                "others": [*folded, *table.icm.others],
                "bounties": {
                    "oop": table.icm.bounties[seats[0]],
                    "ip": table.icm.bounties[seats[1]],
                },
            }
        source = (
            "an exact preflop solve" if self.exact else "a preflop solve that rests on estimates"
        )
        notes = [f"{names[0]} is OOP and {names[1]} is IP, with ranges from {source}"]
        if node.low_reach:
            notes.append("the table almost never plays this line, so these ranges mean little")
        return Spot.from_dict(keys | changes, ".").with_notes([*notes, *warnings_in(self.notes)])

    def _by_seat(self, values: np.ndarray) -> dict[str, float]:
        return dict(zip(self.table.names, values.tolist(), strict=True))

    def __repr__(self) -> str:
        gain = max(self.gain.values())
        return f"<TableSolution: {self.table.seats} seats, largest gain {gain:.3g} bb/100>"


def _spot_range(shares: np.ndarray) -> str:
    """A range of nothing but traces is scaled up, so that it is not empty."""
    return range_text(shares) or range_text(shares / shares.max())
