"""How far a subset's averages really are from those of all flops, beside a random sample's."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import click
import numpy as np

from benchmarks.harness import Row, benchmark, count_option, spots_argument
from solver import Spot
from solver.batch import run_batch
from solver.batch.choice import Choice
from solver.batch.selection import ALL_FLOPS, Board, sample_boards
from solver.batch.store import Store
from solver.batch.tables import actions_of, by_line, mean_row, node_rows
from solver.batch.textures import TEXTURES
from solver.report.plain import Record

SIZES = 25, 49, 95, 184
_LEAST_REACH = 0.05  # of a line that counts
_LEAST_OF_A_TEXTURE = 200  # flops
_EV = "oop_ev"

Figure = tuple[str, str]  # a line, and a key of its average


def averages(rows: Sequence[Record]) -> dict[Figure, float]:
    """OOP's EV and the frequencies. A line's last action is left out, as the others imply it."""
    lines = by_line(rows)
    means = {line: mean_row(group) for line, group in lines.items()}
    return {
        (line, key): means[line].get(key, np.nan)
        for line, group in lines.items()
        for key in (_EV, *actions_of(group)[:-1])
    }


def errors(
    spot: Spot, results: Mapping[str, Record], texture: str | None, sizes: Sequence[int], draws: int
) -> Iterator[dict[str, np.ndarray]]:
    """For each size, by figure: the subset's error, its margin, and each random sample's error.

    They are percentages, of the starting pot for an EV.
    """
    choice = Choice(spot, ALL_FLOPS, texture=texture, subset=max(sizes))
    truth = averages(every := node_rows(choice.listed, results))
    common = {
        line for line, rows in by_line(every).items() if mean_row(rows)["reach"] >= _LEAST_REACH
    }
    figures = [figure for figure in truth if figure[0] in common]
    is_ev = np.array([key == _EV for _, key in figures])
    scales = 100 / np.where(is_ev, spot.pot, 1)

    def missed(rows: Sequence[Record]) -> np.ndarray:
        found = averages(rows)
        return scales * [found[figure] - truth[figure] for figure in figures]

    def sampled(boards: list[Board]) -> np.ndarray:
        return missed(node_rows(boards, results))

    for size in sizes:
        rows, accuracy = choice.rows({name: results[name] for name in choice.names[:size]})
        drawn = (sample_boards(choice.listed, size, seed) for seed in range(draws))
        yield {
            "is_ev": is_ev,
            "subset": missed(rows),
            "margin": scales * [accuracy.margins[line][key] for line, key in figures],
            "random": np.reshape([sampled(boards) for boards in drawn], (draws, len(figures))).T,
        }


def summary(cases: Sequence[dict[str, np.ndarray]]) -> Row:
    joined = {key: np.concatenate([case[key] for case in cases]) for key in cases[0]}
    row: Row = {
        f"{name} {kind}": float(np.sqrt(np.mean(joined[kind][some] ** 2)))
        for name, some in (("EV", joined["is_ev"]), ("frequency", ~joined["is_ev"]))
        for kind in ("subset", "margin", "random")
    }
    covered = np.abs(joined["subset"]) <= joined["margin"]
    return row | {"covered": int(covered.sum()), "of": len(covered)}


@benchmark
@spots_argument("flop-three-bet", str(Path(__file__).with_name("early-open.yaml")))
@click.option("--keep", type=Path, required=True, help="A folder for the searches of all flops.")
@count_option("--iterations", 48, "Of each search.")
@count_option("--draws", 40, "Random samples of each size.")
def main(spots: list[Path], keep: Path, iterations: int, draws: int) -> list[Row]:
    """How far a subset's averages really are from those of all flops, beside a random sample's."""
    rows, options = [], {"fast": True, "iterations": iterations}
    for path in spots:
        spot, folder = Spot.load(path), keep / path.stem
        store, names = Store(folder, spot, options, False), Choice(spot, ALL_FLOPS).names
        if len(results := _finished(store, names)) < len(names):
            with contextlib.redirect_stdout(sys.stderr):
                if run_batch(spot, ALL_FLOPS, folder, options=options):
                    raise click.ClickException(f"some flops of {path.stem} failed")
            results = _finished(store, names)
        for size, case in zip(SIZES, errors(spot, results, None, SIZES, draws), strict=True):
            rows.append({"spot": path.stem, "whole": "all", "flops": size} | summary([case]))
        cases = [
            next(errors(spot, results, texture, SIZES[:1], draws))
            for texture in TEXTURES
            if Choice(spot, ALL_FLOPS, texture=texture).count >= _LEAST_OF_A_TEXTURE
        ]
        whole = f"{len(cases)} textures"
        rows.append({"spot": path.stem, "whole": whole, "flops": SIZES[0]} | summary(cases))
    return rows


def _finished(store: Store, names: Sequence[str]) -> dict[str, Record]:
    return {name: result for name in names if (result := store.finished(name))}


if __name__ == "__main__":
    main()
