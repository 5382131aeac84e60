"""What this process may use of the machine, and what a solve will need."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from solver.betting.tree import DECISION
from solver.engine.kernels.records import LANES
from solver.engine.layout import Layout
from solver.engine.traverser import useful_threads
from solver.errors import InputError
from solver.solving.options import positive_number
from solver.solving.quotas import available_cores as available_cores
from solver.solving.quotas import container_room, ulimit_room

_ALWAYS_FITS = 32 << 20
_ADVICE = "Use fewer bet or raise sizes, a raise cap, an all-in threshold or narrower ranges"


class Estimate(NamedTuple):
    nodes: int  # public nodes over all stored boards
    decisions: int
    boards: int  # final boards that are stored
    table_bytes: int
    total_bytes: int  # adds the engine's other arrays, but not the interpreter


def shared_memory() -> int:
    """Bytes that processes can take between them, without swapping or being killed."""
    import psutil

    return int(min(psutil.virtual_memory().available, container_room()))


def available_memory() -> int:
    """Bytes that this process can take."""
    return int(min(shared_memory(), ulimit_room()))


def measure(layout: Layout, tables: int, bits: int, threads: int) -> Estimate:
    copies = [len(street) for street in layout.boards.streets]
    nodes = layout.game.tree.nodes
    table_bytes = layout.rows * LANES * tables * bits // 8
    return Estimate(
        nodes=sum(copies[node.street] for node in nodes),
        decisions=sum(copies[node.street] for node in nodes if node.kind == DECISION),
        boards=copies[-1],
        table_bytes=table_bytes,
        total_bytes=table_bytes + layout.overhead_bytes(useful_threads(layout, threads)),
    )


def format_bytes(size: float) -> str:
    for unit, scale in ("TB", 1e12), ("GB", 1e9), ("MB", 1e6):
        if size >= 0.9995 * scale:
            return f"{size / scale:.3g} {unit}"
    return f"{size / 1e3:.3g} kB"


class Remedy(NamedTuple):
    change: str  # as it follows "it would fit"
    total_bytes: int
    combined: bool = False  # of two others, so only worth a word if neither is enough
    exact: bool = True
    turn_bytes: int = 0  # for a search: the total while its largest turn is open


class ShortageError(InputError):
    """A solve does not fit in `room` bytes. The message goes on to what would."""

    def __init__(self, problem: str, room: float, remedies: tuple[Remedy, ...]) -> None:
        super().__init__(problem, room, remedies)
        self.problem, self.room, self.remedies = problem, room, remedies

    def __str__(self) -> str:
        fitting = [each for each in self.remedies if each.total_bytes <= self.room]
        if any(each.exact and not each.combined for each in fitting):
            fitting = [each for each in fitting if not each.combined]
        sentences = [self.problem]
        if fitting:
            sentences.append(f"It would fit {_either(fitting)}")
        if short := [each for each in self.remedies if each.total_bytes > self.room]:
            sentences.append(f"It would still not fit {_either(short)}")
        if not any(each.exact for each in fitting):
            sentences.append(_ADVICE)
        return ". ".join(sentences)


def _either(remedies: list[Remedy]) -> str:
    return ", or ".join(f"{each.change} ({_cost(each)})" for each in remedies)


def _cost(remedy: Remedy) -> str:
    words = format_bytes(remedy.total_bytes) + ("" if remedy.exact else ", not exact")
    if remedy.turn_bytes:
        words += f"; opening a turn takes up to {format_bytes(remedy.turn_bytes)}"
    return words


def require_memory(
    needed: Estimate, limit: float | None, remedies: Callable[[], Iterable[Remedy]] = tuple
) -> None:
    """`remedies` takes time, so it is called only for a solve that does not fit."""
    limit = None if limit is None else positive_number("max_memory", limit)
    if limit is None and needed.total_bytes <= _ALWAYS_FITS:
        return
    room, what = (available_memory(), "available") if limit is None else (limit, "the limit")
    if (allowed := ulimit_room()) <= room:
        room, what = allowed, "left under ulimit"
    if needed.total_bytes > room:
        problem = (
            f"memory: this solve has {needed.nodes:,} nodes and needs about "
            f"{format_bytes(needed.total_bytes)}, but {format_bytes(room)} is {what}"
        )
        raise ShortageError(problem, room, tuple(remedies()))
