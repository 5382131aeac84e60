"""An `ExtensiveGame` being solved: at once, or a few iterations at a time."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

import numpy as np

from solver.efg.layout import lay_out
from solver.efg.own_rules import UpdatePlay, UpdateRule
from solver.efg.play import CompiledPlay, Play, noise_for
from solver.efg.reading import read_game
from solver.efg.solution import GameSolution, probabilities_of
from solver.engine.algorithms.catalog import CLASSIC, NETWORKS, check_updates
from solver.engine.algorithms.classic import Rule, classic_rule
from solver.errors import InputError
from solver.jit import clock
from solver.results.quality import EXPLOITABILITY
from solver.results.solution import Check, Seconds
from solver.solving.loop import Loop
from solver.solving.options import RunOptions, check_names, pick, positive_number
from solver.solving.setup import chosen_threads

DEFAULT_RULE = "pdcfr+"
_QUICK_HISTORIES = 1_000_000


class GameOptions(TypedDict, total=False):
    updates: str | None
    threads: int | None
    max_memory: float | None  # bytes


class SolveGameOptions(GameOptions, RunOptions, total=False):
    pass


def game_rule(algorithm: Any) -> Rule | UpdateRule:
    if isinstance(algorithm, UpdateRule):
        return algorithm
    name = str(getattr(algorithm, "name", algorithm)).lower()
    if name == "meta" or name in NETWORKS:
        raise InputError(f"algorithm: {name} solves only hold'em; choose from {', '.join(CLASSIC)}")
    return classic_rule(DEFAULT_RULE if algorithm is None else algorithm)


class GameSolver(Loop[GameSolution]):
    """One solve in progress, with the methods of a `Solver`.

    A target is in the game's own payoffs. The percentages of events are of its payoff range.
    """

    def __init__(self, game: Any, algorithm: Any = None, **options: Unpack[GameOptions]) -> None:
        began = clock()
        check_names(GameOptions, options)
        self.rule = rule = game_rule(algorithm)
        self.algorithm = rule.name
        self.updates = check_updates(options.get("updates"), rule.updates)
        threads, alternating = chosen_threads(options.get("threads")), self.updates == "alternating"
        self.game = game = read_game(game, max_memory=options.get("max_memory"))
        quick = rule.compiled and game.histories <= _QUICK_HISTORIES
        super().__init__(EXPLOITABILITY, game.payoff_range or 1.0, rule.most_iterations, quick)
        self._play: Play
        if isinstance(rule, UpdateRule):
            self._play = UpdatePlay(game, lay_out(game), rule, alternating, threads)
        else:
            noise = noise_for(np.abs(game.payoffs).max(initial=0))
            self._play = CompiledPlay(lay_out(game), rule, alternating, noise, threads)
        self._measured: tuple[float, float] | None = None
        self.course.spent = clock() - began

    def tables(self) -> dict[str, np.ndarray]:
        """Copies of all that a compiled rule knows, by sequence. Take them inside `look`."""
        return {name: table[slots] for name, (table, slots) in self._named_tables().items()}

    def restore(self, tables: Mapping[str, np.ndarray]) -> None:
        for name, (table, slots) in self._named_tables().items():
            table[slots] = tables[name]
        self._play.replan()
        self._measured = None

    def _named_tables(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        names = ("average", "regret", "policy")[: self.rule.tables]
        return {
            f"{name}.{player}": (getattr(side, name), self._play.layout[player].slots)
            for player, side in enumerate(self._play.sides)
            for name in names
        }

    def current_strategy(self) -> list[np.ndarray]:
        """Each player's probabilities by sequence in the next iteration."""
        play = self._play
        return [
            probabilities_of(player, np.maximum(side.policy[placed.slots], 0), play.noise)
            for player, side, placed in zip(self.game.players, play.sides, play.layout, strict=True)
        ]

    def exploitability(self) -> float:
        return self.gap()

    def run(self, **options: Unpack[RunOptions]) -> GameSolution:
        """Iterate until the first of the given limits, or with none until the exploitability is a
        thousandth of the payoff range."""
        if (target := options.get("target")) is not None:
            percent = 100 * positive_number("target", target) / self._pot
            options["target"] = min(max(percent, 1e-150), sys.float_info.max)
        return super().run(**options)

    def _missed(self, target: float) -> str:
        goal = target / 100 * self._pot
        return f"The target of {goal:g} was not reached in {self.iteration} iterations."

    def _advance(self, done: int, count: int) -> None:
        self._measured = None
        self._play.advance(done, count)

    def _measure_once(self) -> tuple[float, float]:
        self._measured = self._measured or self._play.measure()
        return self._measured

    def _gap(self) -> float:
        return self._measure_once()[1]

    def _result(self, notes: tuple[str, ...]) -> GameSolution:
        gap, course, play = self.gap(), self.course, self._play
        return GameSolution(
            game=self.game,
            algorithm=self.algorithm,
            updates=self.updates,
            iterations=self.iteration,
            value=self._measure_once()[0],
            exploitability=gap,
            seconds=Seconds(course.iterating, course.spent),
            stopped=course.stopped,
            checks=[Check(*reading) for reading in course.readings],
            trace=None if course.trace is None else list(course.trace),
            notes=notes,
            plans=tuple(
                side.average[placed.slots]
                for side, placed in zip(play.sides, play.layout, strict=True)
            ),
        )


def solve_game(
    game: Any, algorithm: Any = None, **options: Unpack[SolveGameOptions]
) -> GameSolution:
    check_names(SolveGameOptions, options)
    solver = GameSolver(game, algorithm, **pick(GameOptions, options))
    run = pick(RunOptions, options)
    if "time" in run:  # reading the game counts
        run["time"] = max(positive_number("time", run["time"]) - solver.course.spent, 1e-9)
    return solver.run(**run)
