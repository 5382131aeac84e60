"""Runs algorithms on unseen games and measures what the paper plots.

Classic rules run in the solver. On a river the solver's best response also measures the networks.
"""

from __future__ import annotations

import itertools
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import torch
from torch import Tensor

from metalearn.paper.contenders import META, Contender
from metalearn.paper.games.deals import Deal, draw_river
from metalearn.paper.games.distributions import MATRICES, Stream, generator
from metalearn.paper.games.interface import Games, normalise
from metalearn.paper.games.matrix import MatrixGames
from metalearn.paper.games.river import RiverGames
from metalearn.paper.games.sequences import SequenceGames
from metalearn.paper.selfplay import Iterate, SelfPlay
from metalearn.paper.stepper import NetworkStepper
from solver import Decision, Solver, build_game, solve_matrix
from solver.efg.game import ExtensiveGame
from solver.efg.own_rules import UpdateRule
from solver.efg.solver import GameSolver
from solver.engine.algorithms.classic import Minimizer, Rule
from solver.engine.kernels.records import PREDICTIVE, SMOOTH
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser

PLOTTED = 64  # iterations: twice the paper's training horizon
DIAGNOSED = 16  # large games on which regret and predictions are followed, which is slow

T = TypeVar("T")


@dataclass
class Result:
    contender: Contender
    exploitability: np.ndarray  # [game, iteration], of the average strategy
    seconds: float  # an iteration of one game
    details: dict[str, np.ndarray] = field(default_factory=dict)  # what only the figures need

    @property
    def mean(self) -> np.ndarray:
        return self.exploitability.mean(0)

    @property
    def standard_error(self) -> np.ndarray:
        count = len(self.exploitability)
        return self.exploitability.std(0, ddof=min(1, count - 1)) / np.sqrt(count)

    def iterations_to(self, level: float) -> int | None:
        """The first iteration at which the mean over games is at or below the level."""
        reached = np.flatnonzero(self.mean <= level)
        return int(reached[0]) + 1 if len(reached) else None

    def to_dict(self, levels: Iterable[float]) -> dict[str, Any]:
        return {
            "algorithm": self.contender.algorithm,
            "updates": self.contender.updates,
            "iterations_to": {f"{level:g}": self.iterations_to(level) for level in levels},
            "seconds_per_iteration": self.seconds,
            "exploitability": self.mean.tolist(),
            "standard_error": self.standard_error.tolist(),
            **{name: values.tolist() for name, values in self.details.items()},
        }


def diagnose(games: Games, iterates: Iterable[Iterate], predictive: bool) -> dict[str, np.ndarray]:
    """By iteration, the mean bound on external regret and the mean prediction error."""
    total, bounds, errors = torch.zeros(()), [], []
    for strategy, regret, prediction in iterates:
        total = total + games.regrets(strategy)
        bounds.append(games.expectation(total.amax(0).relu()).mean().item())
        errors.append(games.expectation((prediction - regret).square().sum(0).sqrt()).mean().item())
    found = {"regret_bound": np.array(bounds)}
    return found | {"prediction_error": np.array(errors)} if predictive else found


def _is_predictive(contender: Contender) -> bool:
    if contender.model is not None:
        return contender.model.config.variant.predictive
    return isinstance(contender.rule, Rule) and contender.rule.mode in (PREDICTIVE, SMOOTH)


def _replay(games: Games, strategies: Iterable[Tensor], contender: Contender) -> Iterator[Iterate]:
    """What a classic rule observed while it played these. Its prediction is the last regret."""
    prediction = torch.zeros(())
    for strategy, following in itertools.pairwise(strategies):
        regret = games.regrets(strategy)
        if contender.updates == "alternating":
            faced = torch.cat([following[:, :, : games.split], strategy[:, :, games.split :]], 2)
            regret[:, :, games.split :] = games.regrets(faced, 1)
        yield Iterate(strategy, regret, prediction)
        prediction = regret


def _classic_strategies(games: RiverGames, contender: Contender) -> Iterator[Tensor]:
    """The solver's current strategy before each iteration."""
    layout = Layout(games.deals[0].game, np.float32)
    rule, alternating = contender.rule, contender.updates == "alternating"
    assert isinstance(rule, Rule)
    minimizer = Minimizer(Traverser(layout, 1), rule, alternating, np.float32)
    for done in itertools.count():
        table = torch.zeros(len(games.legal), *games.weight.shape)
        for player in range(2):
            rows = layout.read(minimizer.tables.policy, 0, 0, player)
            games.bridge.add_rows(table.numpy(), player, rows[None])
        yield normalise(table.relu(), games.legal)
        minimizer.advance(done, 1)


def _on_river(deal: Deal, contender: Contender, iterations: int, detailed: bool) -> Result:
    stepper = NetworkStepper(contender.model, contender.updates) if contender.model else None
    solver = Solver(deal.game, stepper or contender.rule, updates=contender.updates, threads=1)
    trace, iterates = [], []
    for _ in range(iterations):
        solver.step()
        trace.append(solver.exploitability())
        if detailed and stepper and stepper.last and solver.iteration <= PLOTTED:
            iterates.append(stepper.last)
    result = Result(contender, np.array([trace]), solver.solution().seconds.iterate / iterations)
    if detailed and contender.algorithm != META:
        games = RiverGames([deal])
        if stepper is None:
            replayed = _replay(games, _classic_strategies(games, contender), contender)
            iterates = list(itertools.islice(replayed, min(iterations, PLOTTED)))
        result.details = diagnose(games, iterates, _is_predictive(contender))
    return result


def _on_game(game: ExtensiveGame, contender: Contender, iterations: int, detailed: bool) -> Result:
    trace: list[float] = []
    if contender.model is None:
        detailed = detailed and contender.algorithm != META
        solver = GameSolver(game, contender.rule, updates=contender.updates, threads=1)
        played = [solver.current_strategy()]
        for _ in range(min(iterations, PLOTTED) if detailed else 0):
            solver.step()
            trace.append(solver.exploitability())
            played.append(solver.current_strategy())
        solution = solver.run(iterations=iterations, trace=True)
        if solution.stopped == "interrupt":
            raise KeyboardInterrupt
        result = Result(
            contender,
            np.array([trace + (solution.trace or [])]),
            solution.seconds.iterate / iterations,
        )
        if detailed:
            games = SequenceGames([game])
            replayed = _replay(games, map(games.table, played), contender)
            result.details = diagnose(games, replayed, _is_predictive(contender))
        return result
    games, exact = SequenceGames([game]), SequenceGames([game], torch.float64)
    play, iterates, seconds = SelfPlay(contender.model, games, contender.updates), [], 0.0
    for _ in range(iterations):
        began, iterate = time.perf_counter(), play.step()
        seconds += time.perf_counter() - began
        trace.append(float(exact.exploitability(normalise(play.average().double(), exact.legal))))
        if detailed and play.iteration <= PLOTTED:
            iterates.append(iterate)
    details = diagnose(games, iterates, _is_predictive(contender)) if detailed else {}
    return Result(contender, np.array([trace]), seconds / iterations, details)


def _one_by_one(
    run: Callable[[T, Contender, int, bool], Result],
    games: Iterable[T],
    contender: Contender,
    iterations: int,
    detailed: bool,
    tick: Callable[[int], None],
) -> Result:
    results = []
    for index, game in enumerate(games):
        results.append(run(game, contender, iterations, detailed and index < DIAGNOSED))
        tick(index + 1)
    details = {
        name: np.mean([result.details[name] for result in results[:DIAGNOSED]], 0)
        for name in results[0].details
    }
    traces = np.concatenate([result.exploitability for result in results])
    # The fastest game has met the least interference, and no loading of kernels.
    return Result(contender, traces, min(result.seconds for result in results), details)


def _matrix_game(payoffs: np.ndarray) -> ExtensiveGame:
    def node(moves: tuple) -> Any:
        player = len(moves)
        return payoffs[moves] if player == 2 else Decision(player, "", range(payoffs.shape[player]))

    return build_game(node)


def _on_matrices(
    contender: Contender, payoffs: np.ndarray, iterations: int, detailed: bool
) -> Result:
    games, plotted = MatrixGames(torch.tensor(payoffs)), min(iterations, PLOTTED)
    began = time.perf_counter()
    if contender.model is None:
        assert isinstance(contender.rule, Rule)
        solution = solve_matrix(
            payoffs, contender.rule, iterations=iterations + 1, updates=contender.updates
        )
        seconds, trace = time.perf_counter() - began, solution.trace[:, :iterations]
        played, averages = (
            list(torch.tensor(np.stack(pair, -1)[:, : plotted + 1]).permute(1, 2, 0, 3)[..., None])
            for pair in (solution.played, solution.averages)
        )
        iterates = list(_replay(games, played, contender))
    else:
        play = SelfPlay(contender.model, MatrixGames(games.payoffs.float()), contender.updates)
        iterates, averages, gaps = [], [], []
        for _ in range(iterations):
            iterate, average = play.step(), play.average()
            gaps.append(games.exploitability(normalise(average.double(), games.legal)))
            if play.iteration <= plotted:
                iterates.append(iterate)
                averages.append(average)
        seconds, trace = time.perf_counter() - began, torch.stack(gaps, 1).numpy()
    result = Result(contender, trace, seconds / trace.size)
    if detailed:
        result.details = diagnose(games, iterates, _is_predictive(contender))
        current = [iterate.strategy for iterate in iterates]
        for name, tables in (("current_strategy", current), ("average_strategy", averages)):
            # [iteration, player, action] in the first game
            result.details[name] = np.array([t[:, 0, :, 0].T.numpy() for t in tables[:plotted]])
    return result


def evaluation_payoffs(game: str, seed: int, count: int) -> np.ndarray:
    return np.array([MATRICES[game](generator(Stream.EVALUATION, seed, i)) for i in range(count)])


@torch.no_grad()
def evaluate(
    game: str | Sequence[ExtensiveGame],
    contender: Contender,
    *,
    games: int,
    iterations: int,
    seed: int = 0,
    detailed: bool = False,
    tick: Callable[[int], None] = lambda done: None,
) -> Result:
    """Every contender gets the same games: a built-in kind, or those given.

    `tick` hears how many are done.
    """
    rest = contender, iterations, detailed, tick
    if not isinstance(game, str):
        return _one_by_one(_on_game, game, *rest)
    if game in MATRICES:
        payoffs = evaluation_payoffs(game, seed, games)
        if isinstance(contender.rule, UpdateRule):
            return _one_by_one(_on_game, map(_matrix_game, payoffs), *rest)
        return _on_matrices(contender, payoffs, iterations, detailed)
    generators = (generator(Stream.EVALUATION, seed, index) for index in range(games))
    return _one_by_one(_on_river, map(draw_river, generators), *rest)
