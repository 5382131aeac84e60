"""A node at which any hand can be asked about. One that does not come there gets its best play."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from solver.engine.analysis import Analysis
from solver.engine.kernels.records import BEST
from solver.games.payoffs import ratio
from solver.poker.cards import COMBO_NAMES, COMBOS, combo_indices
from solver.results.node import LOW_REACH, ByHand, Entry, Node, Side


class AnyHandNode(Node):
    """Only the player to act has further hands. They have no weight, so they change nothing else.

    `asked` says of each combo whether to list it beside those of the range.
    """

    def __init__(
        self, analysis: Analysis, line: str, entry: Entry | None, asked: np.ndarray | None
    ) -> None:
        super().__init__(analysis, line, entry)
        self._asked = np.zeros(len(COMBOS), bool) if asked is None else asked

    @cached_property
    def _best_play(self) -> dict[str, ByHand]:
        """Each quantity of `_listed` for every hand that the board leaves, in a best response."""
        player = self.tree.nodes[self.index].player
        analysis, board, index = self._analysis.for_every_hand(self._board, self.index, player)
        game, opposing = analysis.game, analysis.belief(board, index, 1 - player)
        facing = game.facing(player, opposing)
        values = [analysis.value(board, c, player, BEST) for c in analysis.nodes[index].children]
        action_ev = game.payoffs.ev(player, [index], np.array(values), facing)
        stored = {
            "weight": np.zeros(len(facing)),
            "share": np.zeros(len(facing)),
            "ev": action_ev.max(axis=0),
            "equity": np.clip(ratio(analysis.wins(board, player, opposing[None])[0], facing), 0, 1),
            "strategy": np.eye(len(values))[:, action_ev.argmax(axis=0)],
            "action_ev": action_ev,
        }
        # The analysis may be in other suits, and its list of hands for a later board than ours.
        real = self._entry.game.with_every_hand(player)
        hands = real.hands[player][real.live(player, self._dealt)]
        combos, places = combo_indices(hands), game.places(player, hands, self._suits)
        names = tuple(COMBO_NAMES[combo] for combo in combos.tolist())
        return {name: ByHand(names, combos, each.T[places]) for name, each in stored.items()}

    @cached_property
    def _comes(self) -> np.ndarray:
        """For each combo, whether it gets here often enough for the solve to have a play for it."""
        player = self.tree.nodes[self.index].player
        side, comes = Side(self, player), np.zeros(len(COMBOS), bool)
        arrival = side.ordered(ratio(self._weights[player], self._starting[player]))
        comes[arrival.combos] = arrival.array > LOW_REACH * arrival.array.max(initial=0)
        return comes

    def listed(self, player: int, quantity: str, own: ByHand) -> ByHand:
        if player != self.tree.nodes[self.index].player or self.player is None:
            return own
        combos, array = own.combos, own.array
        if (outside := self._asked & ~self._comes if self._asked.any() else self._asked).any():
            best = self._best_play[quantity]
            if quantity in ("weight", "share", "equity"):  # no play changes these
                outside = outside & ~np.isin(np.arange(len(COMBOS)), combos)
            kept, added = ~outside[combos], outside[best.combos]
            combos = np.concatenate([combos[kept], best.combos[added]])
            array = np.concatenate([array[kept], best.array[added]])[np.argsort(combos)]
            combos = np.sort(combos)
        names = tuple(COMBO_NAMES[combo] for combo in combos.tolist())
        return ByHand(names, combos, array, lambda: self._best_play[quantity])
