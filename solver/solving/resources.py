"""What this process may use of the machine, and what a solve will need."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from typing import NamedTuple

from solver.betting.tree import DECISION
from solver.engine.kernels.records import LANES
from solver.engine.layout import Layout
from solver.engine.traverser import useful_threads
from solver.errors import InputError

_ALWAYS_FITS = 32 << 20
_CGROUPS = (
    ("memory.max", "memory.current", "memory.stat", "inactive_file"),
    (
        "memory/memory.limit_in_bytes",
        "memory/memory.usage_in_bytes",
        "memory/memory.stat",
        "total_inactive_file",
    ),
)


class Estimate(NamedTuple):
    nodes: int  # public nodes over all stored boards
    decisions: int
    boards: int  # final boards that are stored
    table_bytes: int
    total_bytes: int  # adds the engine's other arrays, but not the interpreter


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_memory() -> int:
    """Bytes that can be taken without swapping or passing a container's limit."""
    import psutil

    available = psutil.virtual_memory().available
    for *names, reclaimable in _CGROUPS:
        with contextlib.suppress(OSError, ValueError, KeyError):
            limit, used, stat = (Path("/sys/fs/cgroup", name).read_text() for name in names)
            cache = int(dict(line.split() for line in stat.splitlines())[reclaimable])
            available = min(available, int(limit) - int(used) + cache)
    return max(int(available), 0)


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


def require_memory(needed: Estimate, bits: int, limit: float | None) -> None:
    if limit is None and needed.total_bytes <= _ALWAYS_FITS:
        return
    room = available_memory() if limit is None else limit
    if needed.total_bytes <= room:
        return
    advice = "Use fewer bet or raise sizes, a raise cap, an all-in threshold or narrower ranges"
    if bits > 16:
        short = needed.total_bytes - needed.table_bytes * (1 - 16 / bits)
        advice += f"; with --bits 16 a classic rule needs {format_bytes(short)}"
    raise InputError(
        f"memory: this solve has {needed.nodes:,} nodes and needs about "
        f"{format_bytes(needed.total_bytes)}, but {format_bytes(room)} is "
        f"{'available' if limit is None else 'the limit'}. {advice}"
    )
