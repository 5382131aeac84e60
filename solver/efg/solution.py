"""The result of solving an `ExtensiveGame`."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solver.efg.game import ExtensiveGame, Infostates
from solver.efg.openspiel import policy_of
from solver.efg.play import UNREACHED
from solver.files import StrPath, atomic_write
from solver.results.solution import Check, Seconds

JSON_VERSION = 1
Strategy = dict[str, dict[str, float]]  # by infostate, and then by action


def probabilities_of(player: Infostates, plan: np.ndarray, noise: float = UNREACHED) -> np.ndarray:
    """By sequence. An infostate whose weights sum to no more than `noise` is played uniformly."""
    owners = np.repeat(np.arange(len(player.names)), player.counts)
    totals = np.bincount(owners, plan[1:])[owners]
    uniform = 1 / player.counts[owners]
    return np.append(1.0, np.divide(plan[1:], totals, out=uniform, where=totals > noise))


@dataclass(frozen=True, eq=False, kw_only=True)
class GameSolution:
    """Amounts are in the game's own payoffs."""

    game: ExtensiveGame
    algorithm: str
    updates: str
    iterations: int
    value: float  # the first player's, under the strategy
    exploitability: float  # the mean of what the two players gain by a best response
    seconds: Seconds
    stopped: str
    checks: list[Check] = field(repr=False)
    trace: list[float] | None = field(repr=False)
    notes: tuple[str, ...]
    plans: tuple[np.ndarray, ...] = field(repr=False)  # each player's average, by sequence

    @functools.cached_property
    def _by_sequence(self) -> list[np.ndarray]:
        return list(map(probabilities_of, self.game.players, self.plans))

    @functools.cached_property
    def strategy(self) -> tuple[Strategy, ...]:
        """`strategy[player][infostate][action]` is a probability."""

        def named(player: Infostates, probabilities: np.ndarray) -> Strategy:
            shares = iter(probabilities[1:].tolist())
            return {
                name: {action: next(shares) for action in actions}
                for name, actions in zip(player.names, player.actions, strict=True)
            }

        return tuple(map(named, self.game.players, self._by_sequence))

    def openspiel_policy(self) -> Any:
        """The strategy as a `Policy`. Its `game` is turn-based, even if the given one was not."""
        return policy_of(self.game, self._by_sequence)

    def to_dict(self) -> dict[str, Any]:
        """What `metacfr solve --json` prints."""
        copied = ("algorithm", "updates", "iterations", "stopped", "value", "exploitability")
        return {
            "version": JSON_VERSION,
            "game": self.game.name,
            "histories": self.game.histories,
            "payoff_range": self.game.payoff_range,
            **{name: getattr(self, name) for name in copied},
            "seconds": self.seconds._asdict(),
            "notes": list(self.notes),
            **({} if self.trace is None else {"trace": self.trace}),
            "strategy": list(self.strategy),
        }

    def plot(self, path: StrPath) -> None:
        """Write a PNG of each measurement of exploitability. A traced run has one an iteration."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(7, 4.4), layout="constrained")
        axes = figure.subplots()
        checks = [check for check in self.checks if check.iteration] or self.checks
        iterations, _, gaps = zip(*checks, strict=True)
        axes.plot(iterations, gaps, color="#0072B2", marker="o" if len(checks) < 40 else "")
        axes.set_title(f"{self.algorithm} on {self.game.name[:60]}", parse_math=False)
        axes.set(xlabel="iteration", xscale="log" if self.iterations else "linear")
        axes.set(ylabel="exploitability", yscale="log" if max(gaps) > 0 else "linear")
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        with atomic_write(path) as file:
            figure.savefig(file, format="png", dpi=100)
