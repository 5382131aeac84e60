"""Training on data that is made on a pool, in shards that are each whole or absent on disk."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from metalearn.trainers.loop import Run
from metalearn.trainers.request import Request
from solver.batch.pools import LocalPool, cluster_pool
from solver.batch.worker import WorkerDied
from solver.errors import InputError
from solver.files import atomic_write, check_writable

FLAGS = ("data", "jobs", "scheduler")  # that a trainer with shards takes


class Shards:
    """Numbered arrays of `size` records of type `sample`.

    A file is named for its config, a dataclass, so one folder may serve several runs.
    """

    def __init__(
        self, folder: Path, config: Any, sample: np.dtype, size: int, pool: Executor
    ) -> None:
        self._folder, self._sample, self._size, self._pool = folder, sample, size, pool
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
            shard = np.load(self._path(number))
            if shard.dtype == self._sample and shard.shape == (self._size,):
                return shard
        return None

    def _store(self, number: int, future: Future[np.ndarray]) -> None:
        """At once, so that a kill loses only the shards that were being made."""
        if not future.cancelled() and future.exception() is None:
            with contextlib.suppress(InputError), atomic_write(self._path(number)) as file:
                np.save(file, future.result())

    def has(self, number: int) -> bool:
        """Whether it need not be made."""
        if number not in self._held and (shard := self._read(number)) is not None:
            self._held[number] = shard
        return number in self._held

    def order(self, numbers: Iterable[int], make: Callable[[int], np.ndarray]) -> int:
        """Have the pool `make` those that are not in the folder, and count the awaited.

        `make` gets a shard's number. It is pickled, and a worker imports the module that it is in.
        """
        awaited = 0
        for number in numbers:
            if number not in self._ordered and not self.has(number):
                self._ordered[number] = future = self._pool.submit(make, number)
                future.add_done_callback(functools.partial(self._store, number))
            awaited += number in self._ordered
        return awaited

    def get(
        self, numbers: Sequence[int], tick: Callable[[], None] = lambda: None
    ) -> list[np.ndarray]:
        """Wait for shards that were ordered. `tick` is called for each that had to be made."""
        for number in numbers:
            if number in self._ordered:
                self._held[number] = self._ordered.pop(number).result()
                tick()
        return [self._held[number] for number in numbers]

    def forget(self, numbers: range) -> None:
        for number in numbers:
            self._held.pop(number, None)


@contextlib.contextmanager
def _one_thread() -> Iterator[None]:
    """The other cores make data, and the result must not depend on how many there are."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


class ShardedRun(Run):
    """A run whose epochs order their data from `self.shards`, and fit it on one thread."""

    long_epochs = True
    shards: Shards

    def __init__(
        self,
        request: Request,
        subject: str,
        path: Path,
        config: Any,
        sample: np.dtype,
        size: int,
        named_for: Any = None,
    ) -> None:
        """`config`, `sample` and `size` are as for `Shards`. If only some settings decide the
        data, `named_for` is a dataclass of those."""
        folder = Path(request.own.get("data") or Path(request.resume or path).with_suffix(".data"))
        request = replace(request, own={**request.own, "data": folder})
        super().__init__(request, f"{subject} on the data in {folder}", path, config.epochs)
        self._open_shards = functools.partial(Shards, folder, named_for or config, sample, size)

    def _pool(self) -> contextlib.AbstractContextManager[Executor]:
        if (scheduler := self.request.own.get("scheduler")) is not None:
            return cluster_pool(scheduler)
        return contextlib.closing(LocalPool(self.request.own.get("jobs") or self.request.cores))

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        try:
            with self._pool() as pool, _one_thread():
                self.shards = self._open_shards(pool)
                yield
        except (WorkerDied, CancelledError) as error:
            cause = str(error) or "with its cluster"
            raise InputError(f"a shard was lost ({cause}); go on with: {self.go_on()}") from None
