"""What this process may use of the machine, and what a solve will need."""

from __future__ import annotations

from typing import NamedTuple

from solver.betting.tree import DECISION
from solver.engine.kernels.records import LANES
from solver.engine.layout import Layout
from solver.engine.traverser import useful_threads
from solver.errors import InputError
from solver.solving.quotas import available_cores as available_cores
from solver.solving.quotas import container_room, ulimit_room

_ALWAYS_FITS = 32 << 20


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


def require_memory(needed: Estimate, bits: int, limit: float | None, flop: bool = False) -> None:
    """`flop` says that a search could take the place of this solve."""
    if limit is None and needed.total_bytes <= _ALWAYS_FITS:
        return
    room, what = (available_memory(), "available") if limit is None else (limit, "the limit")
    if (allowed := ulimit_room()) <= room:
        room, what = allowed, "left under ulimit"
    if needed.total_bytes <= room:
        return
    advice = "Use fewer bet or raise sizes, a raise cap, an all-in threshold or narrower ranges"
    if bits > 16:
        short = needed.total_bytes - needed.table_bytes * (1 - 16 / bits)
        advice += f"; with --bits 16 a classic rule needs {format_bytes(short)}"
    if flop:
        advice = f"Add --fast to search this flop in seconds and little memory. Or u{advice[1:]}"
    raise InputError(
        f"memory: this solve has {needed.nodes:,} nodes and needs about "
        f"{format_bytes(needed.total_bytes)}, but {format_bytes(room)} is "
        f"{what}. {advice}"
    )
