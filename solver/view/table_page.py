"""Write a solved table as one web page, with as many of its likeliest lines as fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from solver.errors import InputError, warnings_in
from solver.files import StrPath, atomic_write, check_writable
from solver.preflop.solution import RARE, TableNode
from solver.report.table_plain import (
    ENDING_NAMES,
    estimates,
    ev_decimals,
    flop_command,
    table_facts,
)
from solver.view.document import ASSETS, document, pack
from solver.view.page import MAX_BYTES

if TYPE_CHECKING:
    from solver.preflop.solution import TableSolution

_ASSETS = [ASSETS / name for name in ("preflop.html", "page.css", "phone.css", "preflop.css")]
_ASSETS += [ASSETS / name for name in ("model.js", "grid.js", "classes.js", "preflop.js")]
_STEPS = 10_000  # of a probability
_LEAST_PROBABILITY = 1e-8
_ROOM_FOR_NOTE = 300


def _block(node: TableNode, decimals: int) -> str:
    header: dict[str, Any] = {"seat": node.seat, "pot": node.pot, "bets": node.bets}
    header |= {"probability": float(f"{node.probability:.3g}"), "actions": node.actions}
    if node.seat is None:
        header |= {"ending": ENDING_NAMES[str(node.ending)]}
        return pack(header | {"command": node.ending == "heads_up_flop" and flop_command(node)})
    header |= {"first": node.children()[0].index, "locked": bool(node.locked.any())}
    rows = np.rint([*(node.strategy * _STEPS), *(node.action_ev * 10**decimals)])
    return pack(
        header | {"frequencies": node.frequencies.round(4).tolist()}, list(rows.astype(np.int64))
    )


def write_table_page(
    solution: TableSolution, out: StrPath, max_bytes: int | None = None
) -> list[str]:
    """Write the page, of at most `max_bytes`, and return a note if it left out any likely line."""
    check_writable(out)
    table, facts = solution.table, list(table_facts(solution.table, solution.layout))
    title, decimals = f"{facts[0][1]} · metacfr", ev_decimals(solution)
    warnings = warnings_in(solution.notes)
    data: dict[str, Any] = {
        "facts": [
            *facts,
            ("Solved by", f"{solution.algorithm}, {solution.iterations:,} iterations"),
        ],
        "seats": {
            n: [s, solution.ev[n], solution.gain[n]]
            for n, s in zip(table.names, table.stacks, strict=True)
        },
        "unit": table.unit,
        "decimals": decimals,
        "steps": _STEPS,
        "rare": RARE,
        "exact": solution.exact,
        "notes": [*estimates(solution), *(note for note in solution.notes if note not in warnings)],
        "warnings": warnings,
        "nodes": {},
    }
    room = (max_bytes or MAX_BYTES) - len(document(title, _ASSETS, data)) - _ROOM_FOR_NOTE
    notes, chances = [], solution.probabilities
    # A node is never likelier than its parent, so the lines that are kept have no gaps.
    for index in np.argsort(-chances, kind="stable")[
        : (chances >= _LEAST_PROBABILITY).sum()
    ].tolist():
        block = _block(TableNode(solution, index), decimals)
        if (room := room - len(f'"{index}":"{block}",')) < 0:
            if not data["nodes"]:
                raise InputError("--max-size: it has no room for the first decision; raise it")
            rarest = f"{100 * chances[index]:.2g}%"
            notes.append(
                f"Left out: lines that come in {rarest} of hands or fewer; raise --max-size."
            )
            break
        data["nodes"][index] = block
    data["notes"] += notes
    with atomic_write(out) as file:
        file.write(document(title, _ASSETS, data))
    return notes
