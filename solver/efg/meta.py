"""`meta` for any game: its weights, their file, and its self-play up to and past the hand-over."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from solver.efg.game import ExtensiveGame
from solver.efg.layout import Layout
from solver.efg.meta_kernels import Learned, take_turns
from solver.efg.meta_update import INNER, MEMORY, NOTES, PACE, SCRATCH, WEIGHTS
from solver.efg.play import UNREACHED, CompiledPlay, call, noise_for, useful_threads
from solver.efg.solution import probabilities_of
from solver.engine.algorithms import meta_file
from solver.engine.algorithms.classic import NOISE, RULES
from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.kernels.records import LANES
from solver.engine.layout import aligned_zeros
from solver.errors import InputError
from solver.files import StrPath

FORMAT = replace(
    meta_file.FORMAT,
    name="metacfr-general",
    version=1,
    retired={},
    stranger="it is not for such a game; give one that metacfr train --algorithm general wrote",
)
SHIPPED = Path(__file__).with_name("meta.safetensors")
FALLBACK = RULES["pdcfr+"]
HAND_OVER = 1024
_FIRST_CHECK, _CHECK = 32, 16  # the iterations at which the learned rule is measured
_WORSE, _STALLED = 4, 2  # multiples of the best exploitability, and of the iteration that had it
_BEST_GAP, _BEST_ITERATION, _HANDED = range(3)
_REMEMBERED = ("kept", "prediction", "last", "trend", "steadiness")  # the rows of `MEMORY`


@dataclass(frozen=True, eq=False)
class GeneralRule(Algorithm):
    weights: np.ndarray
    hand_over: int = HAND_OVER  # the last iteration that may be learned

    name = "meta"
    updates = "alternating"
    compiled = True

    def start(self, *args: Any, **options: Any) -> Any:
        raise InputError("algorithm: these weights are for a game from read_game or build_game")


def read_general(path: StrPath) -> meta_file.RuleModel:
    return meta_file.read_model(path, FORMAT, (WEIGHTS,))


@functools.cache
def shipped_rule() -> GeneralRule:
    return GeneralRule(read_general(SHIPPED).weights)


def _lanes(*shape: int) -> np.ndarray:
    return aligned_zeros((*shape, LANES), np.float32)


class MetaPlay(CompiledPlay):
    """Until the hand-over the policies are in the rule's units, and `regret` is not used."""

    def __init__(
        self, game: ExtensiveGame, layout: Layout, rule: GeneralRule, threads: int
    ) -> None:
        largest = max(float(np.abs(game.payoffs).max(initial=0)), UNREACHED)
        super().__init__(layout, FALLBACK, True, 0.0, threads)
        self._game, self._hand_over, self._largest = game, rule.hand_over, largest
        memory = [_lanes(placed.size // LANES, MEMORY) for placed in layout]
        notes = [_lanes(len(placed.tiles.parents), NOTES) for placed in layout]
        self._learned = Learned(
            weights=_lanes(WEIGHTS),
            memory=(memory[0], memory[1]),
            notes=(notes[0], notes[1]),
            agreement=_lanes(2),
            scratch=_lanes(SCRATCH),
            scale=1 / largest,
            noise=NOISE,
        )
        self._learned.weights[:] = rule.weights[:, None]
        for player, side in enumerate(self.sides):
            side.policy[:], side.average[:] = np.float32(NOISE), side.plan
            notes[player].reshape(-1)[self._noted(player, INNER)] = game.players[player].inner
        self._best = [side.average.copy() for side in self.sides]
        self._watch = np.array([np.inf, 0, False])

    def _noted(self, player: int, note: int) -> np.ndarray:
        """Where each infostate's is in the notes."""
        placed = self.layout[player]
        rows, lanes = np.divmod(placed.slots[self._game.players[player].firsts], LANES)
        return (np.searchsorted(placed.tiles.rows, rows) * NOTES + note) * LANES + lanes

    def named_tables(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        tables, learned = super().named_tables(), self._learned
        for player, placed in enumerate(self.layout):
            rows, lanes = np.divmod(placed.slots, LANES)
            for index, name in enumerate(_REMEMBERED):
                places = (rows * MEMORY + index) * LANES + lanes
                tables[f"{name}.{player}"] = learned.memory[player].reshape(-1), places
            tables[f"pace.{player}"] = learned.notes[player].reshape(-1), self._noted(player, PACE)
            tables[f"best.{player}"] = self._best[player], placed.slots
        for name, table in ("agreement", learned.agreement.reshape(-1)), ("watch", self._watch):
            tables[name] = table, np.arange(len(table))
        return tables

    def restore(self, tables: Mapping[str, np.ndarray]) -> None:
        self.noise = noise_for(self._largest) if tables["watch"][_HANDED] else 0.0
        super().restore(tables)

    def advance(self, done: int, count: int) -> None:
        end = done + count
        while done < end and not self._watch[_HANDED]:
            due = min(max(_FIRST_CHECK, (done // _CHECK + 1) * _CHECK), self._hand_over)
            self._learn(done, min(due, end))
            done = min(due, end)
            if done == due and (self._failing(done) or done == self._hand_over):
                self._fall_back()
        if done < end:
            super().advance(done, end - done)

    def _learn(self, done: int, end: int) -> None:
        if useful_threads(self.sides[0].matrix, self.threads) == 1:
            call(take_turns, self.sides, self._learned, 2 * done, 2 * end, False)
            return
        for turn in range(2 * done, 2 * end):
            self.value_terminals(turn % 2)
            call(take_turns, self.sides, self._learned, turn, turn + 1, True)

    def _failing(self, done: int) -> bool:
        """Whether the average has got much worse than its best, or has long got no better."""
        gap, watch = self.measure()[1], self._watch
        if gap < watch[_BEST_GAP]:
            watch[_BEST_GAP], watch[_BEST_ITERATION] = gap, done
            for best, side in zip(self._best, self.sides, strict=True):
                best[:] = side.average
        return bool(gap > _WORSE * watch[_BEST_GAP] or done >= _STALLED * watch[_BEST_ITERATION])

    def _fall_back(self) -> None:
        """Start from the best average, since the learned rule's own strategy swings around it."""
        self.noise, self._watch[_HANDED] = noise_for(self._largest), True
        stakes = self._game.payoff_range
        for index, player in enumerate(self._game.players):
            side, slots = self.sides[index], self.layout[index].slots
            owners = np.repeat(np.arange(len(player.names)), player.counts)
            learned = np.bincount(owners, side.policy[slots[1:]]) * self._largest
            # With steps as long as the learned rule's, the fallback would lose what was gained.
            sizes = np.clip(4 * learned, stakes * np.minimum(player.chances, 1) / 2, 4 * stakes)
            strategy = probabilities_of(player, self._best[index][slots])[1:]
            side.regret[slots[1:]] = strategy * (sizes[owners] + 2 * self.noise)
            side.policy[:] = side.regret
        self.replan()
        for side in self.sides:  # each infostate had its own shares, so the average was no plan
            side.average[:] = side.plan
