"""A model is a network with its config. Its file is safetensors, so loading one runs no code."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import safetensors
import safetensors.torch
import torch
from torch import Tensor

from metalearn.paper.config import KEYS, Config
from metalearn.paper.games import features, matrix, river
from metalearn.paper.games.distributions import RIVER, ROCK_PAPER_SCISSORS
from metalearn.paper.minimizers import INPUTS_PER_ACTION
from metalearn.paper.network import Network
from solver.engine.algorithms import meta_file
from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, atomic_write
from solver.spot.values import mapping

FORMAT, VERSION = "metacfr-network", 1
SHIPPED = Path(__file__).with_name("shipped")
_MAX_BYTES = 2**30


@dataclass
class History:
    """How far training has come."""

    epoch: int = 0
    skipped: int = 0  # updates whose gradient was not finite
    validation: list[tuple[int, float]] = field(default_factory=list)  # epoch, exploitability


@dataclass
class Model:
    config: Config
    network: Network
    history: History = field(default_factory=History)
    moments: dict[str, Tensor] = field(default_factory=dict)  # Adam's state, for resuming

    @classmethod
    def untrained(cls, config: Config) -> Model:
        on_river = config.game == RIVER
        local, shared = features.FEATURES[config.encoding] if on_river else matrix.FEATURES
        actions = river.ACTIONS if on_river else matrix.ACTIONS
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
    """Write atomically. Numbers that are not finite are refused, and the old file stays."""
    tensors = {f"network.{name}": value for name, value in model.network.state_dict().items()}
    tensors |= {f"adam.{name}": value for name, value in model.moments.items()}
    tensors = {name: value.cpu().contiguous() for name, value in tensors.items()}
    if not all(value.isfinite().all() for value in tensors.values()):
        raise InputError(f"training diverged, so {path} is left as it was; lower learning_rate")
    metadata = {
        "format": FORMAT,
        "version": str(VERSION),
        "config": json.dumps(asdict(model.config)),
        "history": json.dumps(asdict(model.history)),
    }
    metadata["checksum"] = _checksum(metadata, tensors)
    with atomic_write(path) as file:
        file.write(safetensors.torch.save(tensors, metadata))


def load(path: StrPath) -> Model:
    with in_field(f"model {path}"):
        metadata, tensors = _read(Path(path))
        if metadata.get("format") != FORMAT:
            raise InputError(
                "this is not one of the paper's networks; give a file that metacfr train wrote "
                "for this algorithm"
            )
        if (version := metadata.get("version")) != str(VERSION):
            raise InputError(
                f"its format version is {quoted(version)} and this metacfr reads {VERSION}; "
                "upgrade metacfr"
            )
        if not all(value.float().isfinite().all() for value in tensors.values()):
            raise InputError("it holds numbers that are not finite; train it again")
        if metadata.get("checksum") != _checksum(metadata, tensors):
            raise InputError("it is damaged or was edited (wrong checksum); copy or train it again")
        return _assemble(metadata, tensors)


def holds_meta(path: StrPath) -> bool:
    """Whether the file has weights for the solver's own learned rule, and not a network."""
    with in_field(f"model {path}"):
        return _read(Path(path))[0].get("format") == meta_file.FORMAT


def file_stem(game: str, algorithm: str) -> str:
    return f"{game}-{algorithm.replace('+', '_plus')}"


def shipped_path(game: str, algorithm: str) -> Path:
    trained_on = RIVER if game == RIVER else ROCK_PAPER_SCISSORS
    return SHIPPED / f"{file_stem(trained_on, algorithm)}.safetensors"


def initial(config: Config) -> Model:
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
    if path is None:
        path = shipped_path(game, algorithm)
    model = load(path)
    check_game(model, path, game)
    if (found := model.config.algorithm) != algorithm:
        raise InputError(
            f"model {path}: it was trained as {found}, not {algorithm}; use the algorithm {found}"
        )
    return model


def check_game(model: Model, path: StrPath, game: str) -> None:
    if (model.config.game == RIVER) != (game == RIVER):
        raise InputError(
            f"model {path}: it was trained on {model.config.game} and cannot play {game}; "
            f"train one with --game {game}"
        )


def _read(path: Path) -> tuple[dict[str, str], dict[str, Tensor]]:
    try:
        if not path.is_file():
            raise InputError("there is no such file; check the path")
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"it is over the limit of {_MAX_BYTES:,} bytes; is it the right file?")
        with safetensors.safe_open(path, "pt") as file:
            names = file.keys()
            return file.metadata() or {}, {name: file.get_tensor(name).clone() for name in names}
    except OSError as error:
        raise InputError(f"it cannot be read ({error}); check the path") from None
    except safetensors.SafetensorError as error:
        raise InputError(
            f"it is truncated or not a safetensors file ({error}); copy or train it again"
        ) from None


def _checksum(metadata: Mapping[str, str], tensors: Mapping[str, Tensor]) -> str:
    digest = hashlib.sha256((metadata.get("config", "") + metadata.get("history", "")).encode())
    for name in sorted(tensors):
        digest.update(name.encode() + tensors[name].float().numpy().tobytes())
    return digest.hexdigest()


def _assemble(metadata: Mapping[str, str], tensors: Mapping[str, Tensor]) -> Model:
    def part(prefix: str) -> dict[str, Any]:
        return {k.removeprefix(prefix): v for k, v in tensors.items() if k.startswith(prefix)}

    try:
        model = Model.untrained(Config(**mapping(json.loads(metadata["config"]), KEYS)))
        model.network.load_state_dict(part("network."))
        model.history = History(**json.loads(metadata["history"]))
    except (KeyError, TypeError, RuntimeError, json.JSONDecodeError):
        raise InputError("its weights and its config do not fit; train it again") from None
    model.moments = part("adam.")
    return model
