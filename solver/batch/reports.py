"""A batch for people to read: its sortable page, and its summary in the terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console
from rich.table import Column, Table

from solver.batch.tables import actions_of, mean_row
from solver.betting.lines import ev_decimals
from solver.files import atomic_write
from solver.poker.names import PLAYER_NAMES
from solver.report.plain import Record
from solver.report.tournament import stake_facts
from solver.spot import Spot
from solver.view.description import describe_unit, spot_facts
from solver.view.document import document, pack
from solver.view.glossary import describe_terms

PAGE = "summary.html"

_ASSETS = [Path(__file__).parent / "assets" / f"batch.{kind}" for kind in ("html", "css", "js")]
_PRINTED_BOARDS = 25
_GAPS = {"exploitability": "exploitability_pct", "searchGap": "search_gap_pct"}


def _short(value: float) -> float:
    return float(f"{value:.7g}")


def _page_row(row: Record, actions: Sequence[str]) -> Record:
    def spread(frequencies: Sequence[float]) -> list[float]:
        own = dict(zip(row["actions"], frequencies, strict=True))
        return [round(own.get(action, 0.0), 5) for action in actions]

    return {
        "board": row["board"],
        "reach": _short(row["reach"]),
        **{name: _short(row[key]) for name, key in _GAPS.items() if row[key] is not None},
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


def write_batch_page(folder: Path, spot: Spot, rows: Sequence[Record], notes: list[str]) -> None:
    by_line = defaultdict(list)
    for row in rows:
        if "error" not in row:
            by_line[row["line"]].append(row)
    lines = {}
    for line, group in by_line.items():
        actions = actions_of(group)
        lines[line] = {
            "player": group[0]["player"].upper(),
            "pot": group[0]["pot"],
            "potWorth": [group[0]["pot_worth"][player] for player in PLAYER_NAMES],
            "actions": actions,
            "block": pack({"boards": [_page_row(row, actions) for row in group]}),
        }
    data = {
        "lines": lines,
        "failed": [[row["board"], row["error"]] for row in rows if "error" in row],
        "about": [fact for fact in spot_facts(spot) if fact[0] != "Board"],
        "notes": notes,
        **describe_unit(spot),
        **describe_terms(),
    }
    with atomic_write(folder / PAGE) as file:
        file.write(document("Batch · metacfr", _ASSETS, data))


def print_summary(spot: Spot, rows: Sequence[Record]) -> None:
    """The root of each board, if they are few, and their average."""
    solved = [row for row in rows if not row["line"] and "error" not in row]
    if not solved:
        return
    actions, decimals = actions_of(solved), ev_decimals(spot.pot_worth)
    headings = ("Reach", "OOP equity", "OOP EV", "IP EV", "OOP EQR", *actions)
    columns = [Column(heading, justify="right", overflow="fold") for heading in headings]
    table = Table(Column("Board", no_wrap=True), *columns, box=None, pad_edge=False)

    def add(name: str, row: Record, style: str | None = None) -> None:
        def percent(key: str) -> str:
            return "-" if row.get(key) is None else f"{row[key]:z.1%}"

        evs = [f"{row[f'{player}_ev']:z.{decimals}f}" for player in PLAYER_NAMES]
        shares = map(percent, ("oop_eqr", *actions))
        table.add_row(name, percent("reach"), percent("oop_equity"), *evs, *shares, style=style)

    for row in solved if len(solved) <= _PRINTED_BOARDS else ():
        add(row["board"], row)
    add("Average", mean_row(solved), "bold")
    Console(highlight=False, markup=False).print(table)
    if facts := stake_facts(spot):
        print("\nEVs are in prizes.", *(f"{name}: {text}." for name, text in facts))
