"""A table being solved: at once, or a few iterations at a time."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np

from solver.engine.algorithms.catalog import MOST_TABLE_POWER, Ramp
from solver.engine.algorithms.classic import Rule, write_tasks
from solver.engine.algorithms.meta_file import SHIPPED
from solver.engine.algorithms.minimizer import Algorithm
from solver.engine.kernels.records import SMOOTH, TASK, Tables
from solver.errors import InputError
from solver.files import StrPath
from solver.jit import clock
from solver.preflop.flops import Flops
from solver.preflop.kernels.records import GRID, PASS
from solver.preflop.layout import Layout
from solver.preflop.network import chosen_model
from solver.preflop.scope import table_notes
from solver.preflop.solution import TableSolution, Valuation, valuation
from solver.preflop.table import Table
from solver.preflop.traverser import Traverser
from solver.preflop.tree import Tree
from solver.results.solution import Seconds
from solver.solving.loop import Loop, Reading
from solver.solving.options import RunOptions, check_names, pick
from solver.solving.setup import chosen_algorithm, chosen_threads

GAIN = "largest gain"
MOST_ITERATIONS = 20_000  # with only a target: among three or more, none is sure to be reached
PATIENCE = 1e-4  # a subtree that the others reach this often is still visited in every iteration
# Pairs of ranges that the network values in an iteration, for up to so many flops. With fewer, the
# gain falls more slowly. The number grows with the root of a larger tree's flops.
_PAIRS, _FLOPS = 64, 500
_SMALL_TREE = 3000  # nodes: with fewer, iterations that sharpen the answer cost next to nothing
# The search's weights for `meta` learned on a network's values, some stale, as a flop's are here.
_WEIGHTS_FOR_ESTIMATES = Path(__file__).parents[1] / "search" / "rule.safetensors"


class TableOptions(TypedDict, total=False):
    model: StrPath | None  # weights for `meta`
    value_model: Any  # a file, or a `FlopModel` that was read from one
    threads: int | None
    max_memory: float | None  # bytes


class SolveTableOptions(TableOptions, RunOptions, total=False):
    pass


def table_rule(
    algorithm: str | Algorithm | None, model: StrPath | None = None, shipped: Path = SHIPPED
) -> Rule:
    rule = chosen_algorithm(algorithm, model, shipped)
    if not isinstance(rule, Rule):
        raise InputError(f"algorithm: {rule.name} cannot solve a table; use meta or a classic")
    if np.max(rule.power[:2] if isinstance(rule.power, Ramp) else rule.power) > MOST_TABLE_POWER:
        raise InputError(
            f"algorithm: {rule.name} weights its average too steeply for a table; "
            f"use a rule whose gamma is at most {MOST_TABLE_POWER}"
        )
    return rule


class TableSolver(Loop[TableSolution]):
    """One preflop solve in progress, with the methods of a `Solver`.

    Its gap is the most that any seat's best response gains in the model of the game, in big blinds
    a hand. So a target, which is a percentage, is in big blinds per 100 hands.
    """

    def __init__(
        self,
        table: Table | Tree | Layout,
        algorithm: str | Algorithm | None = None,
        **options: Unpack[TableOptions],
    ) -> None:
        began = clock()
        check_names(TableOptions, options)
        given = Tree(table, options.get("max_memory")) if isinstance(table, Table) else table
        tree = given.tree if isinstance(given, Layout) else given
        threads = chosen_threads(options.get("threads"))
        self.layout = layout = given if isinstance(given, Layout) else Layout(tree)
        weights = _WEIGHTS_FOR_ESTIMATES if layout.payoffs.flop_count else SHIPPED
        rule = table_rule(algorithm, options.get("model"), weights)
        self.table, self.rule, self.algorithm = tree.table, rule, rule.name
        super().__init__(GAIN, 1.0, MOST_ITERATIONS)
        self.first_check = 128 if len(tree) < _SMALL_TREE else 64

        network = options.get("value_model")  # one that is given is read, to report a wrong name
        network = network and chosen_model(network)
        self.model = chosen_model(network) if layout.payoffs.flop_count else None
        self._flops = None if self.model is None else Flops(layout, self.model, threads)
        self._traverser = Traverser(layout, threads)
        self._values = self._traverser.new_values(learning=True)
        self._tasks = np.zeros((0, 1), TASK)  # [iteration, player]
        regret, average = layout.new_table(), layout.new_table()
        policy = regret if rule.tables == 2 else layout.new_table()
        self._tables = Tables(policy, regret, average, rule.layer.astype(np.float32, "C"))
        if rule.mode == SMOOTH:
            regret[:] = np.repeat(1 / layout.tree.count[layout.tree.parent[1:]], GRID)[:, None]
        self._revalued = np.zeros(len(self._flops.nodes) if self._flops else 0)  # at what iteration
        self._weight = np.zeros(1)  # of all iterations so far in the average
        self._valuation: tuple[int, Valuation] | None = None
        self.notes = (*rule.notes, *table_notes(layout, self.model))
        self.course.spent = clock() - began

    @property
    def tables(self) -> dict[str, np.ndarray]:
        """All that an iteration changes, by name, to read inside `look` or fill before a run."""
        tables, values = self._tables, self._values._asdict()
        named = {"average": tables.average, "regret": tables.regret}
        if tables.policy is not tables.regret:
            named["policy"] = tables.policy
        named |= {name: array for name, array in values.items() if array.size}
        return named | {"revalued": self._revalued, "weight": self._weight}

    def _revalue(self, flops: Flops, iteration: int) -> None:
        """The network is dear, so it is asked about those flops whose stale values weigh most."""
        values, chosen = self._values, np.arange(len(flops.nodes))
        if iteration:
            stale = values.stakes[flops.nodes] * (iteration - self._revalued)
            order = np.argsort(-stale * flops.pots / flops.costs, kind="stable")
            budget = _PAIRS * math.ceil(math.sqrt(len(order) / _FLOPS))
            chosen = order[np.cumsum(flops.costs[order]) <= budget]
        flops.revalue(values.factors, values.ranges, self._tables.average, chosen)
        values.stakes[flops.nodes[chosen]], self._revalued[chosen] = 0, iteration

    def _advance(self, done: int, count: int) -> None:
        """The seats are updated in turn, each against what those before it have just learned."""
        if len(self._tasks) < done + count:
            self._tasks = write_tasks(self.rule, True, 0, 2 * (done + count))
        passes = np.zeros((count, self.table.seats), PASS)
        passes["hero"] = range(self.table.seats)
        # A rule knows a first player and a second: here, the big blind is the second.
        passes["player"][:, -1], passes["patience"] = 1, PATIENCE
        passes["iteration"] = np.arange(done + 1, done + count + 1)[:, None]
        blends = self._tasks["blend"][done : done + count, 0, 0]
        for weights, blend in zip(passes["weight"], blends, strict=True):
            # The first blend is 1 only to within rounding.
            before = self._weight[0]
            self._weight[0] = weights[:] = before / (1 - blend) if before and blend < 1 else 1.0
        if self._flops is None:
            self._run(passes.ravel())
            return
        for iteration, own in enumerate(passes, done):
            self._revalue(self._flops, iteration)
            self._run(own)

    def _run(self, passes: np.ndarray) -> None:
        self._traverser.run(self._tables, self._values, passes, self._tasks)

    def _valued(self) -> Valuation:
        """The average strategy, with every flop valued afresh at its ranges."""
        if self._valuation is None or self._valuation[0] != self.iteration:
            traverser, average = self._traverser, self._tables.average
            values = traverser.new_values()
            if self._flops:
                self._flops.revalue(values.factors, values.ranges, average)
            self._valuation = self.iteration, valuation(traverser, average, values)
        return self._valuation[1]

    def _gap(self) -> float:
        return float(self._valued().gains.max())

    def _next_check(self, readings: list[Reading], goal: float) -> int:
        """A check values every flop, so it aims at the goal by the gain's usual power law."""
        t, _, gap = readings[-1]
        return max(math.ceil(t * min((gap / goal) ** 0.5, 3)), t + max(16, t // 8))

    def _missed(self, target: float) -> str:
        return (
            f"The target of {target:g} big blinds per 100 hands was not reached in "
            f"{self.iteration:,} iterations."
        )

    def _result(self, notes: tuple[str, ...]) -> TableSolution:
        self.gap()
        course = self.course
        return TableSolution(
            self.layout,
            self._tables.average.copy(),
            self._valued(),
            algorithm=self.algorithm,
            iterations=self.iteration,
            seconds=Seconds(course.iterating, course.spent),
            stopped=course.stopped,
            notes=self.notes + notes,
        )


def solve_table(
    table: Table, algorithm: str | Algorithm | None = None, **options: Unpack[SolveTableOptions]
) -> TableSolution:
    """Solve until the first of the given limits, or with none until no seat's best response gains
    0.1 big blinds per 100 hands."""
    check_names(SolveTableOptions, options)
    return TableSolver(table, algorithm, **pick(TableOptions, options)).run(
        **pick(RunOptions, options)
    )
