"""Settles the options that a solve left open, and lays its game out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from solver.betting.tree import SHOWDOWN
from solver.engine.algorithms.catalog import ALGORITHMS, NETWORKS, check_updates
from solver.engine.algorithms.classic import classic_rule
from solver.engine.algorithms.meta import LearnedRule
from solver.engine.algorithms.meta_file import SHIPPED, read_model, shipped_rule
from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.layout import Layout
from solver.errors import InputError
from solver.files import StrPath
from solver.games.game import Game
from solver.games.holdem import holdem
from solver.solving.options import SolverOptions, check_count, check_names, positive_number
from solver.solving.resources import Estimate, available_cores, measure
from solver.spot import Spot

WIDTHS = (16, 32, 64)
# Card removal subtracts; where it leaves less than this share of the deals, float32 is too coarse.
FEW_DEALS = 1e-2
NARROW_TARGET = 0.03  # percent of the pot: down to here meta loses little to 16-bit rounding
# Rounding grows with the most that can be won or lost, in pots, and so must the target.
NARROW_TARGET_A_POT = 1e-3
NARROW_STAKES = 250
NARROW_ROWS = 20_000  # smaller tables stay in the processor's cache at any width


@dataclass(frozen=True)
class Setup:
    layout: Layout
    algorithm: Algorithm
    updates: str
    bits: int
    threads: int
    spot: Spot | None  # a toy game has none
    isomorphism: bool
    provisional: bool = False  # whether 16 bits were chosen for a planned target

    @property
    def estimate(self) -> Estimate:
        return measure(self.layout, self.algorithm.tables, self.bits, self.threads)


def set_up(
    spot: Spot | Game, algorithm: str | Algorithm | None = None, **options: Unpack[SolverOptions]
) -> Setup:
    check_names(SolverOptions, options)
    bits = options.get("bits")
    if not isinstance(spot, Spot | Game):
        raise InputError(f"spot: give a Spot, not {type(spot).__name__}; Spot.load reads a file")
    if bits is not None and bits not in WIDTHS:
        raise InputError(f"bits: {bits!r} is not a table width; choose from 16, 32, 64")
    threads, merging = chosen_threads(options.get("threads")), merges_suits(options)
    game = holdem(spot, merging) if isinstance(spot, Spot) else spot
    given = spot if isinstance(spot, Spot) else None
    if (planned := options.get("planned_target")) is not None:
        planned = positive_number("planned_target", planned)
    free = bits is None
    if bits is None:
        bits = 64 if game.hole_cards == 1 or game.deals < FEW_DEALS else 32
    algorithm = chosen_algorithm(algorithm, options.get("model"))
    algorithm.check(game, bits)
    layout = Layout(game, np.float64 if bits == 64 else np.float32, algorithm.pooled)
    updates = check_updates(options.get("updates"), algorithm.updates)
    if free and bits == 32 and _narrows(layout, algorithm, updates, planned):
        return Setup(layout, algorithm, updates, 16, threads, given, merging, provisional=True)
    return Setup(layout, algorithm, updates, int(bits), threads, given, merging)


def _narrows(layout: Layout, algorithm: Algorithm, updates: str, target: float | None) -> bool:
    """A lock stays wide because 16 bits would round the probabilities that the user gave."""
    suited = isinstance(algorithm, LearnedRule) and updates == algorithm.updates
    large = layout.rows > NARROW_ROWS and not layout.game.locks
    return suited and large and target is not None and target >= narrow_target(layout.game)


def narrow_target(game: Game) -> float:
    """The smallest target that 16 bits reach about as soon as 32 do."""
    showdowns = (index for index, node in enumerate(game.tree.nodes) if node.kind == SHOWDOWN)
    stakes = max(map(abs, game.payoffs.listed(showdowns)), default=0.0)
    return max(NARROW_TARGET, NARROW_TARGET_A_POT * stakes) if stakes <= NARROW_STAKES else math.inf


def merges_suits(options: SolverOptions) -> bool:
    return (given := options.get("isomorphism")) is None or bool(given)


def chosen_threads(threads: int | None) -> int:
    return available_cores() if threads is None else check_count("threads", threads, 1)


def chosen_algorithm(
    algorithm: str | Algorithm | None, model: StrPath | None, shipped: Path = SHIPPED
) -> Algorithm:
    if isinstance(algorithm, Algorithm):
        return algorithm
    name = "meta" if algorithm is None else str(algorithm).lower()
    if name in NETWORKS:
        raise InputError(f"algorithm: {name} runs on torch; use metalearn.solve for it")
    if name == "meta":
        return shipped_rule(shipped) if model is None else read_model(model).rule
    rule = classic_rule(algorithm or name, ALGORITHMS)
    if model is not None:
        raise InputError(f"model: {rule.name} is not learned; drop the model or the algorithm")
    return rule
