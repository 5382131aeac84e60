"""The matrices of a network that runs in a kernel: checking them, and laying them out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set
from typing import Any

import numpy as np

from solver.engine.model_files import AGAIN, Tensors
from solver.errors import InputError

Shapes = Callable[[int, int, int], Mapping[str, tuple[int, int]]]  # from width, layers and summary

_LARGEST_WEIGHT = 1e4


def in_strips(matrix: np.ndarray, strip: int) -> np.ndarray:
    """`[row, output]` as float32 `[strip, row, output in it]`, padded with zeros."""
    padded = np.pad(matrix.astype(np.float32), ((0, 0), (0, -matrix.shape[1] % strip)))
    return np.ascontiguousarray(padded.reshape(len(matrix), -1, strip).transpose(1, 0, 2))


def checked_matrices(
    tensors: Tensors, training: dict[str, Any], shapes: Shapes, strip: int, limits: Set[str]
) -> Tensors:
    """The network's own tensors. The kernels check no bounds, so a misfit is a ValueError.

    `limits` names what `training` must say that the network was trained for.
    """
    width, layers, summary = (training["config"][key] for key in ("width", "layers", "summary"))
    if min(width, layers, summary) < 1 or width % strip or summary % strip or layers > len(tensors):
        raise ValueError
    wanted = shapes(width, layers, summary)
    matrices = {name: tensors[name] for name in wanted}
    if any(m.shape != wanted[name] or m.dtype != np.float32 for name, m in matrices.items()):
        raise ValueError
    if not all(np.abs(matrix).max() <= _LARGEST_WEIGHT for matrix in matrices.values()):
        raise InputError(f"it holds huge weights; {AGAIN}")
    if not isinstance(known := training["trained_for"], dict) or known.keys() != limits:
        raise ValueError
    return matrices
