"""What `metacfr train` was asked for: the settings, the model's file, and the limits of the run."""

from __future__ import annotations

import itertools
import shlex
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from time import monotonic
from typing import Any, TypeVar

from solver.errors import InputError, in_field
from solver.files import StrPath, read_text
from solver.solving.quotas import available_cores
from solver.spot.values import mapping
from solver.spot.yaml_text import parse_yaml

Settings = TypeVar("Settings", bound=Any)  # a frozen dataclass with a field `epochs`


@dataclass(frozen=True)
class Request:
    """The flags that every trainer takes, and in `own` those given that only this one does."""

    algorithm: str | None = None
    config: StrPath | None = None
    epochs: int | None = None
    seed: int | None = None
    out: str | None = None
    resume: str | None = None
    time: float | None = None
    threads: int | None = None
    own: Mapping[str, Any] = field(default_factory=dict)
    began: float = field(default_factory=monotonic)

    @property
    def cores(self) -> int:
        return min(self.threads or available_cores(), available_cores())

    def out_of_time(self) -> bool:
        return self.time is not None and monotonic() - self.began >= self.time

    def settings(
        self,
        keys: Collection[str],
        trained: Callable[[StrPath], Mapping[str, Any]],
        named: Mapping[str, Path],
        **flags: Any,
    ) -> dict[str, Any]:
        """What `--config` gives, under `--epochs`, `--seed` and those `flags` that are not None.

        The config is a YAML file with some of `keys`, a model whose settings `trained` reads, or a
        word such as `shipped` that `named` turns into either.
        """
        settings: Mapping[str, Any] = {}
        if self.config is not None:
            path = named.get(str(self.config), self.config)
            is_model = str(path).endswith(".safetensors")
            settings = trained(path) if is_model else self._read_yaml(path, keys)
        flags |= {"epochs": self.epochs, "seed": self.seed}
        return {**settings, **{key: value for key, value in flags.items() if value is not None}}

    def _read_yaml(self, path: StrPath, keys: Collection[str]) -> Mapping[str, Any]:
        text = read_text(path)
        with in_field(str(self.config)):
            written = parse_yaml(text)
            # Most likely it was never saved, and the defaults can run for hours.
            if not (written or text.strip() == "{}" or self.epochs or self.resume):
                raise InputError(
                    "it holds no settings; add some, or leave out --config to train with the "
                    "defaults, which can take hours"
                )
            return mapping(written or {}, keys)

    def output_path(self, stem: str) -> Path:
        """`--out`, or the file resumed, or a name in the working folder that overwrites nothing."""
        names = (f"{stem}{f'-{n}' * (n > 1)}.safetensors" for n in itertools.count(1))
        unused = (name for name in names if not Path(name).exists())
        return Path(self.out or self.resume or next(unused))

    def command(self, **flags: Any) -> str:
        """The command line that runs this trainer with `flags`, on the same cores and data."""
        words = ["metacfr", "train"]
        kept = {**self.own, "threads": self.threads}
        for name, value in {"algorithm": self.algorithm, **flags, **kept}.items():
            if value is not None:
                words += [f"--{name.replace('_', '-')}"] + [str(value)] * (value is not True)
        return shlex.join(words)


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
