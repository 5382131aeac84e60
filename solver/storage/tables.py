"""Saves of a preflop solve, in the container of every save.

The arrays are laid out by `solver.preflop.tree` and `solver.preflop.payoffs`. A change to the order
of their nodes or flops, or to the moves that a table offers, needs a new version and a migration.
"""

from __future__ import annotations

import contextlib
from typing import Any, BinaryIO

from solver.errors import InputError
from solver.files import StrPath
from solver.preflop.layout import Layout
from solver.preflop.network import checked_model
from solver.preflop.solution import TableSolution, valuation
from solver.preflop.solver import TableSolver
from solver.preflop.table import Table
from solver.preflop.traverser import Traverser
from solver.preflop.tree import Tree
from solver.results.solution import Seconds
from solver.storage import container
from solver.storage.snapshot import course_in, resumed_algorithm, rule_facts

_COPIED = ("algorithm", "iterations", "stopped")
_NETWORK = "network."  # before the name of each of its matrices


def save_table(source: TableSolver | TableSolution, path: StrPath | BinaryIO, small: bool) -> None:
    """The values of the flops are kept with the strategy, so a new network changes no old save."""
    solver = source if isinstance(source, TableSolver) else None
    looking: Any = solver.look() if solver else contextlib.nullcontext(source)
    with looking as solution:
        arrays = {"average": solution.average, "flop_values": solution.valuation.values.factors}
        facts = {name: getattr(solution, name) for name in _COPIED}
        facts |= {"seconds": list(solution.seconds), "notes": list(solution.notes)}
        facts["resumable"] = solver is not None and not small
        if solver is not None and not small:
            facts |= rule_facts(solver.rule) | {"trace": None}
            facts["checks"] = [list(reading) for reading in solver.course.readings]
            arrays |= solver.tables
            if solver.model is not None:
                facts["network"] = solver.model.training
                arrays |= {_NETWORK + name: m for name, m in solver.model.matrices.items()}
        header = {"table": solution.table.to_dict(), "solve": facts}
        container.write(path, header, arrays, container.TABLE_VERSION)


def load_table(reader: container.Reader) -> TableSolution:
    facts, layout = reader.header["solve"], Layout(Tree(Table.from_dict(reader.header["table"])))
    traverser, average = Traverser(layout, threads=1), layout.new_table()
    values = traverser.new_values()
    reader.fill({"average": average, "flop_values": values.factors})
    return TableSolution(
        layout,
        average,
        valuation(traverser, average, values),
        **{name: facts[name] for name in _COPIED},
        seconds=Seconds(*facts["seconds"]),
        notes=tuple(facts["notes"]),
    )


def resume_table(
    reader: container.Reader, given: object, threads: int | None, max_memory: float | None
) -> TableSolver:
    table, facts = Table.from_dict(reader.header["table"]), reader.header["solve"]
    if given is not None and given != table:
        raise InputError(
            "it was saved from another table; resume without giving one, or solve yours afresh"
        )
    if not facts["resumable"]:
        raise InputError(
            "it holds no regrets, so it can be shown but not resumed; to resume, save the solver "
            "in full (without --small)"
        )
    stored = reader.peek([name for name in reader.arrays if name.startswith(_NETWORK)])
    matrices = {name.removeprefix(_NETWORK): array.copy() for name, array in stored.items()}
    solver = TableSolver(
        table,
        resumed_algorithm(facts),
        value_model=checked_model(matrices, facts["network"]) if matrices else None,
        threads=threads,
        max_memory=max_memory,
    )
    solver.course = course_in(facts)
    reader.fill(solver.tables)
    return solver
