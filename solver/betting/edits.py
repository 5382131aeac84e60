"""Adding and removing single lines while the tree is built."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from contextlib import AbstractContextManager
from operator import attrgetter
from typing import NamedTuple, NoReturn

from solver.betting.lines import (
    describe_node,
    match_action,
    no_such_action,
    split_line,
)
from solver.betting.moves import Move, Stakes
from solver.betting.sizing import match_size, new_move
from solver.betting.tree import Tree
from solver.errors import InputError, in_field, quoted
from solver.poker.cards import plain_text
from solver.poker.names import parse_action
from solver.spot.tree_rules import TreeRules

_TOTAL = attrgetter("total")
_SHORTENED = 0.0051  # the most that an amount is changed by typing only two decimals of it


class Edit(NamedTuple):
    key: str  # "add_lines" or "remove_lines"
    line: str
    ahead: tuple[str, ...]  # the actions that are still to be followed

    def blamed(self) -> AbstractContextManager[None]:
        return in_field(f"{self.key}: {quoted(self.line, 200)}")

    def refuse(self, problem: str) -> NoReturn:
        with self.blamed():
            raise InputError(problem)


def read_edits(rules: TreeRules) -> list[Edit]:
    edits = []
    for key, lines in (("add_lines", rules.add_lines), ("remove_lines", rules.remove_lines)):
        for line in lines:
            with in_field(f"{key}: {quoted(line, 200)}"):
                edit = Edit(key, line, tuple(token for token in split_line(line) if token != "*"))
            if not edit.ahead:
                edit.refuse("it has no action; write a line such as 'check/bet 94'")
            for token in edit.ahead:
                if re.fullmatch(r"(10|[2-9tjqka])[cdhs]", plain_text(token).lower()):
                    edit.refuse(f"the tree is the same on every card; write * for {token}")
            edits.append(edit)
    return edits


def _find(stakes: Stakes, moves: list[Move], text: str) -> Move | None:
    """The move that a typed action means. Only a few are looked at, however many there are."""
    action = parse_action(text)
    if action is None:
        position = match_size(stakes, moves, text)
        return None if position is None else moves[position]
    near = moves[:4] + moves[4:][-2:]  # enough to see whether only one has the verb
    if action.amount is not None:
        first = bisect_left(moves, action.amount - _SHORTENED, key=_TOTAL)
        near = moves[first : bisect_right(moves, action.amount + _SHORTENED, key=_TOTAL)]
    position = match_action([move.label for move in near], text)
    return None if position is None else near[position]


def apply_edits(
    tree: Tree, index: int, stakes: Stakes, moves: list[Move], edits: Sequence[Edit]
) -> tuple[list[Move], dict[str, list[Edit]]]:
    """The moves of a decision once edited, and by label the edits that go on below each."""
    moves, place = list(moves), describe_node(tree, index)
    for edit in edits:
        if edit.key == "add_lines" and _find(stakes, moves, edit.ahead[0]) is None:
            with edit.blamed():
                added = new_move(stakes, edit.ahead[0], place, moves)
            if _find(stakes, moves, added.label) != added:
                insort(moves, added, key=_TOTAL)

    below: dict[str, list[Edit]] = {}
    removed = set()
    for edit in edits:
        move = _find(stakes, moves, edit.ahead[0])
        if move is None:
            labels = [move.label for move in moves]
            edit.refuse(no_such_action(stakes.state.player, place, edit.ahead[0], labels))
        if len(edit.ahead) > 1:
            below.setdefault(move.label, []).append(edit._replace(ahead=edit.ahead[1:]))
        elif edit.key == "remove_lines":
            removed.add(move.label)
            if len(removed) == len(moves):
                edit.refuse(f"no action would be left {place}; keep one")
    return [move for move in moves if move.label not in removed], below
