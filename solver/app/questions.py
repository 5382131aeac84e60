"""What the page asks of a solution. Each answer is ready for JSON."""

from __future__ import annotations

from collections.abc import Sequence

from solver.betting.lines import join, walk_adding
from solver.errors import InputError
from solver.poker.cards import COMBOS, parse_card
from solver.report.plain import Record, by_player, node_record
from solver.results.node import Node
from solver.results.solution import Solution
from solver.view.streets import node_kind, pack_street

_DECIMALS = 7  # as in `metacfr show --json`


def _at(solution: Solution, line: str) -> Node:
    """A size that the tree lacks is added and answered."""
    added = walk_adding(solution.tree, solution.spot.cards, line)[1:]
    return solution.at(line, resolve=bool(added))


def street(solution: Solution, line: str) -> Record:
    """The betting round that starts at `line`, or after an added size, packed for the page."""
    boards: dict[str, str] = {}
    block = pack_street(solution, _at(solution, line), boards).block
    (board,) = boards.values()
    return {"street": block, "board": board}


def node(solution: Solution, line: str) -> Record:
    found = _at(solution, line)
    return node_record(found, _DECIMALS) | {"solved_again": found.solved_again}


def _chance_of(card: str, dealing: Node) -> float:
    """That the card comes, which it cannot if either player holds it."""
    held = sum(
        side.share.array[(COMBOS[side.share.combos] == parse_card(card)).any(axis=1)].sum()
        for side in (dealing.oop, dealing.ip)
    )
    return max(1 - float(held), 0) / (len(dealing.cards) - 4)


def runouts(solution: Solution, line: str, after: str, cards: Sequence[str]) -> Record:
    """The decision that follows each of `cards`, or every card, and then the actions `after`."""
    dealing = _at(solution, line)
    if node_kind(dealing.position.tree, dealing.index) != "chance":
        raise InputError(f"line {line!r}: no card with more betting is due here; end it at a call")
    rows = {}
    for card in cards or dealing.cards:
        first = _at(solution, join(dealing.line, card))
        there = _at(solution, join(first.line, after))
        if there.player is None:
            raise InputError(f"after {after!r}: nobody acts there; name actions up to a decision")
        onward = there.probability / first.probability if first.probability else 0
        rows[first.board[-1]] = {
            "chance": _chance_of(first.board[-1], dealing) * onward,
            "probability": there.probability,
            "low_reach": bool(there.low_reach),
            "frequencies": there.frequencies.tolist(),
            "equity": by_player((there.oop.mean_equity, there.ip.mean_equity)),
            "ev": by_player((there.oop.mean_ev, there.ip.mean_ev)),
        }
    decision = {"player": there.player, "actions": there.actions, "pot": there.pot}
    return {"line": dealing.line, "board": dealing.board, **decision, "cards": rows}
