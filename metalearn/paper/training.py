"""Meta-training: Adam on the meta-loss, in one process or data-parallel over several."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import torch
from torch import distributed

from metalearn.paper.config import NetworkConfig
from metalearn.paper.games.deals import RIVER_HANDS
from metalearn.paper.games.distributions import REUSE, RIVER, Stream, draw, generator
from metalearn.paper.games.interface import Games
from metalearn.paper.games.own import Distribution
from metalearn.paper.games.sequences import SequenceGames
from metalearn.paper.losses import meta_loss
from metalearn.paper.models import Model
from metalearn.paper.selfplay import SelfPlay
from solver.errors import InputError
from solver.solving.resources import available_cores, available_memory, format_bytes

_CHUNK = 4096  # infostates unrolled at once; a larger batch accumulates its gradient in pieces
_KEPT_PER_CHANNEL = 24  # floats that autograd keeps for an infostate, iteration and channel
_KEPT_PER_ACTION = 32  # and for each action of the widest infostate, in a user's games


class Update(NamedTuple):
    loss: float
    gradient_norm: float
    skipped: bool


def _infostates(config: NetworkConfig, hands: int, own: Distribution | None) -> int:
    if own is not None:
        return own.infostates
    return 8 * hands if config.game == RIVER else 2


def _chunks(indices: Sequence[int], infostates: int) -> Iterator[Sequence[int]]:
    size = max(1, _CHUNK // infostates)
    return (indices[start : start + size] for start in range(0, len(indices), size))


def _require_memory(config: NetworkConfig, own: Distribution | None) -> None:
    each = _infostates(config, config.hands, own)
    at_once = each * len(next(_chunks(range(config.batch), each)))
    kept = _KEPT_PER_CHANNEL * config.width + _KEPT_PER_ACTION * config.actions
    needed = 4 * kept * config.horizon * at_once
    if needed > (free := available_memory()):
        raise InputError(
            f"config: an update needs about {format_bytes(needed)} and {format_bytes(free)} is "
            f"free; lower {'hands' if own is None else 'the size of the game'}, width or horizon"
        )


@contextlib.contextmanager
def tuned_cpu(
    config: NetworkConfig, most_threads: int | None = None, own: Distribution | None = None
) -> Iterator[None]:
    """Denormals slow an LSTM several times over, and a second thread slows small tensors."""
    threads, flushing = torch.get_num_threads(), sys.float_info.min / 2 == 0
    small = _infostates(config, config.hands, own) < _CHUNK
    torch.set_num_threads(1 if small else min(most_threads or threads, available_cores()))
    _flush_denormals(True)
    try:
        yield
    finally:
        _flush_denormals(flushing)
        torch.set_num_threads(threads)


def _flush_denormals(on: bool) -> None:
    """Torch sets this thread alone, and OpenMP's keep the mode that they were started in."""
    torch.set_flush_denormal(on)
    with contextlib.suppress(AttributeError, OSError, TypeError):  # no such runtime
        ctypes.CDLL(None).omp_pause_resource_all(1)  # ends them; they start again when needed


class Trainer:
    """Advances a model one epoch at a time, from wherever its history says that it stands.

    Inside a process group each process takes its share of the same batch, so the number of
    processes changes the result only by rounding.
    """

    def __init__(
        self, model: Model, device: torch.device | str = "cpu", own: Distribution | None = None
    ) -> None:
        self.model, self.device, self.own = model, device, own
        grouped = distributed.is_initialized()
        self.rank = distributed.get_rank() if grouped else 0
        self.processes = distributed.get_world_size() if grouped else 1
        if model.config.batch < self.processes:
            raise InputError(
                f"batch: {model.config.batch} games cannot occupy {self.processes} processes; "
                "raise it in the config"
            )
        _require_memory(model.config, own)
        if own is not None:  # drawing a game in Python can take longer than learning from it
            self._own_game = functools.cache(own.game) if model.config.training_games else own.game
        self._parameters = dict(model.network.to(device).named_parameters())
        self._adam = torch.optim.Adam(self._parameters.values(), betas=(0.9, 0.99))
        for key, value in model.moments.items():
            name, _, moment = key.rpartition(".")
            state = self._adam.state[self._parameters[name]]
            state[moment] = value if moment == "step" else value.to(device)

    def step(self) -> Update:
        """One epoch. A gradient that is not finite changes nothing and is counted."""
        config, history = self.model.config, self.model.history
        epoch = history.epoch + 1
        loss = self._differentiate(epoch)
        norm = float(torch.nn.utils.clip_grad_norm_(self._parameters.values(), config.clip))
        finite = math.isfinite(norm) and math.isfinite(loss)
        if finite:
            self._adam.param_groups[0]["lr"] = config.learning_rate_at(epoch)
            self._adam.step()
            self.model.moments = {
                f"{name}.{moment}": value
                for name, parameter in self._parameters.items()
                for moment, value in self._adam.state[parameter].items()
            }
        history.epoch, history.skipped = epoch, history.skipped + (not finite)
        return Update(loss, norm, not finite)

    @torch.no_grad()
    def validate(self) -> float:
        """Mean exploitability at the horizon, on full games that no seed trains on."""
        config, total = self.model.config, 0.0
        indices = range(self.rank, config.validation_games, self.processes)
        for chunk in _chunks(indices, _infostates(config, RIVER_HANDS, self.own)):
            games = self._draw(Stream.VALIDATION, 0, chunk, RIVER_HANDS)
            play = SelfPlay(self.model, games)
            for _ in range(config.horizon):
                play.step()
            total += float(games.exploitability(play.average()).sum())
        return self.total(total) / config.validation_games

    def total(self, value: float) -> float:
        """The sum of a number over all processes."""
        if self.processes == 1:
            return value
        tensor = torch.tensor(float(value), device=self.device)
        distributed.all_reduce(tensor)
        return float(tensor)

    def _draw(self, stream: Stream, seed: int, indices: Sequence[int], hands: int) -> Games:
        if self.own is None:
            game = self.model.config.game
            return draw(game, stream, seed, indices, hands=hands, device=self.device)
        games = [self._own_game(stream, seed, index) for index in indices]
        return SequenceGames(games, device=self.device)

    def _batch(self, epoch: int) -> Sequence[int]:
        """The numbers of this process's training games."""
        config = self.model.config
        places = range((epoch - 1) * config.batch, epoch * config.batch)[
            self.rank :: self.processes
        ]
        if not config.training_games:
            return places
        generators = (generator(REUSE, config.seed, place) for place in places)
        return [int(rng.integers(config.training_games)) for rng in generators]

    def _differentiate(self, epoch: int) -> float:
        config, total = self.model.config, 0.0
        model = self.model
        if epoch <= config.warmup:
            # The shortcut pays only late, so at a short horizon the network would learn to undo it.
            model = replace(model, config=replace(config, hedge=0, optimism=0))
        self._adam.zero_grad()
        for chunk in _chunks(self._batch(epoch), _infostates(config, config.hands, self.own)):
            games = self._draw(Stream.TRAINING, config.seed, chunk, config.hands)
            losses = meta_loss(model, games, config.horizon_at(epoch), config.entropy_at(epoch))
            loss = losses.sum() / config.batch
            loss.backward()
            total += loss.item()
        if self.processes > 1:
            for parameter in self._parameters.values():
                distributed.all_reduce(parameter.grad)
        return self.total(total)
