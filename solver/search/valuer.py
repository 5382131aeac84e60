"""Asking the network what the hands are worth on each turn."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from solver.engine.kernels.records import LANES
from solver.engine.lanes import as_lanes, from_lanes
from solver.engine.traverser import run_together
from solver.jit import bind
from solver.search.context import CONTEXT, context
from solver.search.flop import Flop
from solver.search.kernels.network import Request, value_turns
from solver.search.model import ValueModel

_BOUND: list[Callable[..., None]] = []  # its arguments always have the same types


class NetworkValuer:
    """A `solver.search.estimates.Valuer`. Threads share out the turns, which changes no bit."""

    def __init__(self, flop: Flop, model: ValueModel, threads: int) -> None:
        self._turns, self._weights = flop.runouts.arrays, model.weights
        self._contexts = np.reshape(
            [context(flop.full_game, leaf) for leaf in flop.leaves], (-1, CONTEXT)
        ).T
        hands, threads = len(self._turns.seats), min(threads, len(flop.turn_cards))
        self._scratch = [(flop.runouts.scratch(), model.activations(hands)) for _ in range(threads)]

    def __call__(
        self, ranges: np.ndarray, leaves: np.ndarray, turns: np.ndarray, wanted: np.ndarray
    ) -> np.ndarray:
        lanes, contexts = as_lanes(ranges), as_lanes(self._contexts[:, leaves])
        values = np.zeros((len(turns), len(lanes), len(ranges), LANES), np.float32)
        request = Request(lanes, contexts, turns, wanted, values, np.zeros(1, np.int64))
        calls = [(self._turns, self._weights, request, *each) for each in self._scratch]
        work = _BOUND[0] if _BOUND else bind(value_turns, *calls[0])
        _BOUND[:] = [work]
        run_together(work, calls)
        return from_lanes(values, len(leaves))
