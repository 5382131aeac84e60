"""A batch for people to read: its sortable page, and its summary in the terminal."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.table import Column, Table

from solver.batch.tables import Accuracy, actions_of, by_line, mean_row, solved_at
from solver.betting.lines import ev_decimals
from solver.errors import warnings_in
from solver.files import atomic_write
from solver.poker.names import PLAYER_NAMES
from solver.report.plain import Record
from solver.report.tournament import stake_facts
from solver.results.quality import EXACT
from solver.spot import Spot
from solver.view.description import describe_unit, spot_facts
from solver.view.document import document, pack
from solver.view.glossary import NEVER_REACHED, RARELY_REACHED, describe_terms

PAGE = "summary.html"

_FILES = "batch.html", "batch.css", "boards.js", "columns.js", "batch.js", "page.js"
_ASSETS = [Path(__file__).parent / "assets" / name for name in _FILES]
_PRINTED_BOARDS = 25
_MARKS = {RARELY_REACHED: "*", NEVER_REACHED: "**"}  # as dimming does not survive a pipe


def _short(value: float) -> float:
    return float(f"{value:.7g}")


def _page_row(row: Record, actions: Sequence[str]) -> Record:
    def spread(frequencies: Sequence[float]) -> list[float]:
        own = dict(zip(row["actions"], frequencies, strict=True))
        return [round(own.get(action, 0.0), 5) for action in actions]

    return {
        "board": row["board"],
        **{key: _short(row[key]) for key in ("chance", "probability")},
        "equity": [_short(row[f"{player}_equity"]) for player in PLAYER_NAMES],
        "ev": [_short(row[f"{player}_ev"]) for player in PLAYER_NAMES],
        "strategy": spread([row[action] for action in row["actions"]]),
        "made": {
            name: [
                *(_short(part[key]) for key in ("share", "equity", "ev")),
                *spread(part["frequencies"]),
            ]
            for name, part in row["made_hands"].items()
        },
    }


def _worst_gaps(rows: Sequence[Record]) -> list[tuple[str, str]]:
    """Each board counts under the best measure that is known of it."""
    gaps = defaultdict(list)
    for row in rows:
        method = row["method"] if row[EXACT.gap_key] is None else EXACT
        gaps[method.measure].append(row[method.gap_key])
    return [(f"Worst {measure}", f"{max(found):.3g}%") for measure, found in gaps.items()]


def _accuracy_notes(rows: Sequence[Record], accuracy: Accuracy) -> list[str]:
    if not accuracy.whole or not (count := len(solved_at(rows, ""))):
        return []
    notes = [f"The average stands for {accuracy.whole:,} flops, and is made from {count:,}."]
    if accuracy.margins:
        notes.append("± is an estimate: about 19 in 20 averages are that near to the whole's.")
    else:
        notes.append("That is too few to estimate how far it is from the whole's.")
    if accuracy.equity is not None:
        notes.append(f"OOP's exact equity at the root, over the whole, is {accuracy.equity:.2%}.")
    return notes


def _page_margins(margins: Record, actions: Sequence[str]) -> Record:
    found = {
        name: [margins.get(f"{player}_{name}") for player in PLAYER_NAMES]
        for name in ("equity", "ev", "eqr")
    }
    return found | {"strategy": [margins[action] for action in actions]}


def page_data(
    spot: Spot,
    rows: Sequence[Record],
    accuracy: Accuracy,
    notes: list[str],
    first_line: str,
    only: str | None = None,
) -> Record:
    """What `batchView`, in batch.js, shows. The boards are given for `only` one line, or all."""
    lines = {}
    for line, group in by_line(rows).items():
        actions = actions_of(group)
        lines[line] = {
            "player": group[0]["player"].upper(),
            "pot": group[0]["pot"],
            "potWorth": [group[0]["pot_worth"][player] for player in PLAYER_NAMES],
            "actions": actions,
            "warning": mean_row(group)["warning"],
        }
        if line in accuracy.margins:
            lines[line]["margins"] = _page_margins(accuracy.margins[line], actions)
        if only in (None, line):
            lines[line]["block"] = pack({"boards": [_page_row(row, actions) for row in group]})
    warnings = warnings_in(notes)
    return {
        "lines": lines,
        "firstLine": first_line,
        "quality": _worst_gaps(solved_at(rows, "")),
        "subset": " ".join(_accuracy_notes(rows, accuracy)),
        "failed": [[row["board"], row["error"]] for row in rows if "error" in row],
        "about": [fact for fact in spot_facts(spot) if fact[0] != "Board"],
        "notes": [note for note in notes if note not in warnings],
        "warnings": warnings,
        **describe_unit(spot),
        **describe_terms(),
    }


def write_batch_page(folder: Path, data: Record) -> None:
    with atomic_write(folder / PAGE) as file:
        file.write(document("Batch · metacfr", _ASSETS, data))


def print_summary(spot: Spot, rows: Sequence[Record], accuracy: Accuracy, line: str) -> None:
    """Each board at the line, if they are few, and their average."""
    if not (solved := solved_at(rows, line)):
        return
    actions, decimals = actions_of(solved), ev_decimals(spot.pot_worth)
    headings = ("Reach", "OOP equity", "OOP EV", "IP EV", "OOP EQR", *actions)
    columns = [Column(heading, justify="right", overflow="fold") for heading in headings]
    table = Table(Column("Board", no_wrap=True), *columns, box=None, pad_edge=False)

    def add(name: str, row: Record, style: str | None = None) -> None:
        def figure(key: str, form: str = ".1%") -> str:
            return "-" if row.get(key) is None else f"{row[key]:z{form}}"

        evs = [figure(f"{player}_ev", f".{decimals}f") for player in PLAYER_NAMES]
        shares = map(figure, ("oop_eqr", *actions))
        if row["warning"]:
            name, style = f"{name} {_MARKS[row['warning']]}", "dim"
        table.add_row(name, figure("reach"), figure("oop_equity"), *evs, *shares, style=style)

    listed = solved if len(solved) <= _PRINTED_BOARDS else []
    for row in sorted(listed, key=lambda row: bool(row["warning"])):
        add(row["board"], row)
    add("Average", mean := mean_row(solved), "bold")
    if margins := accuracy.margins.get(line):

        def margin(key: str, unit: str = "%", places: int = 1) -> str:
            """Rounded up, so that none reads as exact."""
            if key not in margins:
                return "-"
            steps = math.ceil(round(margins[key] * (100 if unit else 1) * 10**places, 6))
            return f"±{max(steps, 1) / 10**places:.{places}f}{unit}"

        evs = [margin(f"{player}_ev", "", decimals) for player in PLAYER_NAMES]
        table.add_row("Margin", "", margin("oop_equity"), *evs, *map(margin, ("oop_eqr", *actions)))
    if line:
        print(f"After {line}, with {solved[0]['player'].upper()} to act:\n")
    Console(highlight=False, markup=False).print(table)
    for warning, mark in _MARKS.items():
        if count := sum(row["warning"] == warning for row in solved):
            print(f"{mark} {warning} ({count:,} of {len(solved):,} boards).")
        elif mean["warning"] == warning:
            print(f"{mark} {warning}.")
    if notes := _accuracy_notes(rows, accuracy):
        print("", *notes, sep="\n")
    if facts := stake_facts(spot):
        print("\nEVs are in prizes.", *(f"{name}: {text}." for name, text in facts))
