"""Between columns of numbers and the kernels' blocks, in which each column is a lane."""

from __future__ import annotations

import numpy as np

from solver.engine.kernels.records import LANES


def as_lanes(columns: np.ndarray, dtype: np.typing.DTypeLike = np.float32) -> np.ndarray:
    """`[row, column]` as `[group, row, LANES]`, padded with zeros."""
    rows, count = columns.shape
    lanes = np.zeros((-(-count // LANES), rows, LANES), dtype)
    for group, block in enumerate(lanes):
        part = columns[:, group * LANES : (group + 1) * LANES]
        block[:, : part.shape[1]] = part
    return lanes


def from_lanes(lanes: np.ndarray, count: int) -> np.ndarray:
    """The inverse of `as_lanes`, with any axes before the groups."""
    *before, groups, rows, _ = lanes.shape
    return lanes.swapaxes(-3, -2).reshape(*before, rows, groups * LANES)[..., :count]
