"""Scoring a rule on a small search, where the values that it gets are estimates and partly old."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from metalearn.rule.trials import TARGET, Trial
from metalearn.value.data import draw_game
from metalearn.value.samples import thinned
from solver.engine.algorithms.classic import Rule
from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.kernels.records import LANES
from solver.engine.layout import Layout
from solver.search.depth_limited import DepthLimitedGame
from solver.search.estimates import EstimatedLeaves
from solver.search.flop import Flop
from solver.search.model import shipped_model
from solver.search.valuer import NetworkValuer

_TURN_STEP = 4  # it plays on every fourth turn
_LEAVES = range(3, 3 * LANES // 2 + 1)  # fewer teach little, and more take a second vector
_CHECKS, _WEIGHTS = np.array([56, 80]), np.array([0.4, 0.6])


class SearchTrial(Trial):
    """Its curve is the search gap, with the shipped value network."""

    rival = "the general meta"

    def __init__(self, flop: Flop) -> None:
        self._flop, self._valuer = flop, NetworkValuer(flop, shipped_model(), threads=1)
        self.layout = Layout(flop.first_street, np.float32, pooled=True)
        self.hands = self.layout.boards.counts[0].mean()
        self.cost = self.hands

    @cached_property
    def baseline(self) -> float:  # type: ignore[override]
        return self.iterations(shipped_rule())

    def curve(self, rule: Rule, checks: np.ndarray, stop: float = 0) -> np.ndarray:
        leaves = EstimatedLeaves(self._flop, self._valuer)
        limited = DepthLimitedGame(leaves, self.layout)
        learner, found = rule.start(limited.traverser, True, np.float32), []
        for check in checks:
            learner.advance(leaves.iteration, check - leaves.iteration)
            found.append(
                max(
                    100 * limited.gap(learner.tables.average) / self._flop.first_street.tree.pot,
                    1e-9,
                )
            )
            if found[-1] < stop:
                break
        return np.array(found)

    def loss(self, rule: Rule, long: bool) -> float:
        return float(np.log(self.curve(rule, _CHECKS * (1 + long)) + 0.2 * TARGET) @ _WEIGHTS)


def draw_search(rng: np.random.Generator, hands: int) -> SearchTrial:
    """A flop like those that the value network is trained on, with ranges thinned to `hands`."""
    while True:
        game = draw_game(rng)
        turns = slice(rng.integers(_TURN_STEP), None, _TURN_STEP)
        flop = Flop(thinned(rng, game, game.weights, hands), turns)
        if len(flop.leaves) in _LEAVES:
            return SearchTrial(flop)
