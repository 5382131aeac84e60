import torch

from metalearn.paper.config import NetworkConfig
from metalearn.paper.games.deals import Deal, draw_river
from metalearn.paper.games.distributions import Stream, generator
from metalearn.paper.games.river import RiverGames
from metalearn.paper.models import Model
from solver import Spot
from solver.games.holdem import holdem

BOARD = "AsKd7c2h9s"
NARROW = {"oop": "AA,QQ:0.3,JTs,65s:0.5", "ip": "KK,QQ,A9s:0.7"}
WIDE_SIZES = {"river": {"bet": "30%,75%,150%,a", "raise": "50%"}}
ONE_SIDED = {"river": {"oop": {"bet": ""}, "ip": {"bet": "50%"}}}


def thinned(count=2, hands=12, dtype=torch.float64):
    generators = (generator(Stream.TRAINING, 7, index) for index in range(count))
    return RiverGames([draw_river(rng, hands) for rng in generators], dtype)


def from_spot(**settings):
    return RiverGames([Deal.of(holdem(Spot(BOARD, **NARROW | settings)))], torch.float64)


def random_strategy(games, seed=0):
    shape = len(games.legal), *games.weight.shape
    noise = torch.rand(shape, generator=torch.Generator().manual_seed(seed), dtype=torch.float64)
    mass = (noise + 0.05).to(games.legal) * games.legal
    return mass / mass.sum(0)


def random_model(scale=1.0, **settings):
    """In float64, with a head that is not zero, so that every layer matters."""
    model = Model.untrained(NetworkConfig(**{"width": 6} | settings))
    head = model.network.double().head
    with torch.no_grad():
        head.weight.normal_(std=scale, generator=torch.Generator().manual_seed(0))
    return model
