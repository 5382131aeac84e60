"""The results of a batch as rows, and the rows as CSV files."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from solver.batch.selection import Board
from solver.betting.lines import join
from solver.files import atomic_write
from solver.poker.names import PLAYER_NAMES
from solver.report.plain import Record
from solver.results.quality import EXACT, method_in
from solver.view.glossary import reach_warning

FILES = "summary.csv", "lines.csv", "made-hands.csv", "averages.csv"
SUMMARY, LINES, MADE_HANDS, AVERAGES = FILES
UNSOLVED = "not solved yet"

_VALUES = [f"{player}_{name}" for name in ("equity", "ev", "eqr") for player in PLAYER_NAMES]


@dataclass(frozen=True)
class Accuracy:
    """What is known of how well a subset stands for its whole. Any other batch leaves it empty."""

    whole: int = 0  # flops
    equity: float | None = None  # OOP's at the root over all of them, exactly
    margins: dict[str, Record] = field(default_factory=dict)  # by line and key; estimates


def _realisation(ev: float, equity: float, pot: float) -> float | None:
    """`pot` is its worth to the player, in the unit of `ev`."""
    return ev / (equity * pot) if equity > 1e-6 and pot > 0 else None


def node_rows(boards: Sequence[Board], results: Mapping[str, Record]) -> list[Record]:
    """A row for each board and first-street line; one with an `error` for a board without any.

    `chance` is that of the board, given the ranges and that it is one of those solved.
    `probability` is that of the line on this board, and `reach` is their product.
    """
    chances = {name: weight * results.get(name, {}).get("deals", 0) for name, weight in boards}
    total = sum(chances.values())
    rows: list[Record] = []
    for name, weight in boards:
        result = results.get(name, {"error": UNSOLVED})
        if "error" in result:
            rows.append({"board": name, "weight": weight, "line": "", "error": result["error"]})
            continue
        for line, node in result["nodes"].items():
            row = {"board": name, "weight": weight, "line": line}
            chance, probability = chances[name] / total, node["probability"]
            row |= {"chance": chance, "probability": probability, "reach": chance * probability}
            row["warning"] = reach_warning(probability)
            row |= {key: node[key] for key in ("player", "pot", "actions", "made_hands")}
            row |= {key: result[key] for key in ("exploitability_pct", "iterations")}
            row["unit"] = node.get("unit", "chips")
            row["pot_worth"] = node.get("pot_worth", dict.fromkeys(PLAYER_NAMES, node["pot"]))
            row |= {"method": (method := method_in(result)), method.gap_key: result[method.gap_key]}
            for player in PLAYER_NAMES:
                equity, ev = node["equity"][player], node["ev"][player]
                row |= {f"{player}_equity": equity, f"{player}_ev": ev}
                row[f"{player}_eqr"] = _realisation(ev, equity, row["pot_worth"][player])
            rows.append(row | dict(zip(node["actions"], node["frequencies"], strict=True)))
    return rows


def actions_of(rows: Iterable[Record]) -> list[str]:
    return list(dict.fromkeys(action for row in rows for action in row.get("actions", ())))


def solved_at(rows: Iterable[Record], line: str) -> list[Record]:
    return [row for row in rows if row["line"] == line and "error" not in row]


def by_line(rows: Iterable[Record]) -> dict[str, list[Record]]:
    """The solved rows."""
    lines = defaultdict(list)
    for row in rows:
        if "error" not in row:
            lines[row["line"]].append(row)
    return dict(lines)


def mean_row(rows: Sequence[Record]) -> Record:
    """The average of solved rows of one line, by reach."""
    reach = sum(row["reach"] for row in rows)
    overall = {"reach": reach, "warning": reach_warning(reach / sum(row["chance"] for row in rows))}
    if not reach:
        return overall
    keys = [key for key in _VALUES if not key.endswith("eqr")] + actions_of(rows)
    mean = {key: sum(row["reach"] * row.get(key, 0) for row in rows) / reach for key in keys}
    for player in PLAYER_NAMES:
        ev, equity = mean[f"{player}_ev"], mean[f"{player}_equity"]
        mean[f"{player}_eqr"] = _realisation(ev, equity, rows[0]["pot_worth"][player])
    return mean | overall


def _made_hand_rows(rows: Iterable[Record]) -> Iterator[Record]:
    for row in rows:
        for name, part in row.get("made_hands", {}).items():
            place = {key: row[key] for key in ("board", "line", "player", "unit", "warning")}
            yield (
                place
                | {"made_hand": name}
                | part
                | dict(zip(row["actions"], part["frequencies"], strict=True))
            )


def _average_rows(rows: Iterable[Record], accuracy: Accuracy) -> Iterator[Record]:
    exact = {}
    if accuracy.equity is not None:
        exact = {("", "oop_equity"): accuracy.equity, ("", "ip_equity"): 1 - accuracy.equity}
    for line, group in by_line(rows).items():
        mean, margins = mean_row(group), accuracy.margins.get(line, {})
        place = {"line": line, "player": group[0]["player"], "warning": mean["warning"]}
        for key in (*_VALUES, *actions_of(group)):
            known = {"estimated_margin": margins.get(key), "exact": exact.get((line, key))}
            yield place | {"figure": key, "average": mean.get(key)} | known


def _cell(value: object) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(value, str):
        text = " ".join(value.split())
        return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
    return "" if value is None else f"{value:z.7g}"


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Record]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    with atomic_write(path) as file:
        file.write(text.getvalue().encode(errors="replace"))


def _with_next_decision(summary: Sequence[Record], after: Sequence[Record]) -> list[Record]:
    """Each board's row with the frequencies of its row in `after`, named as `check/bet 50` is."""
    added = {
        row["board"]: {join(row["line"], action): row[action] for action in row["actions"]}
        for row in after
    }
    return [row | added.get(row["board"], {}) for row in summary]


def write_tables(
    folder: Path, rows: Sequence[Record], accuracy: Accuracy, asked: str | None, shown: str
) -> None:
    """The summary is at the line `asked` for. Without one it is at the root, where scripts expect
    it, and also has the frequencies at the line `shown` in the terminal.

    Times are left out, so that the same batch always gives the same bytes.
    """
    summary = [row for row in rows if row["line"] == (asked or "") or "error" in row]
    solved = [row for row in rows if "error" not in row]
    gaps = dict.fromkeys([EXACT.gap_key, *(row["method"].gap_key for row in solved)])
    unit = ["unit"] * any(row["unit"] != "chips" for row in solved)
    ending = [*gaps, "iterations", "error"]
    rarity = ["probability", "warning"]
    if asked:
        ending += ["line", "player", *rarity]
    elif shown:
        summary = _with_next_decision(summary, after := solved_at(rows, shown))
        ending += [join(shown, action) for action in actions_of(after)]
    columns = ["board", "weight", "reach", *_VALUES, *unit, *actions_of(summary), *ending]
    write_csv(folder / SUMMARY, columns, summary)
    columns = ["board", "line", "player", "pot", "reach", *_VALUES, *unit, *actions_of(solved)]
    write_csv(folder / LINES, columns + rarity, solved)
    columns = ["board", "line", "player", "made_hand", "share", "equity", "ev", *unit]
    columns += [*actions_of(solved), "warning"]
    write_csv(folder / MADE_HANDS, columns, _made_hand_rows(solved))
    columns = ["line", "player", "figure", "average", "estimated_margin", "exact", "warning"]
    write_csv(folder / AVERAGES, columns, _average_rows(solved, accuracy))
