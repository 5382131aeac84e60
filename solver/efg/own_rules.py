"""A rule that a user writes as a state and an update, which runs in Python between the passes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.efg import kernels
from solver.efg.game import ExtensiveGame
from solver.efg.layout import Layout
from solver.efg.play import UNREACHED, Play, call
from solver.engine.algorithms.averaging import shares
from solver.engine.algorithms.catalog import check_updates
from solver.engine.algorithms.coefficients import check_name, check_power
from solver.engine.algorithms.minimizer import Algorithm
from solver.errors import InputError


@dataclass(frozen=True, eq=False)
class UpdateRule(Algorithm):
    name: str
    init: Callable[[Any], Any]
    update: Callable[[Any, Any, int], tuple[Any, Any]]
    power: float
    updates: str
    asarray: Callable[[np.ndarray], Any]

    def check(self, game: Any, bits: int) -> None:
        raise InputError(
            f"algorithm: {self.name} runs in Python, so only on a game from read_game or "
            "build_game; write it with coefficient_rule to run it here"
        )

    def start(self, *args: Any, **options: Any) -> Any:
        self.check(None, 0)


def update_rule(
    name: str,
    init: Callable[[Any], Any],
    update: Callable[[Any, Any, int], tuple[Any, Any]],
    *,
    gamma: float = 1,
    updates: str = "alternating",
    asarray: Callable[[np.ndarray], Any] = np.asarray,
) -> UpdateRule:
    """A rule for any game, in NumPy or, with `asarray=torch.as_tensor`, in torch.

    Each player has a state, which starts as `init(legal)`. `update(regret, state, t)` gets the
    instantaneous regret of iteration t = 1, 2, ... and returns `(weights, state)`. The next
    strategy is proportional to the positive part of the weights. Arrays are `[infostate, action]`,
    and `legal` is false where an infostate lacks the action. Iterate t enters the average with
    weight `t ** gamma`.
    """
    for field, function in ("init", init), ("update", update), ("asarray", asarray):
        if not callable(function):
            raise InputError(f"{field}: give a function, not {type(function).__name__}")
    power, order = check_power("gamma", gamma, least=0), check_updates(updates, "alternating")
    return UpdateRule(check_name(name), init, update, power, order, asarray)


class UpdatePlay(Play):
    def __init__(
        self, game: ExtensiveGame, layout: Layout, rule: UpdateRule, alternating: bool, threads: int
    ) -> None:
        super().__init__(layout, threads, UNREACHED, own_policy=False)
        self._rule, self._turns = rule, [(0,), (1,)] if alternating else [(0, 1)]
        padded = [each.padded(each.counts.max(initial=1)) for each in game.players]
        self._legal = [sequences > 0 for sequences in padded]
        self._slots = [placed.slots[each] for placed, each in zip(layout, padded, strict=True)]
        self._strategies = [legal / legal.sum(1, keepdims=True) for legal in self._legal]
        self._states = [rule.init(rule.asarray(legal.copy())) for legal in self._legal]

    def advance(self, done: int, count: int) -> None:
        for t in range(done + 1, done + count + 1):
            share = shares(self._rule.power, np.array(float(t)))
            for players in self._turns:
                for player in players:
                    self.value_terminals(player)
                for player in players:
                    self._learn(player, t, share)

    def _learn(self, player: int, t: int, share: np.ndarray) -> None:
        side, legal, slots = self.sides[player], self._legal[player], self._slots[player]
        side.average[:] += share * (side.plan - side.average)
        if not legal.size:
            return
        call(kernels.ascend, side.tiles, side.policy, side.value, self.noise, False)
        values = side.value[slots]
        regret = (values - (self._strategies[player] * values).sum(1, keepdims=True)) * legal
        answer = self._rule.update(self._rule.asarray(regret), self._states[player], t)
        weights = self._weights(answer, legal, t)
        weights = np.where(weights.sum(1, keepdims=True) > UNREACHED, weights, legal)
        strategy = weights / weights.sum(1, keepdims=True)
        self._strategies[player], self._states[player] = strategy, answer[1]
        side.policy[slots[legal]] = strategy[legal]
        call(kernels.descend, side.tiles, side.policy, side.plan, self.noise)

    def _weights(self, answer: Any, legal: np.ndarray, t: int) -> np.ndarray:
        fault = f"algorithm: in iteration {t} the update of {self._rule.name}"
        if not isinstance(answer, tuple) or len(answer) != 2:
            raise InputError(f"{fault} did not return a pair; return (weights, state)")
        given = answer[0].detach().cpu() if hasattr(answer[0], "detach") else answer[0]
        weights = np.asarray(given).astype(np.float64)
        if weights.shape != legal.shape:
            raise InputError(
                f"{fault} gave weights of shape {weights.shape}; give the regret's, {legal.shape}"
            )
        weights = np.where(legal, np.maximum(weights, 0), 0)
        if not np.isfinite(weights.sum(1)).all():
            raise InputError(f"{fault} gave weights that are not finite; keep them from overflow")
        return weights
