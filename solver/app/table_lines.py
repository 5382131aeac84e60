"""What the page asks of a solved table. Each answer is ready for JSON."""

from __future__ import annotations

import numpy as np

from solver.app.forms import QUICK_TABLE_BYTES
from solver.errors import WARNING, InputError, in_field, quoted
from solver.methods import estimate
from solver.play.effort import Budget
from solver.play.hand import Hand
from solver.play.preflop import Preflop, Preflops
from solver.play.preflop_lines import line_at
from solver.play.streets import playable
from solver.poker.cards import parse_cards
from solver.preflop.layout import placed_locks
from solver.preflop.lines import flop_seats, walk
from solver.preflop.solution import TableNode, TableSolution, range_text
from solver.preflop.table import Table
from solver.preflop.tree import Tree
from solver.report.plain import Record
from solver.report.table_plain import ENDING_NAMES, table_facts
from solver.results.quality import EXACT, SEARCH

_DECIMALS = 7  # as in `metacfr preflop --json`
_IN_CHIPS = (
    f"{WARNING}this flop is searched in chips, and not for the prizes, as an exact solve of it "
    "would be large"
)


def _on_the_menu(solution: TableSolution, hand: Hand) -> Preflop:
    """As much of the hand as the table's own solve has."""
    lines = (line_at(solution.table, hand.steps[:n], None) for n in range(len(hand.steps), -1, -1))
    line = next(line for line in lines if line.usual)
    return Preflop(solution, line, line.menu)


def _followed(own: Preflop, preflops: Preflops, hand: Hand) -> Preflop:
    """The table's own solve if it has the line, and otherwise the one that `advise` would use."""
    if len(own.line.moves) == len(hand.steps):
        return own
    preflops.add(own.solution)
    return preflops.solve(own.solution.table, hand.steps, Budget.starting(None), asking=hand.seat)


def _box(hand: Hand, node: TableNode) -> Record:
    """A decision as the strip shows it."""
    assert hand.seat is not None
    return {
        "line": hand.line,
        "seat": hand.player,
        "stack": hand.stacks[hand.seat],
        "pot": hand.pot,
        "actions": [playable(hand, label) for label in node.actions],
        "frequencies": node.frequencies.tolist(),
        "locked": bool(node.locked.any()),
    }


def _path(own: Preflop, found: Preflop, hand: Hand) -> list[Record]:
    """Up to an action that the table lacks, the decisions are those of its own solve."""
    boxes, usual = [], len(own.line.moves)
    for count, (before, step) in enumerate(hand.decisions()):
        preflop = own if count <= usual else found
        box = _box(before, preflop.nodes[count])
        taken = step.label if count == usual else box["actions"][preflop.places[count]]
        boxes.append(box | {"taken": taken})
    return boxes


def _ahead(hand: Hand, node: TableNode) -> list[Record]:
    """The decisions that follow if everyone folds in turn."""
    boxes = []
    while node.actions[:1] == ("fold",) and (node := node.children()[0]).seat:
        boxes.append(_box(hand := hand.play("fold"), node))
    return boxes


def _rounded(values: np.ndarray) -> list[float]:
    return (values.astype(float).round(_DECIMALS) + 0.0).tolist()


def _split(table: Table, line: str) -> tuple[Hand, Hand]:
    """A line's hand before the flop, and the whole one."""
    whole = Hand(table, line)
    return Hand(table, "/".join(step.label for step in whole.steps if not step.street)), whole


def view(solution: TableSolution, preflops: Preflops, line: str) -> Record:
    """The node at the end of the betting before the flop in `line`, and the way there."""
    hand, whole = _split(solution.table, line)
    own = _on_the_menu(solution, hand)
    found = _followed(own, preflops, hand)
    node, again = found.nodes[-1], found is not own
    record: Record = {"line": hand.line, "seat": None, "pot": hand.pot, "actions": []}
    if node.seat:
        record |= _box(hand, node) | {"to_call": hand.to_call, "raises": hand.raise_limits}
        record |= {"strategy": _rounded(node.strategy), "action_ev": _rounded(node.action_ev)}
    else:
        record["ending"] = ENDING_NAMES[str(node.ending)]
        record["has_flop"] = node.ending == "heads_up_flop"
    # An all-in after the flop is for the effective stack in a spot, and for the seat's own here.
    later = ["allin" if word.startswith("allin") else word for word in whole.line.split("/")]
    return record | {
        "named_line": node.named_line,
        "ranges": {hand.names[seat]: _rounded(node.range(hand.names[seat])) for seat in hand.live},
        "probability": node.probability,
        "low_reach": node.low_reach,
        "solved_again": again,
        "notes": list(found.notes()) if again else [],
        "path": _path(own, found, hand),
        "ahead": _ahead(hand, node),
        "flop": whole.board[:6],
        "after": "/".join(later[len(hand.steps) + 1 :]),
    }


def flop(solution: TableSolution, preflops: Preflops, line: str, board: str) -> Record:
    """The spot that a line leads to, and how to solve it."""
    hand, _ = _split(solution.table, line)
    with in_field("board"):
        if len(parse_cards(board)) != 3:
            raise InputError(f"{quoted(board)} is not a flop; give three cards, as in Ks9h5s")
    found = _followed(_on_the_menu(solution, hand), preflops, hand)
    end = found.nodes[-1].line
    spot, method = found.solution.spot(end, board), SEARCH
    if spot.icm and estimate(spot).total_bytes <= QUICK_TABLE_BYTES:
        method = EXACT
    elif spot.icm:
        spot = found.solution.spot(end, board, icm=None).with_notes([*spot.notes, _IN_CHIPS])
    entered = {step.seat for step in hand.steps if step.verb != "fold"}
    steps = [(at, step) for at, step in hand.decisions() if step.seat in entered]
    return {
        "spot": spot.to_dict(),
        "notes": list(dict.fromkeys(spot.notes)),
        "method": method.name,
        "seats": [hand.names[seat] for seat in flop_seats(found.solution.layout.tree, end)[1]],
        "line": hand.line,
        "steps": [[at.player, step.label, at.line] for at, step in steps],
    }


def check(keys: Record) -> Record:
    """What a table's form means. A lock's `shares` are `[action, class]`, or -1 where free."""
    try:
        table = Table.from_dict(keys)
        locks = []
        if table.locks:
            tree = Tree(table)
            placed_locks(tree, table.locks)  # so that an error has the number of its lock
        for lock in table.locks:
            node = walk(tree, lock.line)
            shares, actions = placed_locks(tree, [lock])[node], tree.labels(node)
            texts = [range_text(np.maximum(row, 0)) for row in shares]
            about = {"seat": table.names[tree.seat[node]], "actions": actions}
            locks.append(about | {"shares": _rounded(shares), "texts": texts})
    except InputError as error:
        return {"error": str(error)}
    return {"error": None, "facts": list(table_facts(table)), "locks": locks}
