"""Adding and removing single lines while the tree is built."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from solver.betting.lines import (
    describe_node,
    format_chips,
    match_action,
    no_such_action,
    split_line,
    tidy_chips,
)
from solver.betting.moves import Move, Stakes
from solver.betting.tree import Tree
from solver.errors import InputError, in_field, quoted
from solver.poker.cards import plain_text
from solver.poker.names import parse_action
from solver.spot.tree_rules import TreeRules


class Edit(NamedTuple):
    key: str  # "add_lines" or "remove_lines"
    line: str
    ahead: tuple[str, ...]  # the actions that are still to be followed

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.key}: {quoted(self.line, 200)}: {problem}")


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


def apply_edits(
    tree: Tree, index: int, stakes: Stakes, moves: list[Move], edits: Sequence[Edit]
) -> tuple[list[Move], dict[str, list[Edit]]]:
    """The moves of a decision once edited, and by label the edits that go on below each."""
    moves = list(moves)
    for edit in edits:
        labels = [move.label for move in moves]
        if edit.key == "add_lines" and match_action(labels, edit.ahead[0]) is None:
            move = _new_move(tree, index, stakes, edit, labels)
            if move not in moves:
                moves.append(move)
    moves.sort(key=lambda move: move.total)

    labels = [move.label for move in moves]
    below: dict[str, list[Edit]] = {}
    removed = set()
    for edit in edits:
        position = match_action(labels, edit.ahead[0])
        if position is None:
            edit.refuse(no_such_action(tree, index, edit.ahead[0], labels))
        if len(edit.ahead) > 1:
            below.setdefault(labels[position], []).append(edit._replace(ahead=edit.ahead[1:]))
        elif edit.key == "remove_lines":
            removed.add(labels[position])
            if len(removed) == len(labels):
                edit.refuse(f"no action would be left {describe_node(tree, index)}; keep one")
    return [move for move in moves if move.label not in removed], below


def _new_move(tree: Tree, index: int, stakes: Stakes, edit: Edit, labels: list[str]) -> Move:
    token = edit.ahead[0]
    action = parse_action(token)
    verb = "raise" if stakes.state.wagers else "bet"
    if action is None or action.verb not in (verb, "allin") or stakes.behind <= 0:
        other = f", or add `{verb} N` or `allin`" if stakes.behind > 0 else ""
        edit.refuse(no_such_action(tree, index, token, labels) + other)
    place, most = describe_node(tree, index), format_chips(stakes.most)
    if action.verb == "allin":
        if action.amount is not None and tidy_chips(action.amount) != stakes.most:
            edit.refuse(f"all-in {place} is {most}; write `allin`")
        return stakes.wager(stakes.most)
    total = tidy_chips(action.amount or 0.0)
    faced, least = stakes.state.faced, min(stakes.least, stakes.most)
    if faced and stakes.spot.rules.short_raises == "keep":
        least = 0.0
    if not (total > faced and least <= total <= stakes.most):
        start = f"from {format_chips(least)}" if least else f"above {format_chips(faced)} and up"
        edit.refuse(f"{quoted(token)} is not legal {place}; give a total {start} to {most}")
    return stakes.wager(total)
