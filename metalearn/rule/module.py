"""`meta` as a torch module, for study and for gradients. Solving with it needs none of this."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from solver.engine.algorithms import meta
from solver.engine.algorithms.classic import NOISE, RULES
from solver.engine.algorithms.meta_file import SHIPPED, read_model
from solver.engine.kernels.meta_update import FEW_ACTIONS, FINAL_DAMPING, LEAST_GAIN
from solver.engine.kernels.records import INPUTS, PASSENGER_BITS, TINY
from solver.files import StrPath

_CLASSIC = RULES["dcfr+"]


class Place(NamedTuple):
    """What the rule knows of a decision."""

    price: float = 0.0  # a call's share of the pot that it makes; 0 with no bet to face
    deep: bool = False  # the player has already decided something on this street
    early: bool = False  # cards are still to come
    dealt: int = 0  # cards since the root


def _as_stored(prediction: Tensor) -> Tensor:
    """Cut short as the kernel cuts it; the gradient passes straight through."""
    bits = prediction.detach().float().view(torch.int32) & -1 << 32 - PASSENGER_BITS
    return prediction + (bits.view(torch.float32) - prediction).detach()


def _rough_inverse(x: Tensor) -> Tensor:
    """Exact at powers of two and linear between them."""
    below = torch.ldexp(torch.ones_like(x), torch.frexp(x.detach()).exponent - 1)
    return (3 - x / below) / (2 * below)


def _mean(numbers: Tensor, weight: Tensor) -> Tensor:
    """Over the hands."""
    return (numbers * weight).sum(-1, keepdim=True) / (weight.sum() + TINY)


class MetaRule(nn.Module):
    """One decision's update, with alternating players. Tensors are `[action, hand]`."""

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
        if t > meta.HAND_OVER:
            return self.weights.new_tensor(_CLASSIC.blend(np.array(t)))
        order = 5 * self._rows(t, 1 - player)["averaging"].exp()
        return order / (t + order - 1)

    def forward(
        self,
        t: int,
        player: int,
        regret: Tensor,
        prediction: Tensor,
        value: Tensor,
        reach: Tensor,
        place: Place,
    ) -> tuple[Tensor, Tensor]:
        """The regret and prediction after iteration t has given these counterfactual values.

        `reach` is `[hand]`: how often the average strategy brings each hand here, times its weight.
        """
        entry, curves = regret + prediction, self._rows(t, player)
        total = entry.clamp(min=NOISE).sum(0)
        mean = (entry.clamp(min=NOISE) * value).sum(0) / total
        gained = value - mean
        live_gain = torch.where(entry > 0, gained, gained.relu())
        change = live_gain.abs().sum(0)
        if t > meta.HAND_OVER:
            return self._damped(t, entry, gained, change), torch.zeros_like(entry)

        still, memory = curves["stillness"].exp() / t * total, curves["memory"].exp()
        live_prediction = memory * torch.where(entry > 0, prediction, 0)
        per_change = _rough_inverse(change + still + live_prediction.abs().sum(0))
        agreement = (live_gain * live_prediction).sum(0) * per_change**2
        novelty = change * _rough_inverse(change + curves["recency"].exp() / t**0.5 * total)
        size = value[0].abs() + mean.abs()
        stakes = size * _rough_inverse(size + curves["depth"].exp() * total)

        moving, ahead = change > still, mean > 0
        weight = reach * moving
        pooled = [_mean(statistic, weight)[0] for statistic in (agreement, novelty, stakes)]
        out = self._rows(t, player, self._inputs(t, place, len(value), *pooled))
        side = torch.where(
            ahead, _mean(live_gain, weight * ahead), _mean(live_gain, weight * ~ahead)
        )
        crowd = out["crowd"] * _mean(live_gain, weight) + out["contrast"] * side
        sway, chosen = curves["sway"].exp() * change, entry.relu() / total

        def by_action(name: str) -> Tensor:
            listed = [out[f"{name} first"], out[f"{name} second"], *[out[name]] * len(value)]
            return torch.stack(listed[: len(value)])[:, None]

        keep = (1 - (out["decay"] + out["decay agreement"] * agreement) / t).clamp(max=1)
        gain = (by_action("gain") + out["gain strategy"] * chosen).clamp(min=LEAST_GAIN)
        optimism = by_action("optimism") + out["optimism strategy"] * chosen
        updated = keep * regret.relu() + gain * gained + out["damping"] * novelty * change * chosen
        updated = updated + out["commit"] * torch.where(entry > 0, prediction, 0)
        push = by_action("push") * min((FEW_ACTIONS / len(value)) ** 2, 1)
        guess = out["carry"] * prediction + optimism * gained + push * change
        guess = _as_stored(guess - crowd.clamp(-sway, sway))
        return torch.where(moving, updated, regret), torch.where(moving, guess, prediction)

    def _damped(self, t: int, entry: Tensor, gained: Tensor, change: Tensor) -> Tensor:
        total = entry.relu().sum(0)
        keep = torch.full_like(total, float(_CLASSIC.coefficient("positive", np.array(t))))
        if t == meta.HAND_OVER + 1:
            keep = keep.minimum(meta.CEILING / (total + TINY))
        lift = (FINAL_DAMPING * change - total).relu() * self.strategy(entry, 0 * entry)
        return (keep * entry.relu() + lift + gained).relu()

    def _inputs(
        self, t: int, place: Place, actions: int, agreement: Tensor, novelty: Tensor, stakes: Tensor
    ) -> Tensor:
        """In the order of `INPUT_NAMES`."""
        price, deep, early, dealt = place
        known = [price > 0, price, price > 0 and actions == 2, deep, early, dealt > 0]
        known += [early and dealt > 0, dealt > 1]
        pooled = torch.stack([4 * agreement, 2 * novelty - 1, 2 * stakes - 1])
        age, squares = meta.curve_terms(t, 1, 2)[0, 0, 1], pooled[[0, 0, 1]] * pooled[[0, 1, 1]]
        return torch.cat(
            [pooled.new_tensor(known), early * pooled[1:2], pooled, age * pooled, squares]
        )

    def _rows(self, t: int, player: int, inputs: Tensor | None = None) -> dict[str, Tensor]:
        """The layer's outputs and the logarithms of the curves, which read no inputs."""
        tensor = self.weights.new_tensor
        used = self.weights * tensor(meta.USED)
        plain = tensor(meta.ROW_MIXTURE) @ used @ tensor(meta.COLUMN_MIXTURE)
        terms = tensor(meta.curve_terms(t, 1, 2)[0, player])
        rows = tensor(meta.ORIGIN) + plain[:, INPUTS:] @ terms
        if inputs is not None:
            rows = rows + plain[:, :INPUTS] @ inputs
        rows = rows.clamp(tensor(meta.LEAST), tensor(meta.MOST))
        return dict(zip(meta.ROWS, rows, strict=True))
