"""Checks the options of a solve and settles those that were left open."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from solver.engine.algorithms.classic import Rule, check_updates, classic_rule
from solver.engine.algorithms.meta import LearnedRule
from solver.engine.algorithms.meta_file import read_model, shipped_rule
from solver.engine.algorithms.minimizer import Stepper
from solver.engine.layout import Layout
from solver.errors import InputError
from solver.games.game import Game
from solver.games.holdem import holdem
from solver.solving.resources import Estimate, available_cores, measure
from solver.spot import Spot

Algorithm = str | Rule | Stepper | None
Model = str | PathLike[str] | None

STORES = {16: np.int16, 32: np.float32, 64: np.float64}
NEURAL = ("noa", "noa+", "npcfr", "npcfr+", "snpcfr", "snpcfr+")
# Card removal subtracts; where it leaves less than this share of the deals, float32 is too coarse.
FEW_DEALS = 1e-2


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name}: {value!r} is not a whole number of at least {least}")
    return int(value)


def positive_number(name: str, value: Any) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 < float(value) < math.inf
    ):
        raise InputError(f"{name}: {value!r} is not a finite number above 0")
    return float(value)


@dataclass(frozen=True)
class Setup:
    layout: Layout
    algorithm: Rule | Stepper
    updates: str
    bits: int
    threads: int

    @property
    def estimate(self) -> Estimate:
        tables = self.algorithm.tables if isinstance(self.algorithm, Rule) else 1
        return measure(self.layout, tables, self.bits, self.threads)


def set_up(
    spot: Spot | Game,
    algorithm: Algorithm = None,
    updates: str | None = None,
    model: Model = None,
    threads: int | None = None,
    bits: int | None = None,
    isomorphism: bool = True,
) -> Setup:
    if not isinstance(spot, Spot | Game):
        raise InputError(f"spot: give a Spot, not {type(spot).__name__}; Spot.load reads a file")
    if bits is not None and bits not in STORES:
        raise InputError(f"bits: {bits!r} is not a table width; choose from 16, 32, 64")
    threads = available_cores() if threads is None else whole_number("threads", threads, 1)
    game = holdem(spot, isomorphism) if isinstance(spot, Spot) else spot
    if bits is None:
        bits = 64 if game.hole_cards == 1 or game.deals < FEW_DEALS else 32
    chosen = _choose(algorithm, model, game, bits)
    layout = Layout(game, np.float64 if bits == 64 else np.float32, isinstance(chosen, LearnedRule))
    return Setup(layout, chosen, check_updates(updates, chosen.updates), int(bits), threads)


def _choose(algorithm: Algorithm, model: Model, game: Game, bits: int) -> Rule | Stepper:
    if algorithm is None:
        # 16 bits have no room for a prediction.
        algorithm = "dcfr+" if model is None and bits == 16 else "meta"
    if isinstance(algorithm, Rule):
        return algorithm
    if not isinstance(algorithm, str) and isinstance(algorithm, Stepper):  # which is slow to test
        if game.to_come or game.locks:
            raise InputError(
                f"algorithm: {algorithm.name} solves rivers without locks; use meta or dcfr+ here"
            )
        return algorithm
    name = str(algorithm).lower()
    if name in NEURAL:
        raise InputError(f"algorithm: {name} runs on torch; use metalearn.solve for it")
    if name == "meta":
        if bits == 16:
            raise InputError("bits: meta needs 32 or 64; with 16, leave the algorithm out")
        return shipped_rule() if model is None else read_model(model).rule
    rule = classic_rule(algorithm, ("meta", *NEURAL))
    if model is not None:
        raise InputError(f"model: {rule.name} is not learned; drop the model or the algorithm")
    return rule
