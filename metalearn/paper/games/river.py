"""River games on any one betting tree, laid out for the network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from metalearn.paper.bridge import Bridge
from metalearn.paper.games.deals import Deal
from metalearn.paper.games.features import hand_features, node_features, shared_features
from metalearn.paper.games.interface import Encoding, Games
from solver.betting.tree import DECISION, Tree

# An action's place in a table says what kind it is. Bets and raises take the places from the last.
_PLACES = {"fold": 0, "check": 1, "call": 1, "allin": 2}
ACTIONS = 4


def _places(tree: Tree, index: int) -> list[int]:
    kinds = [label.split()[0] for label in tree.actions(index)]
    sized = iter(range(ACTIONS - 1, ACTIONS + len(kinds)))
    return [_PLACES[kind] if kind in _PLACES else next(sized) for kind in kinds]


class RiverGames(Games):
    """Hands are in each game's range order, padded to the longest range with weight 0."""

    def __init__(
        self,
        deals: Sequence[Deal],
        dtype: torch.dtype = torch.float32,
        device: torch.device | str = "cpu",
    ) -> None:
        self.deals = deals
        self.tree = tree = deals[0].game.tree
        self._dtype, self._device = dtype, device
        choices = [
            (node.player, index)
            for index, node in enumerate(tree.nodes)
            if node.kind == DECISION and len(node.children) > 1
        ]
        self.nodes = [index for _, index in sorted(choices)]  # of each decision
        self.places = [_places(tree, index) for index in self.nodes]  # of each of its actions
        self._owners = np.array([tree.nodes[index].player for index in self.nodes], np.intp)
        self.split = int((self._owners == 0).sum())
        self.parents = self._find_parents()

        pairs = [(place, d) for d, places in enumerate(self.places) for place in places]
        actions, decisions = np.array(pairs, np.intp).reshape(-1, 2).T
        legal = np.zeros((actions.max(initial=ACTIONS - 1) + 1, 1, len(self.nodes), 1))
        legal[actions, 0, decisions] = 1
        self.legal = self._tensor(legal)
        games = [deal.game for deal in deals]
        self._hands = max(len(hands) for game in games for hands in game.hands)
        self.weight = self._tensor(self._by_decision([game.reach for game in games]))
        owned = [self._owners[decisions] == player for player in range(2)]
        self.bridge = Bridge(games, [(actions[own], decisions[own]) for own in owned], dtype)

    def rewards(self, strategy: Tensor, player: int | None = None) -> Tensor:
        if player is None:
            return self.bridge(strategy, (0, 1))
        return self.bridge(strategy, (player,))[:, :, self.decisions(player)]

    def encode(self, encoding: str) -> Encoding:
        hands = self._by_decision(
            [[hand_features(deal, player, encoding) for player in range(2)] for deal in self.deals]
        ).transpose(2, 0, 1, 3)
        nodes = np.array([node_features(self.tree, index) for index in self.nodes]).T
        nodes = np.broadcast_to(nodes[:, None, :, None], (len(nodes), *hands.shape[1:]))
        shared = np.array([shared_features(deal, encoding) for deal in self.deals]).T
        return Encoding(self._tensor(np.concatenate([hands, nodes])), self._tensor(shared))

    def _find_parents(self) -> tuple[tuple[int, int] | None, ...]:
        nodes = self.tree.nodes
        edges = {
            child: (place, decision)
            for decision, index in enumerate(self.nodes)
            for child, place in zip(nodes[index].children, self.places[decision], strict=True)
        }
        parents = []
        for index in self.nodes:
            player = nodes[index].player
            while index and not (index in edges and nodes[nodes[index].parent].player == player):
                index = nodes[index].parent
            parents.append(edges.get(index))
        return tuple(parents)

    def _by_decision(self, values: Sequence[Sequence[np.ndarray]]) -> np.ndarray:
        """`[game][player][..., hand]` as `[game, decision, ..., hand]`."""
        padded = np.zeros((len(values), 2, *values[0][0].shape[:-1], self._hands))
        for game, pair in enumerate(values):
            for player, array in enumerate(pair):
                padded[game, player, ..., : array.shape[-1]] = array
        return padded[:, self._owners]

    def _tensor(self, array: np.ndarray) -> Tensor:
        return torch.tensor(array, dtype=self._dtype, device=self._device)
