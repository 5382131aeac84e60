"""The six learned regret minimizers, as one update with three switches.

With r the last instantaneous regret, R its sum and z the network's logits:

    noa      strategy = softmax(z)
    npcfr    strategy ~ [R + p]+,  where p = r + alpha * sigmoid(z)
    snpcfr   strategy ~ project(R + p)

A plus variant also clips R after each update, or for snpcfr+ projects it. The learned part of p
lies in (0, alpha) for any weights, so the predictive ones keep the guarantee of their classic rule.

A config may add a shortcut to z: `hedge * R + optimism * r`, with R not clipped. The network then
corrects optimistic Hedge, instead of having to discover that regret is worth following.
"""

from __future__ import annotations

import torch
from torch import Tensor

from metalearn.paper.config import NetworkConfig
from metalearn.paper.games.interface import Encoding, Games, normalise
from metalearn.paper.network import Network

INPUTS_PER_ACTION = 4


def project(values: Tensor, legal: Tensor, radius: float) -> Tensor:
    """The Euclidean projection onto {x >= 0, sum(x) >= radius}, over the legal actions."""
    with torch.no_grad():  # Michelot's method: drop the actions that the shift takes below 0
        kept = legal.expand_as(values)
        for _ in range(len(values) - 1):
            kept = kept * (values >= ((values * kept).sum(0) - radius) / kept.sum(0))
    shift = ((values * kept).sum(0) - radius) / kept.sum(0)
    return (values - shift.clamp(max=0)).relu() * legal


class NeuralMinimizer:
    """Chooses the strategy of one player, or with `player` None of both, in a batch of games."""

    def __init__(
        self,
        network: Network,
        config: NetworkConfig,
        games: Games,
        encoding: Encoding,
        player: int | None,
    ) -> None:
        self.network, self.config, self.player = network, config, player
        self.variant = variant = config.variant
        # Scaling regret by a step size eta is the same as scaling the set it is projected on.
        self.radius = 1 / config.eta
        decisions = games.decisions(player)
        self.legal = games.legal[:, :, decisions]
        weight = games.weight[:, decisions]
        local = encoding.local[:, :, decisions]
        self.state = network.start(Encoding(local, encoding.shared), weight > 0)
        self.regret = self.legal * torch.zeros_like(weight)
        self.strategy = self.cumulative = self.prediction = self._unclipped = self.regret
        if variant.smooth and variant.plus:
            self.cumulative = self._clip(self.regret)

    def observe(self, regret: Tensor) -> None:
        """Add one iteration's instantaneous regret."""
        self.regret = regret
        self._unclipped = self._unclipped + regret
        plus = self.variant.plus
        self.cumulative = self._clip(self.cumulative + regret) if plus else self._unclipped

    def choose(self, others: Tensor | None) -> None:
        """Run the network once and set `strategy`. `others` is the other player's pooled vector."""
        logits, self.state = self.network(self._inputs(), self.state, others)
        if extra := len(self.legal) - len(logits):
            logits = torch.cat([logits, logits[-1:].expand(extra, -1, -1, -1)])
        if self.config.hedge or self.config.optimism:
            logits = logits.add(self._unclipped, alpha=self.config.hedge)
            logits = logits.add(self.regret, alpha=self.config.optimism)
        if self.variant.predictive:
            self.prediction = torch.addcmul(
                self.regret, logits.sigmoid(), self.legal, value=self.config.alpha
            )
            self.strategy = normalise(self._clip(self.cumulative + self.prediction), self.legal)
        else:
            self.strategy = (logits + self.legal.log()).softmax(0)

    def _clip(self, values: Tensor) -> Tensor:
        return project(values, self.legal, self.radius) if self.variant.smooth else values.relu()

    @torch.no_grad()
    def _inputs(self) -> Tensor:
        """r and R, on a logarithmic scale and as shares of the infostate's largest."""
        both = torch.stack([16 * self.regret, 4 * self.cumulative])
        last = self.network.actions - 1
        if both.shape[1] > last + 1:
            # A tree with several bet sizes shows the network the best of them as its one bet.
            sized = (both[:, last:] + self.legal[last:].log()).amax(1, keepdim=True)
            both = torch.cat([both[:, :last], sized.nan_to_num(neginf=0)], 1)
        size = both.abs()
        shares = both / (size.amax(1, keepdim=True) + 0.02)
        return torch.cat([(size.log1p() / 2).copysign(both), shares]).flatten(0, 1)
