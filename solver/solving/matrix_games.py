"""Zero-sum matrix games, solved by the same rules as hold'em."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.engine.algorithms.catalog import check_updates
from solver.engine.algorithms.classic import classic_rule
from solver.engine.kernels.matrix_play import play_matrices
from solver.engine.kernels.records import LANES, SMOOTH, TINY
from solver.errors import InputError
from solver.solving.options import check_count

_LARGEST_PAYOFF = 1e100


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
    if array.ndim not in (2, 3) or not array.size or not (abs(array) <= _LARGEST_PAYOFF).all():
        raise InputError("payoffs: give finite numbers as [row, column] or [game, row, column]")
    return array


def solve_matrix(
    payoffs: ArrayLike,
    algorithm: str = "pcfr+",
    *,
    iterations: int = 1000,
    updates: str | None = None,
) -> MatrixSolution:
    """Solve the game in which the column player pays the row player, or a batch of such games."""
    array, rule = _payoffs(payoffs), classic_rule(algorithm)
    alternating = check_updates(updates, rule.updates) == "alternating"
    tasks = rule.schedule(alternating, 0, check_count("iterations", iterations, 1))
    games = array.reshape(-1, *array.shape[-2:])
    tasks["noise"] *= np.abs(games).max(axis=(1, 2)).min()  # payoffs here are not in pots
    tasks["noise"] += TINY
    rows, columns = games.shape[1:]
    played = np.empty((len(games), iterations, rows + columns))
    for first in range(0, len(games), LANES):
        batch = games[first : first + LANES]
        lanes, state = np.zeros((rows, columns, LANES)), np.zeros((3, rows + columns, LANES))
        lanes[..., : len(batch)] = batch.transpose(1, 2, 0)
        if rule.mode == SMOOTH:
            state[0, :rows], state[0, rows:] = 1 / rows, 1 / columns
        seen = np.empty((len(tasks), rows + columns, LANES))
        play_matrices(lanes, tasks, state, seen)
        played[first : first + LANES] = seen[:: 1 + alternating, :, : len(batch)].transpose(2, 0, 1)
    played = played.reshape(*array.shape[:-2], iterations, -1)
    weights = np.arange(1.0, iterations + 1)[:, None] ** rule.power
    averages = (weights * played).cumsum(axis=-2) / weights.cumsum(axis=0)
    row, column = averages[..., :rows], averages[..., rows:]
    against_row, against_column = row @ array, column @ array.swapaxes(-1, -2)
    return MatrixSolution(
        played=(played[..., :rows], played[..., rows:]),
        averages=(row, column),
        trace=np.maximum(against_column.max(axis=-1) - against_row.min(axis=-1), 0) / 2,
        value=(against_row[..., -1, :] * column[..., -1, :]).sum(axis=-1),
    )
