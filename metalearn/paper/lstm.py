"""The element-wise half of an LSTM step, fused into one pass each way on the CPU.

In torch it is a dozen passes over the activations, which cost more than the matrix products.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numba
import numpy as np
import torch
from torch import Tensor

from solver.jit import kernel

f32 = np.float32
_inline = numba.njit(fastmath={"contract"}, error_model="numpy", forceinline=True)


class Memory(NamedTuple):
    """The state of one LSTM layer, `[channel, infostate]`."""

    hidden: Tensor
    cell: Tensor


def advance(gates: Tensor, cell: Tensor) -> Memory:
    """The next state, from the gates before activation, in torch's order (i, f, g, o)."""
    if gates.is_cpu and gates.dtype == torch.float32:
        return Memory(*_Fused.apply(gates, cell))
    write, keep, candidate, show = gates.chunk(4)
    cell = keep.sigmoid() * cell + write.sigmoid() * candidate.tanh()
    return Memory(show.sigmoid() * cell.tanh(), cell)


class _Fused(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, gates: Tensor, cell: Tensor) -> tuple[Tensor, Tensor]:
        ctx.save_for_backward(gates, cell)
        hidden, updated = torch.empty(cell.shape), torch.empty(cell.shape)
        _forward(_flat(gates).reshape(4, -1), _flat(cell), _flat(hidden), _flat(updated))
        return hidden, updated

    @staticmethod
    def backward(ctx: Any, d_hidden: Tensor, d_updated: Tensor) -> tuple[Tensor, Tensor]:
        if torch.is_grad_enabled():  # `create_graph`, for which this would pass for a constant
            raise RuntimeError("the fused LSTM step has no second derivative; use float64")
        gates, cell = ctx.saved_tensors
        d_gates, d_cell = torch.empty(gates.shape), torch.empty(cell.shape)
        _backward(
            _flat(gates).reshape(4, -1),
            _flat(cell),
            _flat(d_hidden),
            _flat(d_updated),
            _flat(d_gates).reshape(4, -1),
            _flat(d_cell),
        )
        return d_gates, d_cell


def _flat(tensor: Tensor) -> np.ndarray:
    return tensor.detach().numpy().ravel()


@_inline
def _tanh(x: np.float32) -> np.float32:
    # The [7/6] Pade approximant, which vectorises where a call to libm does not. It is clipped
    # where it reaches 1, and is within 1e-4 of tanh everywhere.
    x = min(max(x, f32(-4.97)), f32(4.97))
    s = x * x
    above = x * (f32(135135) + s * (f32(17325) + s * (f32(378) + s)))
    return above / (f32(135135) + s * (f32(62370) + s * (f32(3150) + s * f32(28))))


@_inline
def _sigmoid(x: np.float32) -> np.float32:
    return f32(0.5) + f32(0.5) * _tanh(f32(0.5) * x)


@kernel
def _forward(gates: np.ndarray, cell: np.ndarray, hidden: np.ndarray, updated: np.ndarray) -> None:
    for i in range(len(cell)):
        value = _sigmoid(gates[1, i]) * cell[i] + _sigmoid(gates[0, i]) * _tanh(gates[2, i])
        updated[i] = value
        hidden[i] = _sigmoid(gates[3, i]) * _tanh(value)


@kernel
def _backward(
    gates: np.ndarray,
    cell: np.ndarray,
    d_hidden: np.ndarray,
    d_updated: np.ndarray,
    d_gates: np.ndarray,
    d_cell: np.ndarray,
) -> None:
    # Working the activations out again is cheaper than storing and fetching them.
    one = f32(1)
    for i in range(len(cell)):
        write, keep = _sigmoid(gates[0, i]), _sigmoid(gates[1, i])
        candidate, show = _tanh(gates[2, i]), _sigmoid(gates[3, i])
        before, d_shown = cell[i], d_hidden[i]
        squashed = _tanh(keep * before + write * candidate)
        d_value = d_updated[i] + d_shown * show * (one - squashed * squashed)
        d_gates[0, i] = d_value * candidate * write * (one - write)
        d_gates[1, i] = d_value * before * keep * (one - keep)
        d_gates[2, i] = d_value * write * (one - candidate * candidate)
        d_gates[3, i] = d_shown * squashed * show * (one - show)
        d_cell[i] = d_value * keep
