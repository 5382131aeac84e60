"""A position at which any hand can be asked about. One that does not come gets its best play."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from solver.betting.tree import DECISION
from solver.engine.analysis import Analysis
from solver.engine.kernels.records import BEST
from solver.games.payoffs import ratio
from solver.poker.cards import COMBO_NAMES, COMBOS, blocked_by, combo_indices
from solver.results.by_hand import ByHand
from solver.results.position import LOW_REACH, Entry, Position

_PLAYED = ("strategy", "action_ev", "ev")  # the quantities that a best play changes


def _named(combos: np.ndarray) -> tuple[str, ...]:
    return tuple(COMBO_NAMES[combo] for combo in combos.tolist())


def _best_of(action_ev: np.ndarray) -> dict[str, np.ndarray]:
    strategy = np.eye(len(action_ev))[:, action_ev.argmax(axis=0)]
    return {"strategy": strategy, "action_ev": action_ev, "ev": action_ev.max(axis=0)}


class AnyHandPosition(Position):
    """Only the player to act has further hands. They have no weight, so they change nothing else.

    A hand is *outside* if the starting range lacks it, and *absent* if it is in that range but
    hardly ever comes here. `asked` says of each combo whether the arrays should have its best play.
    """

    def __init__(
        self, analysis: Analysis, line: str, entry: Entry | None, asked: np.ndarray | None
    ) -> None:
        super().__init__(analysis, line, entry)
        self._asked = asked

    @cached_property
    def _outside(self) -> np.ndarray:
        """`[combo]`"""
        outside = ~blocked_by(self.game.board + self.dealt)
        outside[combo_indices(self.game.hands[self.node.player])] = False
        return outside

    @cached_property
    def _absent(self) -> np.ndarray:
        """`[combo]`. A hand that is locked here has the play that it was given."""
        player, absent = self.node.player, np.zeros(len(COMBOS), bool)
        arrival = ratio(self.weights[player], self.starting[player])
        rare = arrival <= LOW_REACH * arrival.max()
        listed = self.by_hand(player, rare & ~self.analysis.locked(self.board, self.index))
        absent[listed.combos] = listed.array
        return absent

    @cached_property
    def _absent_play(self) -> dict[str, ByHand]:
        best = _best_of(self.evs(self.node.player, self.node.children, BEST))
        return {name: self.by_hand(self.node.player, each) for name, each in best.items()}

    @cached_property
    def _outside_play(self) -> dict[str, ByHand]:
        player = self.node.player
        analysis, board, index = self.analysis.for_every_hand(self.board, self.index, player)
        game, opposing = analysis.game, analysis.belief(board, index, 1 - player)
        facing = game.facing(player, opposing)
        values = [analysis.value(board, c, player, BEST) for c in analysis.nodes[index].children]
        stored = _best_of(game.payoffs.ev(player, [index], np.array(values), facing)) | {
            "weight": np.zeros(len(facing)),
            "share": np.zeros(len(facing)),
            "equity": np.clip(ratio(analysis.wins(board, player, opposing[None])[0], facing), 0, 1),
        }
        combos = np.flatnonzero(self._outside)
        names, places = _named(combos), game.places(player, COMBOS[combos], self.suits)
        return {name: ByHand(names, combos, each.T[places]) for name, each in stored.items()}

    @property
    def best_played(self) -> tuple[str, ...]:
        if self._asked is None or self.node.kind != DECISION:
            return ()
        return _named(np.flatnonzero(self._asked & (self._outside | self._absent)))

    def listed(self, player: int, quantity: str, stored: np.ndarray) -> ByHand:
        own = self.by_hand(player, stored)
        if self.node.kind != DECISION or player != self.node.player:
            return own

        def instead(combo: int) -> ByHand | None:
            if self._outside[combo]:
                return self._outside_play[quantity]
            played = quantity in _PLAYED and self._absent[combo]
            return self._absent_play[quantity] if played else None

        if not (asked := self.best_played):
            return ByHand(own.hands, own.combos, own.array, instead)
        source = ByHand(own.hands, own.combos, own.array, instead)
        rows = dict(zip(own.hands, own.array, strict=True)) | {hand: source[hand] for hand in asked}
        combos = np.union1d(own.combos, np.flatnonzero(self._asked & self._outside))
        names = _named(combos)
        return ByHand(names, combos, np.array([rows[name] for name in names]), instead)
