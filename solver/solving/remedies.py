"""The changes that would make an exact solve smaller, each measured as `estimate` would."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

from solver.betting.costs import size_costs
from solver.errors import InputError
from solver.games.game import Game
from solver.solving.resources import Remedy
from solver.solving.setup import WIDTHS, Setup, set_up
from solver.spot import Spot

_SIZES_TRIED = 3  # a lock or an edited line may need the costliest


def exact_remedies(setup: Setup) -> Iterator[Remedy]:
    """At whatever width the solve chose."""
    spot = setup.spot

    def needs(changed: Spot | Game, bits: int) -> int:
        threads, merging = setup.threads, setup.isomorphism
        smaller = set_up(changed, setup.algorithm, bits=bits, threads=threads, isomorphism=merging)
        return smaller.estimate.total_bytes

    narrowest = setup.bits
    for bits in sorted((bits for bits in WIDTHS if bits < setup.bits), reverse=True):
        with contextlib.suppress(InputError):  # the algorithm cannot run at this width
            yield Remedy(f"with --bits {bits}", needs(setup.layout.game, bits))
            narrowest = bits
    if spot is None:
        return
    boards = setup.layout.boards
    tiles = [boards.tiles[each.start : each.stop].sum(axis=0).tolist() for each in boards.streets]
    for listed, _ in size_costs(spot, setup.layout.game.tree, tiles).most_common(_SIZES_TRIED):
        with contextlib.suppress(InputError):
            smaller, change = listed.dropped_from(spot), f"without {listed}"
            if (size := needs(smaller, setup.bits)) >= setup.estimate.total_bytes:
                continue
            yield Remedy(change, size)
            if narrowest < setup.bits:
                both = f"with --bits {narrowest} and {change}"
                yield Remedy(both, needs(smaller, narrowest), combined=True)
            return
