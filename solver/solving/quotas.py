"""The limits that a container, a service manager or `ulimit` puts on this process."""

from __future__ import annotations

import functools
import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMBERSHIP = Path("/proc/self/cgroup")
_MOUNTS = Path("/sys/fs/cgroup")
# The files of a limit and of its use, and the entry of memory.stat that can be reclaimed.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)
# Address space that is taken after a solve is checked: its kernels, threads and report.
_LATER_BYTES = 128 << 20


def _words(path: Path) -> list[str]:
    return path.read_text("ascii", "replace").split()


def _groups(controller: str) -> Iterator[Path]:
    """This process's control group and each one above it, in both versions of the interface."""
    paths = {"": "/", controller: "/"}
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text("utf-8").splitlines():
            _, names, path = line.split(":", 2)
            paths |= {name: path for name in names.split(",") if name in paths}
    for name, path in paths.items():
        parts = [part for part in path.split("/") if part]
        # A container may see only the lower end of the path that the kernel reports.
        while parts and not _MOUNTS.joinpath(name, *parts).is_dir():
            del parts[0]
        yield from (_MOUNTS.joinpath(name, *parts[:end]) for end in range(len(parts) + 1))


@functools.cache  # reading it would take a good part of a small solve
def _cpu_quota() -> float:
    """How many cores' worth of time the process may use."""
    cores = math.inf
    for group in _groups("cpu"):
        for names in (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")):
            with suppress(OSError, ValueError):  # no such file, or "max"
                quota, period = (int(word) for name in names for word in _words(group / name))
                cores = min(cores, quota / period) if quota > 0 < period else cores
    return cores


def available_cores() -> int:
    """The cores that this process may run on, or fewer if a container rations their time."""
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    return math.ceil(min(cores, _cpu_quota()))


def container_room() -> float:
    """Bytes that the process and its children can take before one of them is killed."""
    room = math.inf
    for group in _groups("memory"):
        for limit, used, reclaimable in _MEMORY_FILES:
            with suppress(OSError, ValueError, IndexError):  # no such file, or "max"
                left = int(_words(group / limit)[0])
                with suppress(OSError, ValueError, IndexError):
                    left -= int(_words(group / used)[0])
                    stat = _words(group / "memory.stat")
                    left += int(stat[stat.index(reclaimable) + 1])
                room = min(room, left)
    return max(room, 0)


def ulimit_room() -> float:
    """Bytes that this process can still allocate under `ulimit -v` and `ulimit -d`."""
    room = math.inf
    if sys.platform == "linux":  # other systems lack these limits, or do not enforce them
        import resource

        for kind, used in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                import psutil

                taken = getattr(psutil.Process().memory_info(), used)
                room = min(room, limit - taken - _LATER_BYTES)
    return max(room, 0)
