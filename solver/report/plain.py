"""A solve and its nodes as plain dictionaries, ready for JSON."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from solver.errors import warnings_in
from solver.poker.cards import card_name
from solver.poker.names import PLAYER_NAMES

if TYPE_CHECKING:
    from solver.results.by_hand import ByHand
    from solver.results.node import Node, Side
    from solver.results.solution import Solution

Record = dict[str, Any]


def dumps(record: object) -> str:
    """Strict JSON: a NaN is a fault of ours, and must fail here rather than in a user's parser."""
    return json.dumps(record, allow_nan=False)


def by_player(pair: tuple[Any, Any]) -> Record:
    return dict(zip(PLAYER_NAMES, np.asarray(pair).tolist(), strict=True))


def by_hand(values: ByHand, decimals: int) -> Record:
    rounded = np.round(values.array.astype(np.float64), decimals) + 0.0  # no "-0.0"
    return dict(zip(values.hands, rounded.tolist(), strict=True))


def weights(values: ByHand, decimals: int) -> Record:
    """Weights keep significant digits instead of decimals, so that no hand rounds away."""
    digits = max(decimals, 1)
    return {
        hand: float(f"{weight:.{digits}g}")
        for hand, weight in zip(values.hands, values.array.tolist(), strict=True)
    }


def summary_record(solution: Solution) -> Record:
    """What `--json` prints. The spot inside it is a valid spot file."""
    root = solution.at("")
    record = {
        "method": solution.method,
        "algorithm": solution.algorithm,
        "updates": solution.updates,
        "bits": solution.bits,
        "iterations": solution.iterations,
        "stopped": solution.stopped,
        "exploitability": solution.exploitability,
        "exploitability_pct": solution.exploitability_pct,
        "ev": by_player(solution.ev),
        "best_response": solution.best_response and by_player(solution.best_response),
        "equity": by_player(solution.equity),
        "hands": by_player(solution.hands),
        "removed": by_player(solution.spot.removed),
        "board": [card_name(card) for card in solution.spot.cards],
        "actions": list(root.actions),
        "frequencies": root.frequencies.tolist(),
        "seconds": {"iterate": solution.seconds.iterate, "solve": solution.seconds.solve},
        "notes": list(solution.notes),
        "warnings": warnings_in(solution.notes),
        "spot": solution.spot.to_dict(),
    }
    if solution.risk_premium and solution.prize_equity and solution.spot.icm:
        record |= {
            "unit": solution.unit,
            "pot_worth": solution.pot_worth,
            "risk_premium": by_player(solution.risk_premium),
            "prize_equity": by_player(solution.prize_equity),
            "icm_error": solution.spot.icm.error,
        }
    if (quality := solution.quality).method.estimated:
        record |= {quality.method.gap_key: quality.gap_pct, "trace": None}
    if solution.trace is not None:
        record["trace"] = list(solution.trace)
    return record


def _side_record(side: Side, decimals: int) -> Record:
    return {
        "mean_ev": float(side.mean_ev),
        "mean_equity": float(side.mean_equity),
        "range": side.range_text,
        "weight": weights(side.weight, decimals),
        "ev": by_hand(side.ev, decimals),
        "equity": by_hand(side.equity, decimals),
    }


def worth_record(node: Node) -> Record:
    """What a node has only when it is played for prizes."""
    if node.unit == "chips":
        return {}
    return {"unit": node.unit, "pot_worth": by_player(node.pot_worth)}


def node_record(node: Node, decimals: int) -> Record:
    """One node: the strategy if it is a decision, and both players' ranges and values."""
    record: Record = {
        "line": node.line,
        "board": list(node.board),
        "kind": node.kind,
        "player": node.player,
        "pot": node.pot,
        **worth_record(node),
        "stacks": by_player(node.stacks),
        "probability": float(node.probability),
        "low_reach": bool(node.low_reach),
        "actions": list(node.actions),
    }
    if node.kind == "chance":
        record["cards"] = list(node.cards)
    if node.kind == "decision":
        record["frequencies"] = node.frequencies.tolist()
        record["strategy"] = by_hand(node.strategy, decimals)
        record["action_ev"] = by_hand(node.action_ev, decimals)
        record["ev"] = by_hand(node.ev, decimals)
        record["equity"] = by_hand(node.equity, decimals)
    record["oop"] = _side_record(node.oop, decimals)
    record["ip"] = _side_record(node.ip, decimals)
    return record
