"""Running a rule on a training spot through the compiled solver, and scoring it."""

from __future__ import annotations

import functools

import numpy as np

from solver.engine.algorithms.classic import RULES, Minimizer, Rule, write_tasks
from solver.engine.kernels.records import BEST, EXPECTED, TASK
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser
from solver.games.game import Game

TARGET = 0.1  # percent of the pot
_CHECKS = np.unique(np.geomspace(4, 1000, 40).astype(int))
# A run is judged at these shares of its length, with these weights.
_SHARES, _WEIGHTS = np.array([0.25, 0.5, 0.75, 1.0]), np.array([0.1, 0.2, 0.35, 0.35])
_LONGEST = 512  # iterations in a training run


@functools.cache
def _blank_tasks(count: int) -> np.ndarray:
    return write_tasks(RULES["dcfr+"], True, 0, count).view(np.uint8)


def _tasks(rule: Rule, count: int) -> np.ndarray:
    """As `write_tasks`, without working out again what no rule changes."""
    tasks = _blank_tasks(count).copy().view(TASK)
    rule.fill(tasks, np.arange(1.0, count + 1)[:, None])
    return tasks


class Trial:
    """One game, built once and solved many times. Use it from one thread at a time."""

    rival = "dcfr or dcfr+"  # whose iterations are the `baseline`

    def __init__(self, game: Game, narrow: bool = False) -> None:
        """With `narrow` the learned rule keeps 16-bit tables."""
        self._narrow = narrow
        self.layout = Layout(game, np.float32, pooled=True)
        self._traverser = Traverser(self.layout, threads=1)
        self.baseline = min(self.iterations(RULES[name]) for name in ("dcfr", "dcfr+"))
        self.cost = (self.layout.rows + 100) * self.baseline
        self.hands = self.layout.boards.counts[0].mean()

    def curve(self, rule: Rule, checks: np.ndarray, stop: float = 0) -> np.ndarray:
        """Exploitability in percent of the pot at each check, until it is below `stop`."""
        game, run = self.layout.game, self._traverser
        store = rule.store(16 if self._narrow and rule.pooled else 32)
        minimizer, done, found = Minimizer(run, rule, True, store), 0, []
        # A rule with a lead needs no mending between calls, and its tasks can be written once.
        tasks = _tasks(rule, checks[-1]) if rule.lead else None
        for check in checks:
            if tasks is None:
                minimizer.advance(done, check - done)
            else:
                run.run(minimizer.tables, tasks[done:check].reshape(-1))
            average, done, pot = minimizer.tables.average, check, game.payoffs.pot
            shared = pot if game.payoffs.constant_sum else run.values(average, EXPECTED).sum()
            found.append(max(50 * (run.values(average, BEST).sum() - shared) / pot, 1e-9))
            if found[-1] < stop:
                break
        return np.array(found)

    def iterations(self, rule: Rule) -> float:
        """How many it takes to reach the target, between checks that are 15% apart."""
        gaps = self.curve(rule, _CHECKS, TARGET)
        checks = _CHECKS[: len(gaps)]
        last = slice(None, -3, -1)
        return float(np.exp(np.interp(np.log(TARGET), np.log(gaps[last]), np.log(checks[last]))))

    def loss(self, rule: Rule, long: bool) -> float:
        """The mean log exploitability, around where a good rule meets the target or far past it.

        A floor keeps a spot that is already solved from counting for more and more.
        """
        length, floor = (1.6, 0.02) if long else (0.42, 0.2)
        horizon = 4 * round(min(max(length * self.baseline, 12), _LONGEST) / 4)
        gaps = self.curve(rule, np.ceil(horizon * _SHARES).astype(int))
        return float(np.log(gaps + floor * TARGET) @ _WEIGHTS)
