"""The flops that the value network trains on, and those that it is tuned and measured on."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from metalearn.starting_hands import HAND_CLASS, HIGH, LOW, SUITED
from solver.errors import InputError
from solver.games.game import ALL_SUITS, recolour
from solver.poker.cards import COMBOS, card_name
from solver.spot import Spot

# For each kind of pot: its share of the draws, its size in big blinds, and the shares of all hands
# that the last raiser and the caller hold.
_POTS = {
    "single-raised": (0.44, (4.5, 7.0), (0.1, 0.85), (0.08, 0.7)),
    "three-bet": (0.27, (13.0, 26.0), (0.04, 0.22), (0.05, 0.35)),
    "four-bet": (0.1, (38.0, 56.0), (0.02, 0.08), (0.03, 0.12)),
    "limped": (0.11, (2.0, 3.0), (0.3, 1.0), (0.4, 1.0)),
    "strange": (0.08, (2.0, 40.0), (0.002, 1.0), (0.002, 1.0)),
}

# The limits of what is drawn here, which a model carries so that a search can warn of the rest.
TRAINED_FOR = {
    "depth": 100,  # pots
    "rake": 0.1,
    "hands": 8,  # the fewest, by weight, in a range that is not a rarity
    "bets": [[0.15, 2.0], 3],  # in pots, and how many beside all-in
    "raises": [[0.2, 1.6], 1],
    "rules": {"raise_cap": [1, 10**9], "force_allin": [0, 0.35], "allin_threshold": [0.5, 1]},
}


@functools.cache
def held_out(name: str) -> tuple[Spot, ...]:
    """The `evaluation` or the `tuning` flops."""
    document = yaml.safe_load(Path(__file__).with_name("held_out.yaml").read_text())
    return tuple(Spot.from_dict(spot) for spot in document[name])


@functools.cache
def _unseen() -> set[frozenset[int]]:
    boards = [spot.cards for name in ("evaluation", "tuning") for spot in held_out(name)]
    return {frozenset(recolour(c, suits) for c in board) for board in boards for suits in ALL_SUITS}


def _between(rng: np.random.Generator, limits: Sequence[float]) -> float:
    return float(np.exp(rng.uniform(*np.log(limits))))


def _range(rng: np.random.Generator, width: float, capped: bool) -> np.ndarray:
    """A band of starting hands with mixed edges. A caller has raised most of its best."""
    pairs, suited, gaps = rng.uniform((10, 3, 0.4), (20, 10, 1.6))
    score = 2 * HIGH + LOW + (HIGH == LOW) * (pairs + HIGH / 2) + suited * SUITED
    score = score + 3 * (HIGH == 12) - gaps * np.minimum(HIGH - LOW, 4)
    score = score + rng.normal(0, rng.uniform(0.3, 2.5), 169)[HAND_CLASS]
    rank = (score[:, None] < score).mean(axis=1)
    top = min(rng.uniform(0.1, 0.5) * width, 0.15) * capped
    edge = (top + width - rank) / (rng.uniform(0.02, 0.5) * width)
    weights = np.clip(0.5 + edge, 0, 1) * np.where(rank < top, rng.choice([0, 0.1, 0.3]), 1)
    mixed = rng.random(169) < rng.uniform(0, 0.4)
    bluffs = rng.random(169) * (rng.random(169) < rng.choice([0, 0.08])) * (not capped)
    weights = weights * np.where(mixed, rng.random(169), 1)[HAND_CLASS]
    return np.maximum(weights, bluffs[HAND_CLASS] * (rank < 0.6) * 0.6).round(2)


def _strange_range(rng: np.random.Generator, width: float) -> np.ndarray:
    """Any hands at all, by class or one by one, with even or wildly uneven weights."""
    keys = HAND_CLASS if rng.random() < 0.5 else np.arange(len(COMBOS))
    weights = np.exp(rng.normal(0, rng.choice([0, 1, 2]), len(COMBOS)))[keys]
    return weights / weights.max() * (rng.random(len(COMBOS))[keys] < width)


def _menu(rng: np.random.Generator, street: str) -> dict[str, str]:
    count = rng.choice([1, 2, 3], p=[0.47, 0.45, 0.08])
    least, most = (18, 130) if street == "flop" else (20, 200)
    limits = (least, most) if count > 1 else (least + 10, 0.65 * most)
    edges = np.geomspace(limits[0], limits[1], int(count) + 1).tolist()
    bets = [f"{_between(rng, edges[n : n + 2]):.1f}%" for n in range(count)]
    if rng.random() < 0.08:
        bets[-1] = "e"
    if rng.random() < {"flop": 0.1, "turn": 0.2, "river": 0.4}[street]:
        bets.append("a")
    size = (
        f"{rng.uniform(2.2, 4):.1f}x" if rng.random() < 0.3 else f"{_between(rng, (33, 110)):.1f}%"
    )
    raises = rng.choice([size, f"{size},a", "a", ""], p=[0.5, 0.2, 0.26, 0.04])
    return {"bet": ",".join(bets), "raise": str(raises)}


def _sizes(rng: np.random.Generator) -> dict[str, Any]:
    sizes, without_donks = {}, rng.random() < 0.3
    for street in ("flop", "turn", "river"):
        oop = _menu(rng, street)
        ip = _menu(rng, street) if rng.random() < 0.25 else dict(oop)
        if street == "flop" and rng.random() < 0.2:
            oop["bet"] = ""
        elif street != "flop" and without_donks and rng.random() < 0.8:
            oop["donk"] = rng.choice(["", f"{_between(rng, (20, 60)):.1f}%"], p=[0.75, 0.25])
        sizes[street] = {"oop": oop, "ip": ip}
    return sizes


def _rules(rng: np.random.Generator) -> dict[str, Any]:
    chances = {
        "raise_cap": (0.4, int(rng.integers(1, 4))),
        "add_allin": (0.35, rng.uniform(1, 3.5)),
        "force_allin": (0.5, rng.uniform(0.1, 0.35)),
        "allin_threshold": (0.2, rng.uniform(0.5, 0.9)),
        "rake": (0.3, {"rate": rng.uniform(0.02, 0.1), "cap": _between(rng, (0.5, 12))}),
    }
    return {name: value for name, (chance, value) in chances.items() if rng.random() < chance}


def draw_flop(rng: np.random.Generator) -> Spot:
    """A random flop in big blinds, 10 to 200 deep, on a board that is not held out."""
    while True:
        board = rng.choice(52, 3, replace=False).tolist()
        if rng.random() < 0.05:  # monotone flops are rare, and unlike the others
            board = (4 * rng.choice(13, 3, replace=False) + rng.integers(4)).tolist()
        kind = rng.choice(list(_POTS), p=[share for share, *_ in _POTS.values()])
        pot, raiser, caller = (_between(rng, limits) for limits in _POTS[kind][1:])
        if kind == "strange":
            ranges = [_strange_range(rng, raiser), _strange_range(rng, caller)]
        else:
            ranges = [_range(rng, raiser, kind == "limped"), _range(rng, caller, True)]
        depth = _between(rng, (10, 200) if rng.random() < 0.5 else (60, 200))
        if frozenset(board) in _unseen() or depth < pot:
            continue
        oop, ip = ranges[:: rng.choice([1, -1])]
        sizes = None if rng.random() < 0.02 else _sizes(rng)
        cards = [card_name(card) for card in board]
        try:
            return Spot(cards, oop, ip, pot, depth - pot / 2, sizes=sizes, **_rules(rng))
        except InputError:  # a range is empty, or the two block each other
            continue
