"""Zero-sum matrix games, singly or in batches, with every iterate kept."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.efg.builder import LARGEST_PAYOFF
from solver.efg.layout import lay_out_matrices
from solver.efg.play import CompiledPlay
from solver.engine.algorithms.catalog import Ramp, check_updates
from solver.engine.algorithms.classic import NOISE, Rule, classic_rule
from solver.engine.kernels.records import TINY
from solver.errors import InputError
from solver.solving.options import check_count

_ENTRIES_AT_ONCE = 1 << 15  # of a batch: so many stay in the processor's cache


@dataclass(frozen=True, eq=False)
class MatrixSolution:
    """Pairs are the row player's, then the column player's. A batch adds a first axis of games."""

    played: tuple[np.ndarray, np.ndarray]  # [iteration, action]: each iteration's strategy
    averages: tuple[np.ndarray, np.ndarray]  # [iteration, action]: the average after each
    trace: np.ndarray  # [iteration]: the average's exploitability
    value: np.ndarray  # the row player's, under the last average

    @property
    def strategies(self) -> tuple[np.ndarray, np.ndarray]:
        return self.averages[0][..., -1, :], self.averages[1][..., -1, :]

    @property
    def exploitability(self) -> np.ndarray:
        return self.trace.take(-1, axis=-1)


def _payoffs(payoffs: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(payoffs, np.float64)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if array.ndim not in (2, 3) or not array.size or not (abs(array) <= LARGEST_PAYOFF).all():
        raise InputError("payoffs: give finite numbers as [row, column] or [game, row, column]")
    return array


def _averages(played: np.ndarray, rule: Rule) -> np.ndarray:
    t = np.arange(1.0, played.shape[-2] + 1)
    if not isinstance(rule.power, Ramp) and rule.power <= 10:  # the weights cannot overflow
        weights = t[:, None] ** rule.power
        return (weights * played).cumsum(axis=-2) / weights.cumsum(axis=0)
    averages = played.copy()
    for index, share in enumerate(rule.blend(t)[1:], 1):
        before = averages[..., index - 1, :]
        averages[..., index, :] = before + share * (played[..., index, :] - before)
    return averages


def solve_matrix(
    payoffs: ArrayLike,
    algorithm: str | Rule = "pcfr+",
    *,
    iterations: int = 1000,
    updates: str | None = None,
) -> MatrixSolution:
    """Solve the game in which the column player pays the row player, or a batch of such games."""
    array = _payoffs(payoffs)
    rule = classic_rule(algorithm)
    alternating = check_updates(updates, rule.updates) == "alternating"
    iterations = check_count("iterations", iterations, 1)
    games = array.reshape(-1, *array.shape[-2:])
    noise = float(NOISE * np.abs(games).max(axis=(1, 2)).min() + TINY)
    rows, columns = games.shape[1:]
    played = np.empty((len(games), iterations, rows + columns))
    step = max(1, _ENTRIES_AT_ONCE // (rows * columns))
    for first in range(0, len(games), step):
        batch = games[first : first + step]
        plans = CompiledPlay(lay_out_matrices(batch), rule, alternating, noise).record(iterations)
        for plan, actions in zip(plans, (slice(rows), slice(rows, None)), strict=True):
            by_game = plan.reshape(iterations, len(batch), -1).swapaxes(0, 1)
            played[first : first + step, :, actions] = by_game
    played = played.reshape(*array.shape[:-2], iterations, -1)
    averages = _averages(played, rule)
    row, column = averages[..., :rows], averages[..., rows:]
    against_row, against_column = row @ array, column @ array.swapaxes(-1, -2)
    return MatrixSolution(
        played=(played[..., :rows], played[..., rows:]),
        averages=(row, column),
        trace=np.maximum(against_column.max(axis=-1) - against_row.min(axis=-1), 0) / 2,
        value=(against_row[..., -1, :] * column[..., -1, :]).sum(axis=-1),
    )
