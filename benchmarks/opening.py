"""The time to answer an added size on a search, beside that of opening the street that it is on."""

from __future__ import annotations

import functools
import tempfile
import time
from pathlib import Path

from benchmarks import harness
from solver import Spot, load, save, solve


def _seconds(path: Path, line: str, opened: str | None = None) -> float:
    """To read a node of a fresh copy of the search, in which another may have been read already."""
    solution = load(path)
    if opened is not None:
        solution.at(opened).action_ev  # noqa: B018
    began = time.perf_counter()
    solution.at(line, resolve=True).action_ev  # noqa: B018
    return time.perf_counter() - began


@harness.benchmark
@harness.spots_argument("flop-single-raised")
@harness.rounds_option(3)
def main(spots: list[Path], rounds: int) -> list[harness.Row]:
    """After a checked flop, which leaves the largest turn. Times are the least of the rounds."""
    rows = []
    for file in spots:
        with tempfile.TemporaryDirectory() as folder:
            save(found := solve(Spot.load(file), fast=True), path := Path(folder, "search.mcfr"))
            turn, river = found.at("check/check").cards[:2]
            streets = {"turn": f"check/check/{turn}"}
            streets["river"] = f"{streets['turn']}/check/check/{river}"
            for street, line in streets.items():
                for added in ("bet 11%", "check/bet 87%"):
                    runs = {
                        "opening the street": functools.partial(_seconds, path, line),
                        "re-solving, unopened": functools.partial(
                            _seconds, path, f"{line}/{added}"
                        ),
                        "re-solving, opened": functools.partial(
                            _seconds, path, f"{line}/{added}", line
                        ),
                    }
                    least = harness.interleave(runs, rounds, float)
                    rows.append({"spot": file.stem, "street": street, "added": added} | least)
    return rows


if __name__ == "__main__":
    main()
