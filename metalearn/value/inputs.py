"""The network's inputs for samples, from the same kernel that the search uses."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import LANES
from solver.search.context import CONTEXT
from solver.search.kernels.features import FEATURES, describe_turn
from solver.search.runouts import Runouts

_FACED = 0.02  # the least of the opposing range that a hand must face for its EV to be learned


def shard_type(hands: int) -> np.dtype:
    """`share` is a hand's part of its range, and `care` its part in the error. Both sum to 1."""
    by_hand = [(name, "f4", (2, hands)) for name in ("share", "care", "ev")]
    return np.dtype(
        [("context", "f4", CONTEXT), *by_hand, ("features", "f2", (2, hands, FEATURES))]
    )


def described(samples: np.ndarray) -> np.ndarray:
    """`sample_type` records as those of `shard_type`."""
    shard = np.zeros(len(samples), shard_type(samples["ev"].shape[-1]))
    shard["context"], shard["ev"] = samples["context"], samples["ev"]
    facing = np.zeros_like(shard["ev"])
    for index, sample in enumerate(samples):
        held, board = sample["weights"] > 0, sample["board"].tolist()
        hands = [sample["cards"][p][held[p]] for p in range(2)]
        runouts = Runouts(board[:3], board[3:], hands, bundled=False)
        work = runouts.scratch()
        describe_turn(runouts.arrays, 0, sample["weights"][held].repeat(LANES), work)
        shard["features"][index][held] = work.features[:, 0].reshape(-1, FEATURES)[: held.sum()]
        facing[index][held] = work.facing[:, 0]
    # Half of the care goes evenly to all hands: the search asks what entering a range is worth.
    share, even = (
        each / each.sum(-1, keepdims=True)
        for each in (samples["weights"] * facing, facing > _FACED)
    )
    shard["share"], shard["care"] = share, (share + even) / 2
    return shard
