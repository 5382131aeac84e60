"""An `ExtensiveGame` being solved: at once, or a few iterations at a time."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

import numpy as np

from solver.efg.layout import lay_out
from solver.efg.meta import FALLBACK, GeneralRule, MetaPlay, read_general, shipped_rule
from solver.efg.own_rules import UpdatePlay, UpdateRule
from solver.efg.play import CompiledPlay, Play, noise_for
from solver.efg.reading import read_game
from solver.efg.solution import GameSolution, probabilities_of
from solver.engine.algorithms.catalog import CLASSIC, NETWORKS, check_updates
from solver.engine.algorithms.classic import Rule, classic_rule
from solver.errors import InputError
from solver.files import StrPath
from solver.jit import clock
from solver.results.quality import EXPLOITABILITY
from solver.results.solution import Check, Seconds
from solver.solving.loop import Loop
from solver.solving.options import RunOptions, check_names, pick, positive_number
from solver.solving.setup import chosen_threads

_OFFERED = ("meta", *CLASSIC)
_QUICK_HISTORIES = 1_000_000


class GameOptions(TypedDict, total=False):
    model: StrPath | None
    updates: str | None
    threads: int | None
    max_memory: float | None  # bytes


class SolveGameOptions(GameOptions, RunOptions, total=False):
    pass


def game_rule(
    algorithm: Any, model: StrPath | None, updates: str | None
) -> Rule | UpdateRule | GeneralRule:
    if algorithm is None:
        algorithm = FALLBACK if updates == "simultaneous" and model is None else "meta"
    name = str(getattr(algorithm, "name", algorithm)).lower()
    if name in NETWORKS:
        raise InputError(
            f"algorithm: {name} solves only hold'em; choose from {', '.join(_OFFERED)}"
        )
    if name != "meta":
        rule = algorithm if isinstance(algorithm, UpdateRule) else classic_rule(algorithm, _OFFERED)
        if model is not None:
            raise InputError(f"model: {rule.name} is not learned; drop the model or the algorithm")
        return rule
    if updates == "simultaneous":
        raise InputError("updates: meta's updates alternate; drop that, or choose a classic rule")
    if isinstance(algorithm, GeneralRule):
        return algorithm
    if not isinstance(algorithm, str):
        raise InputError("algorithm: these weights are for hold'em; give the name meta instead")
    return shipped_rule() if model is None else GeneralRule(read_general(model).weights)


class GameSolver(Loop[GameSolution]):
    """One solve in progress, with the methods of a `Solver`.

    A target is in the game's own payoffs. The percentages of events are of its payoff range.
    """

    def __init__(self, game: Any, algorithm: Any = None, **options: Unpack[GameOptions]) -> None:
        began = clock()
        check_names(GameOptions, options)
        self.rule = rule = game_rule(algorithm, options.get("model"), options.get("updates"))
        self.algorithm = rule.name
        self.updates = check_updates(options.get("updates"), rule.updates)
        threads, alternating = chosen_threads(options.get("threads")), self.updates == "alternating"
        self.game = game = read_game(game, max_memory=options.get("max_memory"))
        quick = rule.compiled and game.histories <= _QUICK_HISTORIES
        super().__init__(EXPLOITABILITY, game.payoff_range or 1.0, rule.most_iterations, quick)
        self._play: Play
        if isinstance(rule, UpdateRule):
            self._play = UpdatePlay(game, lay_out(game), rule, alternating, threads)
        elif isinstance(rule, GeneralRule):
            self._play = MetaPlay(game, lay_out(game), rule, threads)
        else:
            noise = noise_for(np.abs(game.payoffs).max(initial=0))
            self._play = CompiledPlay(lay_out(game), rule, alternating, noise, threads)
        self._measured: tuple[float, float] | None = None
        self.course.spent = clock() - began

    def tables(self) -> dict[str, np.ndarray]:
        """Copies of all that a compiled rule knows, by sequence. Take them inside `look`."""
        return {name: table[places] for name, (table, places) in self._play.named_tables().items()}

    def restore(self, tables: Mapping[str, np.ndarray]) -> None:
        self._play.restore(tables)
        self._measured = None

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
