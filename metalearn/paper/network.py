"""The recurrent network of the paper's appendix, shared by every infostate of both players.

Activations are `[channel, game, decision, hand]`. With channels first each LSTM gate is one
contiguous block, which on a CPU is much faster than the layout of `torch.nn.LSTMCell`.
"""

from __future__ import annotations

from typing import NamedTuple

import torch
from torch import Tensor, nn

from metalearn.paper.games.interface import Encoding
from metalearn.paper.lstm import Memory, advance


class Carried(NamedTuple):
    """What the network carries for a group of infostates from one iteration to the next."""

    static: Tensor  # the encoding's share of the first layer's gates
    absent: Tensor | None  # [game, decision, hand]: -inf where a hand is only padding
    first: Memory
    second: Memory
    pooled: Tensor | None  # [channel, game]: the latest maximum over this group


class Network(nn.Module):
    """Encoding layer, LSTM, max-pooling over infostates, LSTM, linear head."""

    def __init__(
        self,
        *,
        local: int,
        shared: int,
        inputs: int,
        actions: int,
        width: int,
        pooling: bool,
        layer_norm: bool,
    ) -> None:
        super().__init__()
        self.actions = actions
        self.encode_local = nn.Linear(local, width)
        self.encode_shared = nn.Linear(shared, width, bias=False) if shared else None
        self.first_static = nn.Linear(width, 4 * width)
        self.first = nn.Linear(inputs + width, 4 * width, bias=False)
        self.second = nn.Linear(2 * width, 4 * width)
        self.second_pooled = nn.Linear(width, 4 * width, bias=False) if pooling else None
        self.norms = nn.ModuleList(nn.LayerNorm(width) for _ in range(2 * layer_norm))
        self.head = nn.Linear(width, actions)
        with torch.no_grad():
            for layer in (self.encode_local, self.first_static, self.first, self.second):
                layer.weight *= 2
            self.head.weight.zero_()
            self.head.bias.fill_(-2)  # a small prediction, where the sigmoid is close to exp

    def start(self, encoding: Encoding, present: Tensor) -> Carried:
        """The initial state. `present[game, decision, hand]` is false for padding."""
        embedded = self.encode_local(encoding.local.movedim(0, -1))
        if self.encode_shared is not None:
            embedded = embedded + self.encode_shared(encoding.shared.T)[:, None, None]
        static = self.first_static(embedded.relu()).flatten(0, 2).T.contiguous()
        zeros = static.new_zeros(len(static) // 4, static.shape[1])
        absent = None if present.all() else present.to(static).log()
        return Carried(static, absent, Memory(zeros, zeros), Memory(zeros, zeros), None)

    def forward(
        self, inputs: Tensor, state: Carried, others: Tensor | None
    ) -> tuple[Tensor, Carried]:
        """One step for a group of infostates: logits `[action, game, decision, hand]`.

        `others` is the latest pooled vector of the game's remaining infostates, if there are any.
        """
        shape = inputs.shape[1:]
        joined = torch.cat([inputs.flatten(1), state.first.hidden])
        first = advance(torch.addmm(state.static, self.first.weight, joined), state.first.cell)
        hidden = self._normalised(first.hidden, 0)

        pooled = None
        bias = self.second.bias[:, None]
        if self.second_pooled is not None:
            spread = hidden.view(-1, *shape)
            if state.absent is not None:
                spread = spread + state.absent
            pooled = spread.flatten(2).max(2).values
            everyone = pooled if others is None else torch.maximum(pooled, others)
            bias = torch.addmm(bias, self.second_pooled.weight, everyone)
        gates = self.second.weight @ torch.cat([hidden, state.second.hidden])
        gates = (gates.view(len(gates), shape[0], -1) + bias[..., None]).flatten(1)
        second = advance(gates, state.second.cell)

        hidden = self._normalised(second.hidden, 1)
        logits = torch.addmm(self.head.bias[:, None], self.head.weight, hidden)
        return logits.view(-1, *shape), Carried(state.static, state.absent, first, second, pooled)

    def _normalised(self, hidden: Tensor, layer: int) -> Tensor:
        return self.norms[layer](hidden.T).T if self.norms else hidden
