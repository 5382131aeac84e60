"""The games on which the general `meta` is tuned and evaluated. No family is in two sets.

It is trained on `metalearn.general.families`. Its form and its settings are chosen on TUNING. It
meets UNSEEN and RELATED only to be measured. Those have sizes at which the best classic rule
needs at least 25 iterations.
"""

from __future__ import annotations

import itertools
from functools import partial
from typing import Any

from solver import Chance, Decision

UNSEEN = {
    "Liar's dice, 5 sides": "liars_dice(dice_sides=5)",
    "Liar's dice, 6 sides": "liars_dice",
    "Goofspiel, 4 shuffled": "goofspiel(num_cards=4,imp_info=True)",
    "Goofspiel, 5 in order": "goofspiel(num_cards=5,imp_info=True,points_order=descending)",
    "Battleship, 3 by 2": "battleship(board_width=3,board_height=2,ship_sizes=[2],ship_values=[1],"
    "num_shots=3,allow_repeated_shots=False)",
    "Blotto, 10 on 3": "blotto",
    "Blotto, 12 on 4": "blotto(coins=12,fields=4)",
    "Oshi-zumo, 6 coins": "oshi_zumo(coins=6,size=1,horizon=6,min_bid=1)",
    "Oshi-zumo, 8 coins": "oshi_zumo(coins=8,size=1,horizon=8,min_bid=1)",
}
RELATED = {"Leduc poker": "leduc_poker"}  # training has other kinds of poker


def _duel(steps: int, bullets: int, history: tuple) -> Any:
    """Two duellists close in, and neither hears a miss. Each knows only their own aim."""
    if not history:
        return Chance(dict.fromkeys(itertools.product((0.7, 1.0, 1.6), repeat=2), 1 / 9))
    aims, shots, player = history[0], history[1:], (len(history) - 1) % 2
    if len(shots) < 2 * steps:
        own = shots[player::2]
        return Decision(player, (aims[player], own), [0, 1] if sum(own) < bullets else [0])
    alive, payoff = 1.0, 0.0
    for step in range(steps):
        first, second = (shots[2 * step + p] * ((step + 1) / steps) ** aims[p] for p in (0, 1))
        payoff += alive * (first - second)
        alive *= (1 - first) * (1 - second)
    return payoff


def _smuggling(nights: int, patrols: int, history: tuple) -> Any:
    """Each night a smuggler ships 0 to 2 loads, and learns afterwards if there was a patrol."""
    watched, loads = history[::2], history[1::2]
    caught = len(watched) == len(loads) > 0 and watched[-1] and loads[-1]
    if caught or len(loads) == nights:
        return 3 * bool(caught) - sum(loads[: -1 if caught else None])
    if len(history) % 2:
        return Decision(1, history[:-1], range(min(2, 4 - sum(loads)) + 1))
    return Decision(0, watched, [0, 1] if sum(watched) < patrols else [0])


def _claims(cells: int, turns: int, history: tuple) -> Any:
    """Players claim cells of a row unseen, and find out if one was taken. Neighbours score."""
    owners: dict[int, int] = {}
    for ply, cell in enumerate(history):
        owners.setdefault(cell, ply % 2)
    if len(history) == 2 * turns:
        lead = sum(1 - 2 * who for cell, who in owners.items() if owners.get(cell + 1) == who)
        return (lead > 0) - (lead < 0)
    player = len(history) % 2
    tried = {cell: owners[cell] for cell in history[player::2]}
    return Decision(player, tuple(tried.items()), [c for c in range(cells) if c not in tried])


def _morra(fingers: int, rounds: int, history: tuple) -> Any:
    """Each shows fingers and guesses the other's. The one who is ahead at the end wins."""
    if len(history) < 2 * rounds:
        moves = list(itertools.product(range(1, fingers + 1), repeat=2))
        return Decision(len(history) % 2, history[: len(history) // 2 * 2], moves)
    pairs = zip(history[::2], history[1::2], strict=True)
    lead = sum((a + b) * ((guess == b) - (other == a)) for (a, guess), (b, other) in pairs)
    return (lead > 0) - (lead < 0)


TUNING = {
    "Duel, 24 steps": partial(_duel, 24, 1),
    "Smuggling, 6 nights": partial(_smuggling, 6, 2),
    "Smuggling, 8 nights": partial(_smuggling, 8, 3),
    "Claims, 5 cells": partial(_claims, 5, 3),
    "Claims, 7 cells": partial(_claims, 7, 3),
    "Morra, 4 fingers": partial(_morra, 4, 2),
    "Morra, 2 fingers": partial(_morra, 2, 3),
}
