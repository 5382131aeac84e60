"""Solves the larger ready tables for the package: python -m metalearn.preflop.presolving"""

from __future__ import annotations

from typing import Any

import numpy as np

from solver.files import atomic_write
from solver.preflop.presolved import FILE, packed, unpacked
from solver.preflop.ready import ready_tables
from solver.preflop.solver import TableSolver
from solver.preflop.table import Table
from solver.preflop.tree import Tree

_FEWEST_NODES = 1000  # a smaller table is solved in the time that the command takes to start
_MARGIN = 0.9  # of the target, since rounding adds to the gain


def main() -> None:
    arrays: dict[str, Any] = {}
    for name in ready_tables():
        if len(tree := Tree(Table.load(name))) >= _FEWEST_NODES:
            solver = TableSolver(tree)
            solution = solver.run(target=_MARGIN * solver.default_target)
            arrays |= {name: packed(solution), f"{name} iterations": solution.iterations}
            kept = unpacked(solver.layout, arrays[name], solution.iterations, None)
            print(f"{name}: {solution.iterations} iterations, gain {max(kept.gain.values()):.3f}")
    with atomic_write(FILE) as file:
        np.savez_compressed(file, **arrays)


if __name__ == "__main__":
    main()
