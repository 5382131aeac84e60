"""Lines before the flop: `fold/raise 2.5/fold/call`, or by seat, `CO raise/BB call`."""

from __future__ import annotations

import re

from solver.betting.lines import match_action
from solver.errors import InputError, in_field, quoted
from solver.preflop.betting import OVER, usual_words
from solver.preflop.seats import find_seat, is_seat_name
from solver.preflop.table import without_unit
from solver.preflop.tree import Tree


def full_line(tree: Tree, node: int) -> str:
    return "/".join(tree.move_to(step).label for step in tree.path(node))


def named_steps(tree: Tree, node: int) -> list[str]:
    """Each action on the way, with its seat, but for the folds of those who never entered."""
    steps = []
    for step in tree.path(node):
        above, move = tree.parent[step], tree.move_to(step)
        if move.verb != "fold" or tree.last_move[above, tree.seat[above]] >= 0:
            steps.append(f"{tree.table.names[tree.seat[above]]} {move.label}")
    return steps


def named_line(tree: Tree, node: int) -> str:
    """A line that `walk` follows back to the node: it ends with the seat that acts there."""
    steps = named_steps(tree, node)
    if tree.seat[node] != OVER:
        steps.append(tree.table.names[tree.seat[node]])
    elif tree.move_to(node).verb == "fold":
        last = f"{tree.table.names[tree.seat[tree.parent[node]]]} fold"
        steps += [last] * (steps[-1:] != [last])
    return "/".join(steps)


def _place(tree: Tree, node: int) -> str:
    steps = named_steps(tree, node)
    return f"after {'/'.join(steps)}" if steps else "when it is first in"


def find_action(tree: Tree, node: int, text: str) -> int:
    """The position of a typed action. `raise` is also an all-in, where that is the only raise."""
    labels, word = tree.labels(node), usual_words(without_unit(str(text)))
    position = match_action(labels, word)
    if position is None and word == "raise" and not any(word in label for label in labels):
        position = match_action(labels, "allin")
    if position is None:
        table, seat = tree.table, tree.seat[node]
        mend = f"choose from {', '.join(labels)}"
        if any(map(is_seat_name, re.findall(r"\w+", word))):
            mend = "put a / between actions, as in 'BTN raise/BB call'"
        elif word == "call" and "check" not in labels:
            key = "limps" if tree.bets[node].max() == max(table.blinds) else "cold_calls"
            allowed = seat in getattr(table, key)
            mend += ", or raise `max_players`" if allowed else f", or add it to `{key}`"
        raise InputError(
            f"{table.names[seat]} has no action {quoted(text)} {_place(tree, node)}; {mend}"
        )
    return position


def _folded_to(tree: Tree, node: int, seat: int) -> int:
    """Where play is once those before `seat` have folded. With OVER, all who can do so."""
    names = tree.table.names
    while tree.seat[node] not in (seat, OVER):
        if tree.moves(node)[0].verb != "fold":
            break
        node = tree.first[node]
    if seat not in (OVER, tree.seat[node]):
        live = tree.live_seats(node)
        cause = "it is all-in, or the betting is over" if seat in live else "it folded"
        cause = "all the others have folded" if live == [seat] else cause
        raise InputError(f"{names[seat]} has no turn there, as {cause}; name seats as they act")
    return int(node)


def walk(tree: Tree, line: str) -> int:
    """The node of a typed line."""
    if not isinstance(line, str):
        raise InputError(f"line: {quoted(line)} is not text; write one such as 'BTN raise/BB call'")
    node = 0
    with in_field(f"line {quoted(line, 200)}"):
        for token in filter(None, map(str.strip, line.split("/"))):
            name, *rest = token.split(None, 1)
            if is_seat_name(name):
                node = _folded_to(tree, node, find_seat(tree.table.names, name))
                if not rest:
                    continue
                token = rest[0]
            if tree.seat[node] == OVER:
                raise InputError(f"the betting is over {_place(tree, node)}; drop {quoted(token)}")
            node = int(tree.first[node] + find_action(tree, node, token))
    return node


def flop_seats(tree: Tree, line: str) -> tuple[int, list[int]]:
    """The node and the two seats, OOP first, of a line to a flop. Those still to act fold."""
    node, table = _folded_to(tree, walk(tree, line), OVER), tree.table
    seats = [seat for seat in table.postflop_order if seat in tree.live_seats(node)]
    names = [table.names[seat] for seat in seats]
    with in_field(f"line {quoted(line, 200)}"):
        if tree.seat[node] != OVER:
            seat = table.names[tree.seat[node]]
            raise InputError(f"{seat} is still to act; add its action, as in '{seat} check'")
        if len(seats) != 2:
            who = f"{', '.join(names)} see the flop" if seats[1:] else f"{names[0]} takes the pot"
            raise InputError(f"{who}, and a spot has two players; end the line with one call")
    return node, seats
