"""SOAP: Adam in the eigenvectors of each matrix's gradient covariances.

After Vyas, Morwani, Zhao, Kwun, Shapira, Brandfonbrener, Janson and Kakade, *SOAP: Improving and
Stabilizing Shampoo using Adam* (2024). The network's inputs are powers of a few numbers and so
nearly collinear, which plain Adam is slow to untangle.
"""

from __future__ import annotations

from collections.abc import Mapping

import torch
from torch import Tensor

_MOMENTUM, _MEMORY = 0.95, 0.99
_REFRESH = 40  # steps between new eigenvectors


class Soap:
    """`state` holds all that a resumed run needs, by names that suit a model file."""

    def __init__(self, matrices: Mapping[str, Tensor]) -> None:
        self.matrices = matrices
        self.state: dict[str, Tensor] = {}
        for name, matrix in matrices.items():
            for moment in ("mean", "square"):
                self.state[f"{name}.{moment}"] = torch.zeros_like(matrix)
            for side, size in enumerate(matrix.shape):
                self.state[f"{name}.covariance{side}"] = torch.zeros(size, size)
                self.state[f"{name}.basis{side}"] = torch.eye(size)

    @torch.no_grad()
    def step(self, number: int, rates: Mapping[str, float], shrink: float) -> None:
        """Make update `number`, counted from 1, and clear the gradients.

        `rates` has each matrix's learning rate, and every weight loses the share `shrink`.
        """
        unbias = (1 - _MEMORY**number) ** 0.5 / (1 - _MOMENTUM**number)
        for name, matrix in self.matrices.items():
            gradient, matrix.grad = matrix.grad, None
            assert gradient is not None
            mean, square = self.state[f"{name}.mean"], self.state[f"{name}.square"]
            for side, factor in enumerate((gradient, gradient.T)):
                self.state[f"{name}.covariance{side}"].addmm_(factor, factor.T, beta=_MEMORY)
                if number % _REFRESH == 1:
                    self._turn(name, side)
            left, right = self.state[f"{name}.basis0"], self.state[f"{name}.basis1"]
            mean.lerp_(gradient, 1 - _MOMENTUM)
            square.lerp_((left.T @ gradient @ right).square(), 1 - _MEMORY)
            direction = (left.T @ mean @ right) / (square.sqrt() + 1e-12)
            matrix.addmm_(left @ direction, right.T, beta=1 - shrink, alpha=-rates[name] * unbias)

    def _turn(self, name: str, side: int) -> None:
        """One step of power iteration, in the order of the eigenvalues as they are now."""
        covariance, basis = (self.state[f"{name}.{part}{side}"] for part in ("covariance", "basis"))
        turned = covariance @ basis
        order = (basis * turned).sum(0).argsort(descending=True, stable=True)
        square = self.state[f"{name}.square"]
        square.copy_(square.index_select(side, order))
        basis.copy_(torch.linalg.qr((turned + 1e-9 * covariance.trace() * basis)[:, order])[0])
