"""The paper's networks: an iteration, the bridge beside its twin, and a training update."""

from __future__ import annotations

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import torch

from benchmarks import harness
from benchmarks.worker import peak_bytes
from metalearn.paper.config import NetworkConfig
from metalearn.paper.games.deals import RIVER_HANDS, draw_river
from metalearn.paper.games.distributions import RIVER, Stream, draw, generator
from metalearn.paper.games.interface import normalise
from metalearn.paper.models import Model
from metalearn.paper.stepper import NetworkStepper
from metalearn.paper.training import Trainer, tuned_cpu
from solver import Solver
from tests.metalearn.paper.torch_twin import DenseRewards

ITERATIONS = 16
TRAINING = replace(NetworkConfig(), warmup=0, validation_games=1)


def _seconds(call: Callable[[], object]) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def _side_by_side(
    what: str, calls: dict[str, Callable[[], object]], rounds: int, count: int = 1
) -> list[harness.Row]:
    """Rows for the calls, each with its time as a multiple of the first one's."""
    timed = {name: partial(_seconds, call) for name, call in calls.items()}
    best = harness.interleave(timed, rounds + 1, float)  # the first round loads the kernels
    unit = next(iter(best.values()))
    return [
        {"what": what, "of": name, "ms": 1000 * seconds / count, "ratio": seconds / unit}
        for name, seconds in best.items()
    ]


def _iterations(rounds: int) -> list[harness.Row]:
    game = draw_river(generator(Stream.EVALUATION, 0, 0)).game
    networks = {name: NetworkStepper.load(name, None, None) for name in ("noa", "npcfr", "npcfr+")}
    solvers = {
        name: Solver(game, a, threads=1) for name, a in ({"dcfr+": "dcfr+"} | networks).items()
    }
    calls = {name: partial(solver.step, ITERATIONS) for name, solver in solvers.items()}
    return _side_by_side("iteration", dict(calls), rounds, ITERATIONS)


def _bridge(hands: int, rounds: int) -> list[harness.Row]:
    games = draw(RIVER, Stream.EVALUATION, 0, range(NetworkConfig.batch), hands=hands)
    noise = torch.rand(len(games.legal), *games.weight.shape)
    strategy = normalise(noise * games.legal, games.legal).requires_grad_()

    def both_ways(rewards: Callable[[torch.Tensor], torch.Tensor]) -> None:
        torch.autograd.grad(rewards(strategy), strategy, noise)

    functions = {"bridge": games.rewards, "twin": DenseRewards(games, torch.float32)}
    calls = {name: partial(both_ways, rewards) for name, rewards in functions.items()}
    return _side_by_side(f"forward and backward, {hands:,} hands", dict(calls), 3 * rounds)


def _update(rounds: int) -> harness.Row:
    """The default training at its full horizon, and a validation, in a process of their own."""
    with tuned_cpu(TRAINING):
        trainer = Trainer(Model.untrained(TRAINING))
        seconds = min(_seconds(trainer.step) for _ in range(rounds + 1))
        trainer.validate()
    return {
        "what": "training update",
        "of": "npcfr",
        "ms": 1000 * seconds,
        "peak MB": peak_bytes() / 1e6,
    }


@harness.benchmark
@harness.rounds_option(5)
def main(rounds: int) -> list[harness.Row]:
    """Time the learned minimizers on the paper's river game, on one thread."""
    torch.set_num_threads(1)
    rows = _iterations(rounds)
    for hands in (RIVER_HANDS, NetworkConfig.hands):
        rows += _bridge(hands, rounds)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return [*rows, pool.submit(_update, rounds).result()]


if __name__ == "__main__":
    main()
