"""A solved table as JSON, in words, and as a folder of ranges."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from solver.betting.lines import format_chips
from solver.errors import InputError, warnings_in
from solver.files import StrPath, atomic_write
from solver.preflop.classes import CLASS_NAMES
from solver.preflop.lines import named_line, named_steps

if TYPE_CHECKING:
    from solver.preflop.layout import Layout
    from solver.preflop.solution import TableNode, TableSolution
    from solver.preflop.table import Table

ENDING_NAMES = {
    "uncontested": "uncontested",
    "heads_up_all_in": "all-in between two",
    "heads_up_flop": "flop between two",
    "multiway_all_in": "all-in among three or more",
    "multiway_flop": "flop among three or more",
}


def node_record(node: TableNode, decimals: int, classes: np.ndarray | None) -> dict[str, Any]:
    """`classes` says which to list, if not all."""
    record: dict[str, Any] = {
        "line": node.line,
        "named_line": node.named_line,
        "seat": node.seat,
        "ending": node.ending,
        "pot": node.pot,
        "bets": node.bets,
        "probability": node.probability,
        "low_reach": node.low_reach,
        "actions": list(node.actions),
        "frequencies": node.frequencies.tolist(),
        "ranges": node.ranges,
    }
    if node.seat:
        record["action_ranges"] = {action: node.range_text(action) for action in node.actions}
        listed = range(len(CLASS_NAMES)) if classes is None else np.flatnonzero(classes).tolist()
        for name in "weight", "strategy", "action_ev":
            rounded = (np.round(getattr(node, name).T, decimals) + 0.0).tolist()  # no "-0.0"
            record[name] = {CLASS_NAMES[at]: rounded[at] for at in listed}
    return record


def summary_record(solution: TableSolution) -> dict[str, Any]:
    return {
        "version": 1,
        "table": solution.table.to_dict(),
        "unit": solution.table.unit,
        "blind_worth": solution.blind_worth,
        **{name: getattr(solution, name) for name in ("ev", "gain", "exact", "endings")},
        "estimates": list(estimates(solution)),
        "nodes": len(solution.layout.tree),
        **{name: getattr(solution, name) for name in ("algorithm", "iterations", "stopped")},
        "seconds": solution.seconds._asdict(),
        "notes": list(solution.notes),
        "warnings": warnings_in(solution.notes),
    }


def ev_decimals(solution: TableSolution) -> int:
    """Those that show a thousandth of a big blind, in the table's unit."""
    return max(0, 3 - int(np.floor(np.log10(solution.blind_worth) + 1e-9)))


def _share(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else f"{share:.3%}" if share >= 1e-5 else "under 0.001%"


def estimates(solution: TableSolution) -> Iterator[str]:
    """Each kind of value that is not exact, and the share of hands that end in it."""
    ends, played = solution.endings, solution.table.postflop != "checkdown"
    present = {name for place, name in enumerate(ends) if place in solution.ending_kinds}
    how = {
        "heads_up_flop": "valued by a network" * played,
        "multiway_flop": "valued roughly, from pairs of players",
        "multiway_all_in": "valued by a formula fitted to dealt cards",
    }
    for name, words in how.items():
        if words and name in present:
            article = "an" if "all_in" in name else "a"
            yield f"{_share(ends[name])} of hands end in {article} {ENDING_NAMES[name]}, {words}"
    if solution.table.seats > 2:
        yield "Card removal is counted between every two seats, and not among three at once"


def table_facts(table: Table, layout: Layout | None = None) -> Iterator[tuple[str, str]]:
    """The stakes in words, each under a heading. With `layout`, a lock's line ends in its seat."""
    stacks = ", ".join(
        f"{n} {format_chips(s)}" for n, s in zip(table.names, table.stacks, strict=True)
    )
    even = len(set(table.stacks)) == 1
    yield (
        "Table",
        f"{table.seats} seats, {format_chips(table.stacks[0]) if even else stacks} big blinds",
    )
    stakes = ["/".join(map(format_chips, (table.small_blind, 1, *table.straddles)))]
    stakes += [f"ante {format_chips(table.ante)}"] * bool(table.ante)
    stakes += [f"big-blind ante {format_chips(table.bb_ante)}"] * bool(table.bb_ante)
    if table.rake.rate:
        cap = f" capped at {format_chips(table.rake.cap)}" if np.isfinite(table.rake.cap) else ""
        stakes.append(f"rake {100 * table.rake.rate:g}%{cap}")
    yield "Blinds", ", ".join(stakes)
    if icm := table.icm:
        players, shown = table.seats + len(icm.others), icm.payouts[:6]
        prizes = ", ".join(f"{prize:g}" for prize in shown) + ", ..." * (shown != icm.payouts)
        yield "Prizes", f"{prizes} among {players} players" + ", and bounties" * any(icm.bounties)
    if table.locks:
        lines = list(dict.fromkeys(lock.line or "the root" for lock in table.locks))
        if layout is not None:
            lines = [named_line(layout.tree, node) for node in layout.locked]
        yield "Locked", ", ".join(lines[:8]) + f" and {len(lines) - 8:,} more" * (len(lines) > 8)


def flop_command(node: TableNode) -> str:
    """For a line that two players follow to the flop. A search knows only chips."""
    table = node.solution.table
    name, fast = table.ready_name or "TABLE", "" if table.icm else " --fast"
    return f'metacfr solve {name} --preflop "{node.named_line}" --board Ks9h5s{fast}'


def check_export(folder: StrPath) -> None:
    """Ranges from two solves must not mix, and nothing of the user's is overwritten."""
    path = Path(folder)
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"export: {folder} is there already; name a new or an empty folder")
    above = next((each for each in (path, *path.parents) if each.exists()), path)
    if not (above.is_dir() and os.access(above, os.W_OK)):
        raise InputError(f"export: cannot make files in {above}; name another folder")


def export_ranges(solution: TableSolution, folder: StrPath) -> int:
    """A file of range text for each action, in a folder for the line to it. Returns how many."""
    check_export(folder)
    tree, count = solution.layout.tree, 0
    for node in solution.decisions():
        place = Path(folder, *(step.replace(" ", "_") for step in named_steps(tree, node.index)))
        try:
            place.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"export: cannot make {place} ({error.strerror})") from None
        for action in node.actions:
            if text := node.range_text(action):
                with atomic_write(place / f"{node.seat}_{action.replace(' ', '_')}.txt") as file:
                    file.write(text.encode())
                count += 1
    return count
