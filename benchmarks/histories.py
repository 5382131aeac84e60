"""Reading hand histories: hands a second on one core, and memory against the session's length."""

from __future__ import annotations

import tempfile
import time
import tracemalloc
from collections import Counter
from functools import partial
from pathlib import Path

import click

from benchmarks import harness
from solver.review.histories import History, read_histories
from tests.history_writers import WRITERS, play_for


def _write(path: Path, layout: str, hands: int) -> Path:
    """Seeded hands that all differ, so that no cache is flattered."""
    with path.open("w", encoding="utf-8") as file:
        for seed in range(hands):
            file.write(WRITERS[layout](play_for(WRITERS[layout], seed)))
    return path


def _timed(path: Path) -> tuple[float, Counter[bool]]:
    began = time.process_time()
    counts = Counter(isinstance(hand, History) for hand in read_histories([path]))
    return time.process_time() - began, counts


def speed(paths: dict[str, Path], rounds: int) -> list[harness.Row]:
    calls = {name: partial(_timed, path) for name, path in paths.items()}
    return [
        {"hands of": name, "read": counts[True], "skipped": counts[False]}
        | {"hands a CPU second": counts.total() / seconds}
        for name, (seconds, counts) in harness.interleave(calls, rounds, lambda run: run[0]).items()
    ]


def memory(folder: Path, hands: int) -> list[harness.Row]:
    rows = []
    for count in (hands, 4 * hands, 16 * hands):
        path = _write(folder / "session", "PokerStars", count)
        tracemalloc.start()
        _timed(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append({"hands": count, "file MB": path.stat().st_size / 1e6, "peak MB": peak / 1e6})
    return rows


@harness.benchmark
@click.argument("what", type=click.Choice(("speed", "memory")))
@click.argument("paths", nargs=-1, type=click.Path(exists=True, path_type=Path))
@harness.count_option("--hands", 1000, "Of each layout; for memory, of the shortest session.")
@harness.rounds_option(3)
def main(what: str, paths: tuple[Path, ...], hands: int, rounds: int) -> list[harness.Row]:
    """Read and replay random hands in each layout, or for `speed` the files that are given."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if what == "memory":
            return memory(folder, hands)
        files = {path.name: path for path in paths}
        return speed(files or {key: _write(folder / key, key, hands) for key in WRITERS}, rounds)


if __name__ == "__main__":
    main()
