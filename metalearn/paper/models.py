"""A model is a network with its config."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

import torch
from torch import Tensor

from metalearn.paper.config import FIELDS, TREE_FIELDS, NetworkConfig
from metalearn.paper.games import features, matrix, river, sequences
from metalearn.paper.games.distributions import MATRICES, OWN, RIVER, ROCK_PAPER_SCISSORS
from metalearn.paper.minimizers import INPUTS_PER_ACTION
from metalearn.paper.network import Network
from solver.engine.model_files import ModelFormat
from solver.errors import InputError
from solver.files import StrPath
from solver.spot.values import mapping

FORMAT = ModelFormat(
    "metacfr-network",
    version=1,
    texts=("config", "history"),
    stranger="this is not one of the paper's networks; give a file that metacfr train wrote "
    "for this algorithm",
)
SHIPPED = Path(__file__).with_name("shipped")
_OPTIONAL = (*TREE_FIELDS, "training_games")  # left out when 0, since older versions refuse them


@dataclass
class History:
    """How far training has come."""

    epoch: int = 0
    skipped: int = 0  # updates whose gradient was not finite
    validation: list[tuple[int, float]] = field(default_factory=list)  # epoch, exploitability


@dataclass
class Model:
    config: NetworkConfig
    network: Network
    history: History = field(default_factory=History)
    moments: dict[str, Tensor] = field(default_factory=dict)  # Adam's state, for resuming

    @classmethod
    def untrained(cls, config: NetworkConfig) -> Model:
        (local, shared), actions = {
            RIVER: (features.FEATURES[config.encoding], river.ACTIONS),
            OWN: (sequences.features(config.actions), config.actions),
        }.get(config.game, (matrix.FEATURES, matrix.ACTIONS))
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(config.seed)
            network = Network(
                local=local,
                shared=shared,
                inputs=INPUTS_PER_ACTION * actions,
                actions=actions,
                width=config.width,
                pooling=config.pooling,
                layer_norm=config.layer_norm,
            )
        return cls(config, network)


def save(model: Model, path: StrPath) -> None:
    tensors = {f"network.{name}": value for name, value in model.network.state_dict().items()}
    tensors |= {f"adam.{name}": value for name, value in model.moments.items()}
    arrays = {name: value.numpy(force=True) for name, value in tensors.items()}
    settings = {
        key: value for key, value in asdict(model.config).items() if value or key not in _OPTIONAL
    }
    config, history = json.dumps(settings), json.dumps(asdict(model.history))
    FORMAT.write(path, arrays, config=config, history=history)


def load(path: StrPath) -> Model:
    def part(prefix: str) -> dict[str, Tensor]:
        names = (name for name in arrays if name.startswith(prefix))
        return {name.removeprefix(prefix): torch.tensor(arrays[name]) for name in names}

    with FORMAT.reading(path) as (arrays, texts):
        model = Model.untrained(NetworkConfig(**mapping(json.loads(texts["config"]), FIELDS)))
        model.network.load_state_dict(part("network."))
        model.history, model.moments = History(**json.loads(texts["history"])), part("adam.")
    return model


def file_stem(game: str, algorithm: str) -> str:
    return f"{game}-{algorithm.replace('+', '_plus')}"


def shipped_path(game: str, algorithm: str) -> Path:
    trained_on = RIVER if game == RIVER else ROCK_PAPER_SCISSORS
    return SHIPPED / f"{file_stem(trained_on, algorithm)}.safetensors"


def initial(config: NetworkConfig) -> Model:
    """The model that a new run begins with."""
    model = Model.untrained(config)
    if config.start_from != "scratch":
        source = load_for(config.game, config.start_from)
        for key in ("width", "encoding", "pooling", "layer_norm"):
            if (theirs := getattr(source.config, key)) != getattr(config, key):
                raise InputError(
                    f"start_from: the shipped {config.start_from} has {key} {theirs}; "
                    "use that, or start from scratch"
                )
        model.network.load_state_dict(source.network.state_dict())
    return model


def load_for(game: str, algorithm: str, path: StrPath | None = None) -> Model:
    """The model at `path`, or the shipped one. The two matrix games can share their models."""
    if path is None and game == OWN:
        raise InputError(f"no shipped {algorithm} plays your own games; train one from scratch")
    if path is None:
        path = shipped_path(game, algorithm)
    model = load(path)
    if (trained := model.config.game) != game and not {trained, game} <= MATRICES.keys():
        titles = {OWN: "your own games"}
        raise InputError(
            f"model {path}: it was trained on {titles.get(trained, trained)} and cannot play "
            f"{titles.get(game, game)}; train one with --game {'GAMES' if game == OWN else game}"
        )
    if (found := model.config.algorithm) != algorithm:
        raise InputError(
            f"model {path}: it was trained as {found}, not {algorithm}; use the algorithm {found}"
        )
    return model
