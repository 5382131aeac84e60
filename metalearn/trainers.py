"""What every trainer does before it trains: gather its settings, check a resume, name its file."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, TypeVar

from solver.errors import InputError, in_field
from solver.files import StrPath, read_text
from solver.spot.values import mapping
from solver.spot.yaml_text import parse_yaml

Settings = TypeVar("Settings", bound=Any)  # a frozen dataclass with a field `epochs`


def read_settings(
    source: StrPath | None,
    keys: Collection[str],
    trained: Callable[[StrPath], Mapping[str, Any]],
    named: Mapping[str, Path],
    **flags: Any,
) -> dict[str, Any]:
    """What `--config` gives, under those `flags` that are not None.

    `source` is a YAML file with some of `keys`, a model whose settings `trained` reads, or a word
    such as `shipped` that `named` turns into either.
    """
    settings: Mapping[str, Any] = {}
    if source is not None:
        path = named.get(str(source), source)
        if str(path).endswith(".safetensors"):
            settings = trained(path)
        else:
            text = read_text(path)
            with in_field(str(source)):
                settings = mapping(parse_yaml(text) or {}, keys)
    return {**settings, **{key: value for key, value in flags.items() if value is not None}}


def resumed(path: StrPath, saved: Settings, epoch: int, settings: Mapping[str, Any]) -> Settings:
    """Only the last epoch may change, so that the run is the one that was never stopped."""
    with in_field("config"):
        wanted = replace(saved, **settings)
    for key, value in asdict(saved).items():
        if key != "epochs" and getattr(wanted, key) != value:
            raise InputError(
                f"resume: {path} has {key} {value}, not {getattr(wanted, key)}; "
                "drop that setting, or start a new run"
            )
    if wanted.epochs < epoch:
        raise InputError(f"epochs: {path} is already at epoch {epoch}; the number is the total")
    return wanted


def output_path(out: str | None, resume: str | None, stem: str) -> Path:
    """`--out`, or the file resumed, or a name in the working folder that overwrites no model."""
    names = (f"{stem}{f'-{n}' * (n > 1)}.safetensors" for n in itertools.count(1))
    return Path(out or resume or next(name for name in names if not Path(name).exists()))
