"""`meta` as a torch module, for study and for gradients. Solving with it needs none of this."""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor, nn

from solver.engine.kernels import learned as limits
from solver.engine.kernels.packing import MANTISSA
from solver.engine.kernels.records import INPUTS, OUTPUTS, SHORT_SCALE, TINY
from solver.engine.learned import (
    CURVE_LIMITS,
    FINAL_DAMPING,
    FINAL_SPAN,
    HAND_OVER,
    KNOTS,
    MIXTURES,
    USED,
)
from solver.engine.learned_file import SHIPPED, read_model
from solver.engine.rules import NOISE, RULES
from solver.files import StrPath

_SMALLEST = SHORT_SCALE * 2.0**-126  # of the predictions that the kernel stores
_CLASSIC = RULES["dcfr+"]


def _as_stored(prediction: Tensor) -> Tensor:
    """Rounded as the kernel rounds it; the gradient passes straight through."""
    mantissa, exponent = torch.frexp(prediction.detach())
    steps = 2 ** (MANTISSA + 1)
    rounded = torch.ldexp(
        mantissa.sign() * (mantissa.abs() * steps + 0.5).floor() / steps, exponent
    )
    rounded = torch.where(prediction.abs() < _SMALLEST, 0, rounded)
    return prediction + (rounded - prediction).detach()


class MetaRule(nn.Module):
    """One decision's update, with alternating players. Tensors are `[action, ...]`."""

    def __init__(self, model: StrPath = SHIPPED) -> None:
        super().__init__()
        self.weights = nn.Parameter(torch.from_numpy(read_model(model).weights.copy()))

    @staticmethod
    def strategy(regret: Tensor, prediction: Tensor) -> Tensor:
        positive = (regret + prediction).relu()
        positive = torch.where(positive.sum(0) > NOISE, positive, 1)
        return positive / positive.sum(0)

    def blend(self, t: int, player: int) -> Tensor:
        """The newest strategy's share in the player's average, set in the other player's turn."""
        share, order = self._share(t), 5 * self._curves(t, 1 - player)[-1].exp()
        return share * order / (t + order - 1) + (1 - share) * float(_CLASSIC.blend(np.array(t)))

    def forward(
        self,
        t: int,
        player: int,
        regret: Tensor,
        prediction: Tensor,
        value: Tensor,
        street: tuple[bool, bool] = (False, False),
    ) -> tuple[Tensor, Tensor]:
        """The regret and prediction after iteration t has given these counterfactual values.

        `street` says whether cards are still to come, and whether any were dealt since the root.
        """
        chosen, word = self.strategy(regret, prediction), regret + prediction
        gained = value - (chosen * value).sum(0)
        live_gain = torch.where(word > 0, gained, gained.relu())
        live_prediction = torch.where(word > 0, prediction, 0)
        total, stakes = word.relu().sum(0) + TINY, value.abs().amax(0)
        fresh = live_gain.abs().sum(0)
        change = fresh + live_prediction.abs().sum(0) + TINY
        negative, carry, inertia, span, _ = self._curves(t, player)
        share = self._share(t)
        spanned = fresh * (share * t**0.5 * (2 * span).exp() + (1 - share) * FINAL_SPAN)
        novelty, passive = spanned / (spanned + total), torch.zeros_like(value)
        passive[0] = 1
        inputs = torch.broadcast_tensors(
            *value.new_tensor([1, *street]),
            stakes / (stakes + total),
            novelty,
            (live_gain * live_prediction).sum(0) / change / change,
            passive,
            chosen,
            live_gain / change,
            live_prediction / change,
        )
        raw = share * torch.tensordot(self._rows(t, player)[:OUTPUTS], torch.stack(inputs), 1)
        classic_keep = float(_CLASSIC.coefficient("positive", np.array(t)))
        keep = (share + (1 - share) * classic_keep - 2 * raw[0] / t).clamp(0, 1)
        gain = (1 + raw[1]).clamp(limits.LEAST_GAIN, limits.MOST_GAIN)
        optimism = (share + raw[2]).clamp(-1, limits.MOST_OPTIMISM)
        damping = (2 * raw[3] + (1 - share) * FINAL_DAMPING).clamp(0, limits.MOST_DAMPING)
        push = (raw[4] / 4).clamp(-limits.MOST_PUSH, limits.MOST_PUSH)
        kept = regret * torch.where(regret > 0, keep, share * negative)
        guess = share * carry * prediction + optimism * gained
        return (
            kept + gain * gained + damping * novelty * fresh * chosen,
            _as_stored(guess + (2 * share * inertia * chosen + push) * fresh),
        )

    @staticmethod
    def _share(t: int) -> float:
        return float(np.interp(t, HAND_OVER, (1, 0)))

    def _rows(self, t: int, player: int) -> Tensor:
        """`[row, input]`: each output's and each curve's weights on the plain inputs."""
        used = self.weights * self.weights.new_tensor(USED)
        level, slope, knots, seat = used.split([INPUTS, INPUTS, len(KNOTS), 1], 1)
        place = float(np.interp(np.log(t), np.log(KNOTS), range(len(KNOTS))))
        near = (1 - (place - used.new_tensor(range(len(KNOTS)))).abs()).relu()
        bias = knots @ near + (player - 0.5) * seat[:, 0]
        rows = (level + (place / 2 - 1) * slope) @ used.new_tensor(MIXTURES)
        return rows + nn.functional.pad(bias[:, None], (0, INPUTS - 1))

    def _curves(self, t: int, player: int) -> Tensor:
        return self._rows(t, player)[OUTPUTS:, 0].clamp(*self.weights.new_tensor(CURVE_LIMITS))
