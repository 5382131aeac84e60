"""The folder of training data: shards that are made on a pool, each whole or absent."""

from __future__ import annotations

import contextlib
import hashlib
import json
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from metalearn.value.config import ValueConfig
from metalearn.value.data import make_shard
from metalearn.value.inputs import shard_type
from solver.errors import InputError
from solver.files import atomic_write, check_writable
from solver.search.model import ValueModel


class Shards:
    """A file is named for its config, so one folder may serve several runs."""

    def __init__(self, folder: Path, config: ValueConfig, pool: Executor) -> None:
        self._folder, self._config, self._pool = folder, config, pool
        settings = json.dumps(asdict(config) | {"epochs": None}, sort_keys=True)
        self._stem = hashlib.sha256(settings.encode()).hexdigest()[:12]
        self._held: dict[int, np.ndarray] = {}
        self._ordered: dict[int, Future[np.ndarray]] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"data: cannot make {folder} ({error.strerror}); choose another"
            ) from None
        check_writable(self._path(0))

    def _path(self, number: int) -> Path:
        return self._folder / f"{self._stem}-{number:06}.npy"

    def _read(self, number: int) -> np.ndarray | None:
        with contextlib.suppress(OSError, ValueError, EOFError):
            shard, config = np.load(self._path(number)), self._config
            if shard.dtype == shard_type(config.hands) and shard.shape == (config.shard,):
                return shard
        return None

    def _store(self, number: int, future: Future[np.ndarray]) -> None:
        """At once, so that a kill loses only the shards that were being made."""
        if not future.cancelled() and future.exception() is None:
            with contextlib.suppress(InputError), atomic_write(self._path(number)) as file:
                np.save(file, future.result())

    def order(self, numbers: range, model: ValueModel) -> int:
        """Have `model`'s search make those that are not in the folder, and count the awaited."""
        config = self._config
        for number in numbers:
            if number in self._held or number in self._ordered:
                continue
            if (shard := self._read(number)) is not None:
                self._held[number] = shard
                continue
            searched = number >= config.shards_by(config.invented_epochs)
            weights = replace(model, optimizer={}) if searched else None
            self._ordered[number] = future = self._pool.submit(make_shard, config, number, weights)
            future.add_done_callback(lambda done, n=number: self._store(n, done))  # type: ignore[misc]
        return sum(number in self._ordered for number in numbers)

    def get(self, numbers: range, tick: Callable[[], None] = lambda: None) -> list[np.ndarray]:
        """Wait for shards that were ordered. `tick` is called for each that had to be made."""
        for number in numbers:
            if number in self._ordered:
                self._held[number] = self._ordered.pop(number).result()
                tick()
        return [self._held[number] for number in numbers]

    def forget(self, numbers: range) -> None:
        for number in numbers:
            self._held.pop(number, None)
