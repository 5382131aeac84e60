"""Asking the network what the hands are worth on each turn."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator

import numpy as np

from solver.engine.kernels.records import LANES
from solver.engine.kernels.traversal import ENDED, YIELD
from solver.engine.lanes import from_lanes
from solver.engine.layout import aligned_zeros
from solver.engine.traverser import beside, yield_address
from solver.jit import bind
from solver.search.context import CONTEXT, context, depth_at
from solver.search.flop import Flop
from solver.search.kernels.leaves import pick_lanes
from solver.search.kernels.network import GROUPS, WHOLE_TURNS, Request, value_turns
from solver.search.model import ValueModel

RARITY_BONUS = 0.006  # in pots, at a depth of 1. The network errs more where stacks are deeper
_BOUND: list[Callable[..., None]] = []  # its arguments always have the same types


class NetworkValuer:
    """A `solver.search.estimates.Valuer`. Threads share out the turns, which changes no bit.

    Without the `bonus` for rare hands, its values are the network's alone.
    """

    def __init__(self, flop: Flop, model: ValueModel, threads: int, bonus: bool = True) -> None:
        runouts, turns = flop.runouts, len(flop.turn_cards)
        self.rows, self.anchors = runouts.rows, runouts.anchors
        contexts = [context(flop.full_game, leaf) for leaf in flop.leaves]
        self._contexts = np.reshape(contexts, (-1, CONTEXT)).T.astype(np.float32, "C")
        depths = [depth_at(flop.full_game.tree, leaf) for leaf in flop.leaves]
        self.rarity_bonus = (bonus * RARITY_BONUS * np.sqrt(depths)).astype(np.float32)
        groups, hands = -(-len(flop.leaves) // LANES), self.rows.shape[1]
        self.correction_rows = len(model.activations(1).means)
        self._request = request = Request(
            ranges=aligned_zeros((groups, hands, LANES), np.float32),
            contexts=aligned_zeros((groups, CONTEXT, LANES), np.float32),
            turns=np.zeros(turns, np.int64),
            values=aligned_zeros((groups, turns, hands, LANES), np.float32),
            corrections=aligned_zeros((groups, turns, self.correction_rows, LANES), np.float32),
            signals=np.zeros(WHOLE_TURNS + 1, np.int64),
        )
        request.signals[YIELD] = yield_address()
        self._own, *self._helpers = [
            (runouts.arrays, model.weights, request, runouts.scratch(), model.activations(hands))
            for _ in range(min(threads, turns))
        ]
        self._at_work = False

    @functools.cached_property
    def _kernel(self) -> Callable[..., None]:
        _BOUND[:] = _BOUND or [bind(value_turns, *self._own, 0)]
        return _BOUND[0]

    @contextlib.contextmanager
    def at_work(self) -> Iterator[None]:
        """The other threads wait in the kernel meanwhile, since waking one takes a job's time."""
        if self._at_work:
            yield
            return
        signals, calls = self._request.signals, [(*helper, 0) for helper in self._helpers]
        signals[ENDED], self._at_work = 0, True
        try:
            with beside(self._kernel, calls, lambda: signals.put(ENDED, 1)):
                yield
        finally:
            self._at_work = False

    def __call__(
        self,
        ranges: np.ndarray,
        leaves: np.ndarray,
        turns: np.ndarray,
        whole: int,
        corrections: np.ndarray,
    ) -> np.ndarray:
        request, groups = self._request, len(ranges)
        request.ranges[:groups], request.turns[: len(turns)] = ranges, turns
        request.signals[GROUPS], request.signals[WHOLE_TURNS] = groups, whole
        pick_lanes(self._contexts, leaves, request.contexts)
        if groups:
            given = corrections[turns].reshape(-1, corrections.shape[2])
            pick_lanes(given, leaves, request.corrections.reshape(len(request.values), -1, LANES))
            with self.at_work():
                self._kernel(*self._own, groups * len(turns))
            for asked, turn in enumerate(turns[:whole]):
                found = request.corrections[:groups, asked]
                corrections[turn][:, leaves] = from_lanes(found, len(leaves))
        return request.values[:groups, : len(turns)]
