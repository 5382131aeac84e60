"""Growing the betting tree, depth first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakValueDictionary

from solver.betting.edits import Edit, apply_edits, read_edits
from solver.betting.lines import describe_node, hand_is_over, join, line_to, tidy_chips
from solver.betting.moves import Change, Move, Stakes, State, legal_moves
from solver.betting.sizing import match_size, new_move
from solver.betting.tree import CHANCE, DECISION, FOLD, SHOWDOWN, SMALL_NODES, Tree, TreeNode
from solver.errors import InputError
from solver.spot import Spot
from solver.spot.tree_rules import RULE_KEYS

MAX_NODES = 250_000
MAX_WAGERS = 60  # bets and raises on one street, which also bounds the recursion
_COUNT_AT = 2_000  # a tree that grows to this size is counted before any more is built
_MAX_DISTINCT = 10_000
_RIVER = 2
_KEPT_TREES = 32
_ADVICE = "use fewer or larger sizes, a smaller stack, or set raise_cap"
_TOO_LARGE = f"sizes: the tree is over the limit of {MAX_NODES:,} nodes; {_ADVICE}"

_kept: dict[tuple[object, ...], Tree] = {}
_held: WeakValueDictionary[tuple[object, ...], Tree] = WeakValueDictionary()


def build_tree(spot: Spot) -> Tree:
    """The betting tree of a spot, with a note for each way in which a size was replaced."""
    return _Builder(spot).grow("", (0.0, 0.0), read_edits(spot.rules))


def shared_tree(spot: Spot) -> Tree:
    """As `build_tree`, but shared among boards and ranges, so do not change it.

    A small tree is kept, and a large one is shared for as long as someone holds it.
    """
    key = len(spot.cards), spot.pot, spot.stack, spot.chip, spot.sizes, spot.rules
    if (tree := _kept.get(key) or (_held.get(key) if _held else None)) is None:
        if len((tree := build_tree(spot)).nodes) > SMALL_NODES:
            _held[key] = tree
        else:
            if len(_kept) >= _KEPT_TREES:
                _kept.clear()
            _kept[key] = tree
    return tree


def same_game(spot: Spot, other: Spot) -> bool:
    """Whether two spots are equal but for the words in which they give the same tree."""
    if spot == other:
        return True
    words = dict.fromkeys(("sizes", "chip", *RULE_KEYS))
    if spot.replace(**words) != other.replace(**words):
        return False
    return build_tree(spot).nodes == build_tree(other).nodes


def next_state(spot: Spot, state: State, move: Move) -> State | None:
    """The decision that a move leads to, past any dealt card, or None if no one acts again."""
    return _Builder(spot).follow(state, [move])[0][3]


def distinct_decisions(spot: Spot) -> Iterator[tuple[str, State, list[Move]]]:
    """Each different decision that the sizes give, nearest first, with a line and its moves.

    Added and removed lines are left out. It stops early in a tree that is too large to solve.
    """
    builder = _Builder(spot)
    queue, seen = [("", builder.root)], set[State]()
    for line, state in queue:
        if len(seen) > _MAX_DISTINCT or state.wagers > MAX_WAGERS:
            return
        branches = builder.branches(state)[0]
        yield line, state, [branch[0] for branch in branches]
        for move, _, deals, following in branches:
            if following is not None and following not in seen:
                seen.add(following)
                queue.append((f"{line}/{move.label}{'/*' * deals}".lstrip("/"), following))


# Where a move leads, for the chips then spent: through so many dealt cards, to a decision or None.
_Branch = tuple[Move, tuple[float, float], int, State | None]


@dataclass
class _Tally:
    """Every change that had the same reason."""

    example: Change  # one near the root, whose line is short
    index: int
    depth: int
    count: int = 0
    sizes: set[str] = field(default_factory=set)

    def note(self, tree: Tree) -> str:
        reason = self.example.reason
        example = f"{self.example.outcome()} {describe_node(tree, self.index)}"
        size = f" ({min(self.sizes)})" if len(self.sizes) == 1 else ""
        if self.count == 1:
            return f"{reason}{size}: {example}"
        return f"{reason} in {self.count:,} places{size}, such as {example}"


def _spent(settled: float, total: float, most: float, stack: float) -> float:
    """Chips in since the root. An all-in is exactly the stack, however its label is rounded."""
    if not total:
        return settled
    if total >= most:
        return stack
    return tidy_chips(settled + total) if settled else total


class _SpotSizing(NamedTuple):
    """The `Sizing` of a tree whose first decision is `root`."""

    spot: Spot
    root: State

    def match(self, tree: Tree, index: int, text: str) -> int | None:
        stakes = self._stakes(tree, index)
        return match_size(stakes, _moves_at(tree, index, stakes.state), text)

    def branch(self, tree: Tree, index: int, text: str) -> Tree:
        stakes = self._stakes(tree, index)
        moves = _moves_at(tree, index, stakes.state)
        move = new_move(stakes, text, describe_node(tree, index), moves)
        _, spent, _, following = _Builder(self.spot).follow(stakes.state, [move])[0]
        line = join(line_to(tree, index), move.label)
        return _Builder(self.spot, following, line).grow(move.label, spent)

    def _stakes(self, tree: Tree, index: int) -> Stakes:
        labels, state = [], self.root
        while index:
            labels.append(tree.nodes[index].action)
            index = tree.nodes[index].parent
        for label in filter(None, reversed(labels)):
            following = next_state(self.spot, state, _move(label, state))
            assert following is not None
            state = following
        return Stakes(self.spot, state)


def _move(label: str, state: State) -> Move:
    verb, _, total = label.partition(" ")
    return Move(label, float(total) if total else state.own if verb == "fold" else state.faced)


def _moves_at(tree: Tree, index: int, state: State) -> list[Move]:
    return [_move(label, state) for label in tree.actions(index)]


class _Builder:
    def __init__(self, spot: Spot, root: State | None = None, line: str = "") -> None:
        self.spot = spot
        self.root = root or State(street=len(spot.cards) - 3, player=0, settled=0.0)
        self.tree = Tree([], spot.pot, spot.stack, line=line, sizing=_SpotSizing(spot, self.root))
        self.tallies: dict[str, _Tally] = {}
        self._known: dict[State, tuple[list[_Branch], list[Change]]] = {}
        self._moves: dict[tuple[float, ...], tuple[list[Move], list[Change]]] = {}
        self._next_check = MAX_NODES if spot.rules.remove_lines else _COUNT_AT  # in nodes
        self._lopsided = [oop != ip for oop, ip in spot.sizes.menus]

    def grow(self, label: str, spent: tuple[float, float], edits: Sequence[Edit] = ()) -> Tree:
        self.decide(self.root, -1, label, spent, edits)
        if len(self.tree.nodes) > MAX_NODES:
            raise InputError(_TOO_LARGE)
        if not self.tallies:
            return self.tree
        tree = self.tree
        notes = tuple([each.note(tree) for each in self.tallies.values()])
        return Tree(tree.nodes, tree.pot, tree.stack, notes, tree.line, tree.sizing)

    def decide(
        self,
        state: State,
        parent: int,
        label: str,
        spent: tuple[float, float],
        edits: Sequence[Edit],
    ) -> None:
        """Add a decision and everything below it."""
        nodes, player, street = self.tree.nodes, state.player, state.street - self.root.street
        index = len(nodes)
        children: list[int] = []
        if index >= self._next_check:
            self._check_size()
        nodes.append(TreeNode(DECISION, player, street, parent, label, spent, children))
        branches, changes = self._known.get(state) or self.branches(state)
        for change in changes:
            self._record(change, index, 3 * street + state.wagers + (state.wagers ^ player) % 2)
        below: dict[str, list[Edit]] = {}
        if edits:
            moves = [branch[0] for branch in branches]
            moves, below = apply_edits(self.tree, index, Stakes(self.spot, state), moves, edits)
            branches = self.follow(state, moves)

        for (label, _), spent, deals, following in branches:
            parent, rest = index, below.get(label, ()) if below else ()
            children.append(len(nodes))
            for deal in range(deals) if deals else ():
                chance = len(nodes)
                nodes.append(
                    TreeNode(CHANCE, -1, street + deal, parent, label, spent, [chance + 1])
                )
                parent, label = chance, ""
            if following is not None:
                self.decide(following, parent, label, spent, rest)
                continue
            kind, folder = (FOLD, player) if label == "fold" else (SHOWDOWN, -1)
            nodes.append(TreeNode(kind, folder, street + deals, parent, label, spent, []))
            if rest:
                rest[0].refuse(hand_is_over(self.tree, len(nodes) - 1, rest[0].ahead[0]))

    def branches(self, state: State) -> tuple[list[_Branch], list[Change]]:
        known = self._known.get(state)
        if known is None:
            street, player, settled, own, faced, wagers, donk, raised = state
            if wagers > MAX_WAGERS:
                raise InputError(
                    f"sizes: a street is over the limit of {MAX_WAGERS} bets and raises; {_ADVICE}"
                )
            # With one menu for both, the players have the same moves in mirrored states.
            seat = player * self._lopsided[street]
            key = street, seat, settled, own, faced, wagers, donk, raised
            legal = self._moves.get(key)
            if legal is None:
                legal = self._moves[key] = legal_moves(self.spot, state)
            known = self._known[state] = self.follow(state, legal[0]), legal[1]
        return known

    def follow(self, state: State, moves: list[Move]) -> list[_Branch]:
        street, player, settled, _, faced, wagers, _, raised = state
        stack, branches = self.spot.stack, []
        most = tidy_chips(stack - settled)
        theirs = _spent(settled, faced, most, stack)
        for move in moves:
            label, total = move
            mine = theirs if total == faced else _spent(settled, total, most, stack)
            if label == "fold":
                deals, following = 0, None
            elif total > faced or (label == "check" and player == 0):
                made = wagers + (total > faced)
                deals = 0
                following = State(street, 1 - player, settled, faced, total, made, raised=raised)
            elif street == _RIVER or mine == stack:
                deals, following = _RIVER - street, None
            else:
                deals = 1
                following = State(
                    street + 1, 0, mine, donk=player == 0, raised=raised or wagers > 1
                )
            branches.append((move, (theirs, mine) if player else (mine, theirs), deals, following))
        return branches

    def _check_size(self) -> None:
        if len(self.tree.nodes) >= MAX_NODES:
            raise InputError(_TOO_LARGE)
        self._refuse_if_huge()
        self._next_check = MAX_NODES

    def _refuse_if_huge(self) -> None:
        """Count the tree a level at a time, which passes the limit after few distinct states."""
        level, count = Counter([self.root]), 1
        while level:
            deeper: Counter[State] = Counter()
            for state, copies in level.items():
                for _, _, deals, following in self.branches(state)[0]:
                    # A bet is counted at once with the fold and call that are sure to follow.
                    if not state.wagers or (following and following.street == state.street):
                        count += copies * (3 if following and following.wagers else 1)
                    count += copies * deals
                    if following is not None:
                        deeper[following] += copies
                if count > MAX_NODES:
                    raise InputError(_TOO_LARGE)
            level = deeper

    def _record(self, change: Change, index: int, depth: int) -> None:
        tally = self.tallies.get(change.reason)
        if tally is None:
            tally = self.tallies[change.reason] = _Tally(change, index, depth)
        elif depth < tally.depth:
            tally.example, tally.index, tally.depth = change, index, depth
        tally.count += 1
        tally.sizes.add(change.size)
