"""One board's work, as a worker does it. All travels in the task, but for a model file."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from solver.betting.lines import join
from solver.errors import InputError
from solver.files import file_hash
from solver.methods import Running, start
from solver.poker.cards import COMBOS, parse_board
from solver.poker.hand_types import MADE_HANDS, made_hands
from solver.report.plain import Record, by_hand, by_player, summary_record, worth_record
from solver.solving.options import RunOptions, SolveOptions, check_names, opening, pick
from solver.spot import Spot

if TYPE_CHECKING:
    from solver.results.node import Node
    from solver.results.solution import Solution


class Task(NamedTuple):
    spot: Spot
    options: dict[str, Any]  # those of `solve`
    stepper: Callable[[Spot], Any] | None  # makes the algorithm, for one from outside `solver`
    save: bool
    model_hash: str | None = None  # of the model file, where and when the batch began

    def solve(self) -> tuple[Running, Solution]:
        options = dict(self.options)
        named = options.pop("algorithm", None)
        check_names(SolveOptions, options)
        algorithm = self.stepper(self.spot) if self.stepper else named
        solver = start(self.spot, algorithm, **opening(options))
        if self.model_hash and file_hash(options["model"]) != self.model_hash:
            raise InputError(
                f"model: the worker's {options['model']} holds other weights than the batch began "
                "with; copy the file to it again"
            )
        solution = solver.run(**pick(RunOptions, options))
        if solution.stopped == "interrupt":  # a half-solved board must never count as finished
            raise KeyboardInterrupt
        return solver, solution


def deals(weights: np.ndarray) -> float:
    """The total weight of the pairs of hands that can be dealt from `[player, combo]`."""
    oop, ip = weights
    oop_cards, ip_cards = (np.bincount(COMBOS.ravel(), np.repeat(w, 2), 52) for w in (oop, ip))
    return float(oop.sum() * ip.sum() - oop_cards @ ip_cards + oop @ ip)


def _split_by_made_hand(node: Node) -> Record:
    """The acting player's share, values and play for each made hand in the range."""
    side = node.oop if node.player == "oop" else node.ip
    made = made_hands(parse_board("".join(node.board)), COMBOS[side.share.combos])
    split = {}
    for index, name in enumerate(MADE_HANDS):
        shares = side.share.array * (made == index)
        if (share := float(shares.sum())) > 0:
            split[name] = {
                "share": share,
                "equity": float(shares @ side.equity.array) / share,
                "ev": float(shares @ side.ev.array) / share,
                "frequencies": (shares @ node.strategy.array / share).tolist(),
            }
    return split


def _first_street(solution: Solution, line: str = "") -> dict[str, Record]:
    """Every decision before the next card, by line."""
    node = solution.at(line)
    if node.kind != "decision":
        return {}
    records = {
        line: {
            "player": node.player,
            "pot": node.pot,
            **worth_record(node),
            "probability": float(node.probability),
            "ev": by_player((node.oop.mean_ev, node.ip.mean_ev)),
            "equity": by_player((node.oop.mean_equity, node.ip.mean_equity)),
            "actions": list(node.actions),
            "frequencies": node.frequencies.tolist(),
            "made_hands": _split_by_made_hand(node),
            "strategy": by_hand(node.strategy, 4),
        }
    }
    for action in node.actions:
        records |= _first_street(solution, join(line, action))
    return records


def solve_board(task: Task) -> tuple[Record, bytes | None]:
    """The board's result, and its small save if the task asks for one."""
    solver, solution = task.solve()
    result = summary_record(solution) | {"deals": deals(task.spot.weights)}
    result["nodes"] = _first_street(solution)
    if not task.save:
        return result, None

    from solver.storage import save

    save(solver, file := io.BytesIO(), small=True)
    return result, file.getvalue()
