"""For training `meta`: sixteen rules on one small game at once, with a rule in each lane.

The solver's lanes are infostates, which a small game cannot fill, and its product with the payoff
matrix takes one number at a time. Here a row is one sequence, so every step is a vector's.
This is not in `metalearn` because a kernel's cache follows only its own package's sources.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solver.efg.game import ExtensiveGame
from solver.efg.meta_kernels import Learned
from solver.efg.meta_update import (
    AGREED,
    INNER,
    MEMORY,
    NOTES,
    POOLED,
    SCRATCH,
    begin,
    blend,
    update,
)
from solver.efg.play import call
from solver.engine.kernels.aliases import Rows, Vector
from solver.engine.kernels.decisions import best, spread
from solver.engine.kernels.machine import flush_denormals, restore_float_mode
from solver.engine.kernels.records import LANES, TINY
from solver.engine.kernels.simd import filled, rows_of
from solver.engine.layout import aligned_zeros
from solver.jit import inline, kernel

_NOISE = 1e-6  # values are float32 here
_TABLES = 5
_POLICY, _PLAN, _AVERAGE, _VALUE, _AVERAGE_PLAN = range(_TABLES)


class _Player(NamedTuple):
    rows: np.ndarray  # [infostate + 1] boundaries among the sequences
    parents: np.ndarray
    starts: np.ndarray  # [sequence + 1] boundaries in the two below
    sources: np.ndarray
    payoffs: np.ndarray


@inline
def _multiply(player: _Player, plan: Rows, value: Rows) -> None:
    for row in range(len(player.starts) - 1):
        total = filled(value, 0)
        for entry in range(player.starts[row], player.starts[row + 1]):
            total += plan[player.sources[entry]] * player.payoffs[entry]
        value[row] = total


@inline
def _descend(player: _Player, policy: Rows, plan: Rows) -> None:
    plan[0] = filled(plan, 1)
    for index in range(len(player.parents)):
        row, count = player.rows[index], player.rows[index + 1] - player.rows[index]
        spread(policy + row, plan + row, plan[player.parents[index]], count, filled(plan, TINY))


@inline
def _table(tables: np.ndarray, which: int) -> Rows:
    return rows_of(tables) + which * tables.shape[1]


@inline
def _best_response(player: _Player, plan: Rows, value: Rows) -> Vector:
    _multiply(player, plan, value)
    for index in range(len(player.parents) - 1, -1, -1):
        row, count = player.rows[index], player.rows[index + 1] - player.rows[index]
        value[player.parents[index]] += best(value + row, count)
    return value[0]


@inline
def _learn(player: _Player, tables: np.ndarray, learned: Learned, turn: int, t: int) -> None:
    policy, plan = _table(tables, _POLICY), _table(tables, _PLAN)
    value, average = _table(tables, _VALUE), _table(tables, _AVERAGE)
    memory, notes = rows_of(learned.memory[turn]), rows_of(learned.notes[turn])
    pooled, scratch = rows_of(learned.agreement), rows_of(learned.scratch)
    own, other = pooled[turn], pooled[1 - turn]
    sweep = begin(rows_of(learned.weights), scratch, t, own, other, 1.0, learned.noise)
    for index in range(len(player.parents) - 1, -1, -1):
        row, count = player.rows[index], player.rows[index + 1] - player.rows[index]
        kept, noted = memory + row * MEMORY, notes + index * NOTES
        worth = update(sweep, policy + row, value + row, average + row, kept, noted, count)
        value[player.parents[index]] += worth
    pooled[turn] = 0.5 * (own + scratch[AGREED] / scratch[POOLED])
    _descend(player, policy, plan)
    for index in range(len(player.parents)):
        row, count = player.rows[index], player.rows[index + 1] - player.rows[index]
        blend(average + row, plan + row, notes + index * NOTES, count)


@kernel
def _solve(
    players: tuple[_Player, _Player],
    tables: tuple[np.ndarray, np.ndarray],
    learned: Learned,
    checks: np.ndarray,
    gaps: np.ndarray,
) -> None:
    mode, check = flush_denormals(), 0
    for turn in range(2):
        for which in (_PLAN, _AVERAGE):
            _descend(players[turn], _table(tables[turn], _POLICY), _table(tables[turn], which))
    for t in range(1, checks[len(checks) - 1] + 1):
        for turn in range(2):
            _multiply(players[turn], _table(tables[1 - turn], _PLAN), _table(tables[turn], _VALUE))
            _learn(players[turn], tables[turn], learned, turn, t)
        if t == checks[check]:
            for turn in range(2):
                own = tables[turn]
                _descend(players[turn], _table(own, _AVERAGE), _table(own, _AVERAGE_PLAN))
            for turn in range(2):
                plan, value = _table(tables[1 - turn], _AVERAGE_PLAN), _table(tables[turn], _VALUE)
                rows_of(gaps)[check] += 0.5 * _best_response(players[turn], plan, value)
            check += 1
    restore_float_mode(mode)


def _lanes(*shape: int) -> np.ndarray:
    return aligned_zeros((*shape, LANES), np.float32)


class Population:
    """A game that is ready for many solves, on any threads."""

    def __init__(self, game: ExtensiveGame) -> None:
        largest = np.abs(game.payoffs).max()
        self._range = game.payoff_range / largest
        self._inner = [each.inner for each in game.players]

        def player(index: int, targets: np.ndarray, sources: np.ndarray) -> _Player:
            own, order = game.players[index], np.argsort(targets, kind="stable")
            starts = np.append(0, np.bincount(targets, minlength=own.sequences).cumsum())
            payoffs = game.payoffs[order] * (1 - 2 * index) / largest
            entries = starts.astype(np.uint64), sources[order].astype(np.uint32)
            rows = np.append(own.firsts, own.sequences)
            return _Player(rows, own.parents, *entries, payoffs.astype(np.float32))

        self._players = player(0, game.rows, game.columns), player(1, game.columns, game.rows)

    def gaps(self, weights: np.ndarray, checks: np.ndarray) -> np.ndarray:
        """`[check, lane]`: the exploitability over the payoff range after these iterations.

        The weights are `[weight, lane]`, and the checks rise.
        """
        first, second = (int(player.rows[-1]) for player in self._players)
        tables = _lanes(_TABLES, first), _lanes(_TABLES, second)
        memory = _lanes(first, MEMORY), _lanes(second, MEMORY)
        notes = _lanes(len(self._inner[0]), NOTES), _lanes(len(self._inner[1]), NOTES)
        for own, noted, inner in zip(tables, notes, self._inner, strict=True):
            own[_POLICY], noted[:, INNER] = _NOISE, inner[:, None]
        learned = Learned(
            _lanes(len(weights)), memory, notes, _lanes(2), _lanes(SCRATCH), 1.0, _NOISE
        )
        learned.weights[:], gaps = weights, _lanes(len(checks))
        call(_solve, self._players, tables, learned, checks.astype(np.int64), gaps)
        return np.maximum(gaps / self._range, 0)
