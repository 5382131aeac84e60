"""A solve as the page's blocks: one for each betting round, and one for each board.

Per-hand values are rounded to the digits that the page shows and stored as rows of integers, with
each player's hands in order of strength.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.betting.lines import ev_decimals, join, walk
from solver.betting.tree import CHANCE, DECISION, FOLD, KIND_NAMES, Tree
from solver.poker.cards import COMBOS
from solver.poker.hand_types import draws, made_hands
from solver.report.plain import Record
from solver.report.tournament import stacks_after
from solver.results.position import LOW_REACH
from solver.results.rounds import Ranges, Round
from solver.view.document import pack

if TYPE_CHECKING:
    from solver.results.node import Node
    from solver.results.solution import Solution
    from solver.spot import Spot

WEIGHT_DECADES = 60  # smaller weights are stored as 10 to the minus this
_SHARE_STEPS = 1000
_TRACE = 1e-4  # of the heaviest weight at the node


class Street(NamedTuple):
    block: str
    choice: Record  # its first decision, or the one after that if OOP can only check
    chances: list[str]  # the lines where it ends with a card to come and more betting


def _ev_steps(decimals: int) -> int:
    """A single hand's EV has one decimal fewer than a range's: the last is noise, and is bulky."""
    return 10 ** max(decimals - 1, 0)


def weight_codes(weights: NDArray[np.float64]) -> NDArray[np.int64]:
    """`[node, hand]` weights as rising integers (`weightOf` in model.js). Only 0 gives 0.

    They keep three significant digits, but one for the traces that early iterations leave.
    """
    floored = np.maximum(weights, 10.0 ** (1 - WEIGHT_DECADES))
    decade = np.floor(np.log10(floored))
    step = np.where(weights < _TRACE * weights.max(axis=1, keepdims=True, initial=0), 100, 1)
    digits = step * np.rint(floored / 10 ** (decade - 2) / step)
    codes = 900 * (decade + WEIGHT_DECADES) + digits - 100
    return np.where(weights > 0, codes, 0).astype(np.int64)


def node_kind(tree: Tree, index: int) -> str:
    """`allin` for a chance node that only leads to a showdown."""
    node = tree.nodes[index]
    if node.kind == CHANCE and tree.nodes[node.children[0]].kind != DECISION:
        return "allin"
    return KIND_NAMES[node.kind]


def pot_shares(tree: Tree, index: int) -> list[float]:
    """What each action adds beyond a call, as a share of the pot after calling."""
    faced = max(tree.nodes[index].spent)
    added = [max(tree.nodes[child].spent) - faced for child in tree.nodes[index].children]
    return [round(chips / (tree.pot + 2 * faced), 4) for chips in added]


class _Rows:
    """The rows of one block, each known by its place and its first value.

    Many are stored once for several uses: a range or an equity that an action leaves alone, and the
    EV of an action, which is the EV after it less its cost.
    """

    def __init__(self) -> None:
        self.rows: list[NDArray[np.int64]] = []
        self._places: dict[bytes, int] = {}

    def add(self, rows: NDArray[np.number], scale: float = 1) -> list[tuple[int, int]]:
        whole = np.rint(rows * scale).astype(np.int64)
        names = []
        for row, first in zip(whole - whole[:, :1], whole[:, :1].sum(axis=1).tolist(), strict=True):
            place = self._places.setdefault(row.tobytes(), len(self.rows))
            if place == len(self.rows):
                self.rows.append(row)
            names.append((place, first))
        return names


def _board_block(betting: Round) -> str:
    rows = []
    for side in betting.sides:
        hands = COMBOS[side.combos].astype(np.int64)
        rows += [*hands.T, made_hands(betting.cards, hands), draws(betting.cards, hands)]
    return pack({}, rows)


def _side_records(side: Ranges, decimals: int, rows: _Rows) -> list[Record]:
    # Means get spare digits, as the page rounds them again.
    columns = {
        "meanEv": (side.share * side.ev).sum(axis=1).round(decimals + 3).tolist(),
        "meanEquity": (side.share * side.equity).sum(axis=1).round(6).tolist(),
        "weight": rows.add(weight_codes(side.weight)),
        "equity": rows.add(side.equity, _SHARE_STEPS),
        "ev": rows.add(side.ev, _ev_steps(decimals)),
    }
    return [dict(zip(columns, node, strict=True)) for node in zip(*columns.values(), strict=True)]


def _node_records(spot: Spot, betting: Round, decimals: int, rows: _Rows) -> list[Record]:
    tree, probabilities, records = betting.tree, betting.probabilities(), []
    added = bool(betting.first.position.entry.line)
    # After an added size the chances say nothing by themselves, as it is taken for granted.
    least = LOW_REACH * (betting.first.probability if added else 1)
    sides = [_side_records(side, decimals, rows) for side in betting.sides]
    for index, *both in zip(betting.indices, *sides, strict=True):
        node = tree.nodes[index]
        record = {
            "line": betting.lines[index],
            "kind": node_kind(tree, index),
            "player": node.player if node.kind == DECISION else None,
            "actions": tree.actions(index),
            "pot": tree.pot + sum(node.spent),
            "stacks": stacks_after(spot, node.spent),
            "probability": float(f"{probabilities[index]:.3g}"),
            "lowReach": probabilities[index] < least or (added and bool(betting.first.low_reach)),
            "sides": both,
        }
        if added:
            record["added"] = True
        if betting.first.unit != "chips":
            record["potWorth"] = [float(f"{worth:.7g}") for worth in betting.pot_worth(index)]
        if node.kind == FOLD:
            record["folded"] = node.player
        elif node.kind == DECISION:
            record |= {
                "potShares": pot_shares(tree, index),
                "frequencies": betting.frequencies(index).round(3).tolist(),
                "strategy": rows.add(betting.strategies[index], _SHARE_STEPS),
                "actionEv": rows.add(betting.action_ev(index), _ev_steps(decimals)),
            }
        records.append(record)
    return records


def _locked_lines(spot: Spot, tree: Tree) -> set[str]:
    written = {lock.line for lock in spot.locks}
    return {"/".join(step.token for step in walk(tree, spot.cards, line)) for line in written}


def _first_choice(nodes: list[Record]) -> Record:
    if tuple(nodes[0]["actions"]) != ("check",):
        return nodes[0]
    after = next(node for node in nodes if node["line"] == join(nodes[0]["line"], "check"))
    return after if len(after["actions"]) > 1 else nodes[0]


def pack_street(solution: Solution, line: Node | str, boards: dict[str, str]) -> Street:
    """The betting round that starts at `line`. Its board's block goes into `boards`, under the
    cards dealt since the root."""
    betting, rows = Round(solution, line), _Rows()
    board = "".join(betting.first.board)
    if (dealt := "".join(betting.first.board[len(solution.spot.cards) :])) not in boards:
        boards[dealt] = _board_block(betting)
    decimals = ev_decimals(solution.spot.pot_worth)
    nodes = _node_records(solution.spot, betting, decimals, rows)
    locked = _locked_lines(solution.spot, solution.tree)
    nodes = [node | {"locked": True} if node["line"] in locked else node for node in nodes]
    chances = [node["line"] for node in nodes if node["kind"] == "chance"]
    header = {"board": board, "unit": solution.unit, "decimals": decimals, "nodes": nodes}
    return Street(pack(header, rows.rows), _first_choice(nodes), chances)
