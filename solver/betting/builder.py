"""Growing the betting tree, depth first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from solver.betting.edits import Edit, apply_edits, read_edits
from solver.betting.moves import Change, Move, Stakes, State, legal_moves
from solver.errors import InputError
from solver.lines import describe_node, hand_is_over, tidy_chips
from solver.spot import Spot
from solver.tree import CHANCE, DECISION, FOLD, SHOWDOWN, Tree, TreeNode

MAX_NODES = 250_000
MAX_WAGERS = 60  # bets and raises on one street, which also bounds the recursion
_RIVER = 2
_ADVICE = "use fewer or larger sizes, a smaller stack, or set raise_cap"


def build_tree(spot: Spot) -> Tree:
    """The betting tree of a spot, with a note for each way in which a size was replaced."""
    builder = _Builder(spot)
    builder.decide(State(builder.first_street, 0, 0.0), -1, "", read_edits(spot.rules))
    notes = tuple(tally.note(reason) for reason, tally in builder.tallies.items())
    return Tree(builder.tree.nodes, spot.pot, spot.stack, notes)


@dataclass
class _Tally:
    """Every change that had the same reason."""

    example: str
    count: int = 0
    sizes: dict[str, None] = field(default_factory=dict)

    def note(self, reason: str) -> str:
        sizes = ", ".join(list(self.sizes)[:6]) + (" and more" if len(self.sizes) > 6 else "")
        if self.count == 1:
            return f"{reason} ({sizes}): {self.example}"
        return f"{reason} in {self.count:,} places ({sizes}), such as {self.example}"


class _Builder:
    def __init__(self, spot: Spot) -> None:
        self.spot = spot
        self.first_street = len(spot.cards) - 3
        self.tree = Tree([], spot.pot, spot.stack)
        self.tallies: dict[str, _Tally] = {}
        self._known: dict[State, tuple[list[Move], list[Change]]] = {}

    def decide(self, state: State, parent: int, label: str, edits: Sequence[Edit]) -> None:
        """Add a decision and everything below it."""
        if state.wagers > MAX_WAGERS:
            raise InputError(
                f"sizes: a street is over the limit of {MAX_WAGERS} bets and raises; {_ADVICE}"
            )
        street, player, settled, own, faced, wagers, _ = state
        mine, theirs = self._spent(settled, own), self._spent(settled, faced)
        spent = (theirs, mine) if player else (mine, theirs)
        index = self._add(DECISION, player, street, parent, label, spent)

        if state not in self._known:
            self._known[state] = legal_moves(self.spot, state)
        moves, changes = self._known[state]
        for change in changes:
            self._record(change, index)
        below: dict[str, list[Edit]] = {}
        if edits:
            moves, below = apply_edits(self.tree, index, Stakes(self.spot, state), moves, edits)

        for action, total in moves:
            rest = below.get(action, ())
            if action == "fold":
                self._end(self._add(FOLD, player, street, index, action, spent), rest)
            elif action == "call" or (action == "check" and player == 1):
                self._close_street(street, theirs, index, action, player == 0, rest)
            else:
                reply = State(street, 1 - player, settled, faced, total, wagers + (total > 0))
                self.decide(reply, index, action, rest)

    def _close_street(
        self, street: int, each: float, parent: int, label: str, donk: bool, edits: Sequence[Edit]
    ) -> None:
        """Deal on: to the next decision, or to the showdown if there is nothing left to bet."""
        while street < _RIVER:
            parent, label = self._add(CHANCE, -1, street, parent, label, (each, each)), ""
            street += 1
            if each < self.spot.stack:
                self.decide(State(street, 0, each, donk=donk), parent, label, edits)
                return
        self._end(self._add(SHOWDOWN, -1, street, parent, label, (each, each)), edits)

    def _spent(self, settled: float, total: float) -> float:
        """Chips in since the root. An all-in is exactly the stack, however its label is rounded."""
        if not total:
            return settled
        if total >= tidy_chips(self.spot.stack - settled):
            return self.spot.stack
        return tidy_chips(settled + total) if settled else total

    def _add(
        self,
        kind: int,
        player: int,
        street: int,
        parent: int,
        label: str,
        spent: tuple[float, float],
    ) -> int:
        nodes = self.tree.nodes
        index = len(nodes)
        if index >= MAX_NODES:
            raise InputError(f"sizes: the tree is over the limit of {MAX_NODES:,} nodes; {_ADVICE}")
        nodes.append(TreeNode(kind, player, street - self.first_street, parent, label, spent))
        if parent >= 0:
            nodes[parent].children.append(index)
        return index

    def _end(self, index: int, edits: Sequence[Edit]) -> None:
        if edits:
            edits[0].refuse(hand_is_over(self.tree, index, edits[0].ahead[0]))

    def _record(self, change: Change, index: int) -> None:
        if change.reason not in self.tallies:
            example = f"{change.outcome} {describe_node(self.tree, index)}"
            self.tallies[change.reason] = _Tally(example)
        tally = self.tallies[change.reason]
        tally.count += 1
        tally.sizes[change.size] = None
