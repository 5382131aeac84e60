"""Seeded draws from the paper's three distributions."""

from __future__ import annotations

import enum
from collections.abc import Iterable

import numpy as np
import torch

from metalearn.paper.games.deals import RIVER_HANDS, draw_river
from metalearn.paper.games.interface import Games
from metalearn.paper.games.matrix import MatrixGames, draw_rock_paper_scissors, draw_uniform_matrix
from metalearn.paper.games.river import RiverGames

RIVER = "river_poker"
ROCK_PAPER_SCISSORS = "rock_paper_scissors"
UNIFORM_MATRIX = "uniform_matrix_game"
MATRICES = {ROCK_PAPER_SCISSORS: draw_rock_paper_scissors, UNIFORM_MATRIX: draw_uniform_matrix}
GAMES = (RIVER, *MATRICES)
OWN = "own"  # what a config calls a user's distribution, whose name could run code


class Stream(enum.IntEnum):
    """Independent sources of games, so that no choice of seeds evaluates on training games."""

    TRAINING = 1
    VALIDATION = 2
    EVALUATION = 3


REUSE = 4  # a stream that is not of games: it chooses among those drawn before


def generator(stream: int, seed: int, index: int) -> np.random.Generator:
    """Each game has its own, so it is the same in any batch, process or resumed run."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(int(stream), index)))


def draw(
    game: str,
    stream: Stream,
    seed: int,
    indices: Iterable[int],
    *,
    hands: int = RIVER_HANDS,
    device: torch.device | str = "cpu",
) -> Games:
    generators = [generator(stream, seed, index) for index in indices]
    if game == RIVER:
        return RiverGames([draw_river(rng, hands) for rng in generators], device=device)
    payoffs = np.array([MATRICES[game](rng) for rng in generators])
    return MatrixGames(torch.tensor(payoffs, dtype=torch.float32, device=device))
