"""Cutting a game at any node. `solver.engine.subgames` adds what a solve knows there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.games.game import SAME_SUITS, Game, recolour


def subgame(
    game: Game,
    node: int = 0,
    dealt: tuple[int, ...] = (),
    ranges: Sequence[np.ndarray] | None = None,
    *,
    streets: int | None = None,
    own_pots: bool = False,
) -> Game:
    """What follows a node that the `dealt` cards lead to, with the locks that lie in it.

    It keeps the game's lists of hands, so `ranges` has zeros for those that the cards block.
    `streets` and `own_pots` are those of `Tree.below`.
    """
    assert not (own_pots and game.utility)  # which counts chips from the first root
    tree, places = game.tree.below(node, streets, own_pots)
    to_come = game.to_come - len(dealt)
    locks = [
        replace(lock, node=places[lock.node], dealt=lock.dealt[len(dealt) :])
        for lock in game.locks
        if lock.node in places and lock.dealt[: len(dealt)] == dealt
    ]
    symmetries = [s for s in game.symmetries if all(recolour(card, s) == card for card in dealt)]
    return replace(
        game,
        tree=tree,
        board=game.board + dealt,
        deck=tuple(card for card in game.deck if card not in dealt),
        to_come=to_come if streets is None else min(to_come, streets - 1),
        weights=game.weights if ranges is None else (ranges[0], ranges[1]),
        locks=tuple(locks),
        symmetries=tuple(symmetries) if to_come else (SAME_SUITS,),
    )
