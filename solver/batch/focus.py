"""The decision that a batch is summarised at: the one asked for, or the first with a choice."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from solver.batch.selection import Board
from solver.batch.tables import solved_at
from solver.betting import build_tree
from solver.betting.lines import split_line, walk
from solver.betting.tree import DECISION
from solver.errors import InputError, quoted
from solver.poker.cards import parse_card
from solver.report.plain import Record
from solver.spot import Spot


def _one_of_each_street(spot: Spot, boards: Sequence[Board]) -> list[Spot]:
    """Boards of one length share a tree."""
    spots: dict[int, Spot] = {}
    for name, _ in boards:
        if len(name) not in spots:
            with contextlib.suppress(InputError):  # that board will fail alone
                spots[len(name)] = spot.replace(board=name)
    return list(spots.values()) or [spot]


def _deals_a_card(line: str) -> bool:
    for token in split_line(line):
        with contextlib.suppress(InputError):
            parse_card(token)
            return True
    return False


def _decision_at(spot: Spot, line: str) -> str:
    if isinstance(line, str) and _deals_a_card(line):
        raise InputError(
            f"line {quoted(line, 200)}: a batch holds only the decisions before the next card; "
            "end the line sooner, or add --save and give it to `metacfr show`"
        )
    tree = build_tree(spot)
    steps = walk(tree, spot.cards, line)
    if steps and tree.nodes[steps[-1].node].kind != DECISION:
        raise InputError(
            f"line {quoted(line, 200)}: the street ends there, so nobody acts; drop its last action"
        )
    return "/".join(step.token for step in steps)


def find_line(spot: Spot, boards: Sequence[Board], line: str) -> str:
    """A typed line as the results name it. It must be the same decision on every board."""
    found = {_decision_at(each, line) for each in _one_of_each_street(spot, boards)}
    if len(found) > 1:
        raise InputError(
            f"line {quoted(line, 200)}: it is {' or '.join(sorted(found))}, by the board's street; "
            "give each street a batch of its own"
        )
    return found.pop()


def first_choice(spot: Spot, rows: Sequence[Record]) -> str:
    """The root, or "check" if the tree or a lock makes OOP check on every board and IP may bet."""
    roots, after = solved_at(rows, ""), solved_at(rows, "check")
    locked = any(not split_line(lock.line) for lock in spot.locks)
    forced = all(
        row["actions"] == ["check"] or (locked and row.get("check", 0) > 1 - 1e-6) for row in roots
    )
    return "check" if forced and any(len(row["actions"]) > 1 for row in after) else ""
