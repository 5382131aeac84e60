"""A table's preflop solves: its own, and one for each line that it lacks or hardly takes."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.engine.algorithms.minimizer import Algorithm
from solver.errors import InputError
from solver.play.effort import Budget
from solver.play.hand import Step
from solver.play.preflop_lines import Line, LineMenu, Path, line_at
from solver.preflop.classes import CLASS_OF
from solver.preflop.layout import Layout, placed_locks
from solver.preflop.solution import TableNode, TableSolution
from solver.preflop.table import Table
from solver.preflop.tree import Tree, fits
from solver.preflop.trembling import TremblingSolver

_RARE = 0.005  # of a range: an action that a solve takes less often trembles
_LOCKED = 1e-6  # likewise, where the strategy is given
_TARGET = 0.1  # big blinds per 100 hands
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 8, 1000
_MOST_WITH_A_LINE = 256  # what trembling loses may keep the target out of reach
# The size of a tree: for each second, and for a line's own solve if there is no limit on time.
_NODES_A_SECOND, _FEWEST_NODES, _NODES_WITH_A_LINE = 2500, 200, 6000
_KEPT_SOLVES, _KEPT_NODES = 64, 60_000

_fits = functools.lru_cache(maxsize=256)(fits)


def _nodes(tree: Tree, moves: Path) -> list[int]:
    """From the root to the end of the moves."""
    nodes = [0]
    for move in moves:
        nodes.append(int(tree.first[nodes[-1]]) + tree.moves(nodes[-1]).index(move))
    return nodes


@dataclass(frozen=True, eq=False)
class Preflop:
    """A solve that has a hand's line, in the tree of this `menu`."""

    solution: TableSolution
    line: Line
    menu: LineMenu

    @cached_property
    def nodes(self) -> list[TableNode]:
        """Before each move, and after the last."""
        indices = _nodes(self.solution.layout.tree, self.line.moves)
        return [TableNode(self.solution, index) for index in indices]

    @cached_property
    def places(self) -> list[int]:
        """Of each move among its decision's actions."""
        pairs = zip(self.nodes, self.line.moves, strict=False)
        return [node.actions.index(move.label) for node, move in pairs]

    @cached_property
    def chances(self) -> list[float]:
        """The share of its range with which the actor makes each move."""
        pairs = zip(self.nodes, self.places, strict=False)
        return [float(node.frequencies[place]) for node, place in pairs]

    def trembled(self, moves: int) -> bool:
        """Whether one of so many first moves is one that the table's solve would hardly make."""
        return any(len(path) <= moves for path in self.line.trembling)

    def range(self, seat: int, moves: int = -1) -> np.ndarray:
        """`[combo]` after so many moves, scaled so that the likeliest hand is 1."""
        shares = self.nodes[moves].range(self.solution.table.names[seat])[CLASS_OF]
        return shares / shares.max() if shares.any() else np.ones(len(shares))

    def notes(self) -> Iterator[str]:
        solution, line, names = self.solution, self.line, self.solution.table.names
        model = "exact values" if solution.exact else "estimated values of flops"
        yield (
            f"Before the flop, everyone plays a solve of the table with {model}. After "
            f"{solution.iterations} iterations no seat gains more than "
            f"{max(solution.gain.values()):.2g} big blinds per 100 hands in it."
        )
        for count, (state, move) in enumerate(zip(line.states, line.moves, strict=False), 1):
            action = f"{names[state.seat]}'s {move.label.replace('raise', 'raise to')}"
            if line.moves[:count] in line.trembling:
                yield (
                    f"The table's solve lacks {action}, or hardly takes it. So it is taken by a "
                    "few percent of the hands that would play on there, and by any that gain by it."
                )
            elif move.total in line.menu.odd and move.verb == "raise":
                yield f"{action} was solved in place of the table's nearest size."
        if self.menu.max_players:
            yield f"To save time, at most {self.menu.max_players} enter a pot, unless more did."
        if self.menu != line.menu and line.moves and line.moves[0].verb == "fold":
            yield "The cards of those who folded first are not counted."
        if solution.table.locks and self.menu != LineMenu():
            yield "The table's locks hold only where this line leaves them their actions."
        yield from (note for note in solution.notes if not note.startswith("The target"))


def _locks(tree: Tree, line: Line, played: dict[int, TableNode]) -> dict[int, np.ndarray]:
    """The table's, where they still fit; and the decisions that were `played`, by move."""
    locked, nodes = dict[int, np.ndarray](), _nodes(tree, line.moves)
    for lock in tree.table.locks:
        with contextlib.suppress(InputError):
            for node, shares in placed_locks(tree, [lock]).items():
                locked[node] = np.where(shares >= 0, shares, locked.get(node, -1))
    for move, decision in played.items():
        if tuple(tree.labels(nodes[move])) == decision.actions:
            locked[nodes[move]] = decision.strategy
    for node in (nodes[len(path) - 1] for path in line.trembling):
        if node in locked and (locked[node] >= 0).all():
            del locked[node]
    return locked


@dataclass
class _Solve:
    solution: TableSolution
    solver: TremblingSolver | None = None  # while it has not settled
    budget: Budget = field(default_factory=Budget)  # the latest that it had
    measuring: float = 0.0  # about the seconds that a result takes


class Preflops:
    """Keeps the latest solves. One that ran out of time goes on when it is next asked for."""

    def __init__(self, algorithm: str | Algorithm | None, threads: int) -> None:
        self._algorithm, self._threads = algorithm, threads
        self._kept: dict[tuple[object, ...], _Solve] = {}  # the latest last

    def add(self, solution: TableSolution) -> None:
        """Use this solve for its table."""
        self._keep((solution.table, LineMenu(), frozenset(), _MOST_ITERATIONS), _Solve(solution))

    def solve(
        self,
        table: Table,
        steps: Sequence[Step],
        budget: Budget,
        *,
        asking: int | None = None,
        earlier: Preflop | None = None,
    ) -> Preflop:
        """For the decisions of the seat that is `asking`, or else only for the ranges.

        `earlier` was played at a seat's last decision. That seat's strategy so far is then kept, so
        the others' new actions are answered safely, as far as the table's model goes.
        """
        line, played = line_at(table, steps, asking), dict[int, TableNode]()
        if earlier is not None:
            seat = earlier.nodes[-1].seat
            played = {move: node for move, node in enumerate(earlier.nodes) if node.seat == seat}
            line = line._replace(trembling=line.trembling | earlier.line.trembling)
        doubted = [
            count
            for count, move in enumerate(line.moves)
            if move.verb != "fold" and line.moves[: count + 1] not in line.trembling
        ]
        if earlier and (earlier.menu, earlier.line.trembling) == (line.menu, line.trembling):
            found = Preflop(earlier.solution, line, line.menu)
        else:
            found = self._solved(table, line, played, budget.part(2, bool(doubted)), asking)
        given = [n in played or node.locked.all() for n, node in enumerate(found.nodes)]
        if rare := [n for n in doubted if found.chances[n] < (_LOCKED if given[n] else _RARE)]:
            line = line._replace(trembling=line.trembling | {line.moves[: n + 1] for n in rare})
        elif asking is None or (earlier and found.solution is earlier.solution):
            return found
        return self._solved(table, line, played, budget, asking)

    def _menu(self, table: Table, line: Line, budget: Budget, most: int) -> LineMenu:
        """That of the largest tree which is solved already, or can be within the budget."""
        if budget.time is None and line.usual:
            return line.menu
        nodes = _NODES_WITH_A_LINE if budget.time is None else int(budget.time * _NODES_A_SECOND)
        for menu in line.menus(table):
            known = budget.time is not None and (table, menu, line.trembling, most) in self._kept
            # Without pots of three the game changes much, so those are worth fewer iterations.
            room = max(nodes, _FEWEST_NODES) * (2 if menu.max_players == 3 else 1)
            if known or _fits(table, room, menu):
                break
        return menu

    def _solved(
        self,
        table: Table,
        line: Line,
        played: dict[int, TableNode],
        budget: Budget,
        asking: int | None,
    ) -> Preflop:
        most = _MOST_ITERATIONS if line.usual else min(3 * budget.iterations, _MOST_WITH_A_LINE)
        menu, locked = self._menu(table, line, budget, most), played.values()
        key = table, menu, line.trembling, most, *(node.strategy.tobytes() for node in locked)
        if (solve := self._kept.get(key)) is None:
            tree = Tree(table, menu=menu)
            whole = line.usual and menu == LineMenu() and not played
            layout = Layout(tree, None if whole else _locks(tree, line, played))
            trembling = sorted(_nodes(tree, path)[-1] for path in line.trembling)
            solver = TremblingSolver(layout, trembling, self._algorithm, threads=self._threads)
            solver.step(1)  # it values every flop, as a result does
            measuring = 2 * solver.course.iterating
            solver.step(_FEWEST_ITERATIONS - 1)
            solve = _Solve(_run(solver, most, budget, measuring), solver, budget, measuring)
        elif asking is None and solve.budget.covers(budget):
            pass  # ranges that moved on would make every solve after the flop stale
        elif solve.solver and budget.left > 2 * solve.measuring:
            solve.solution, solve.budget = _run(solve.solver, most, budget, solve.measuring), budget
        if solve.solution.stopped != "time":
            solve.solver = None
        self._keep(key, solve)
        return Preflop(solve.solution, line, menu)

    def _keep(self, key: tuple[object, ...], solve: _Solve) -> None:
        kept = self._kept
        kept.pop(key, None)
        while len(kept) >= _KEPT_SOLVES or (
            sum(len(each.solution.layout.tree) for each in kept.values()) > _KEPT_NODES
        ):
            del kept[next(iter(kept))]
        kept[key] = solve


def _run(solver: TremblingSolver, most: int, budget: Budget, measuring: float) -> TableSolution:
    """With the checks of the gain where a solve that never paused has them."""
    for end, target in (min(solver.first_check, most), None), (most, _TARGET):
        time = None if budget.time is None else max(budget.left - measuring, 1e-9)
        solution = solver.run(target=target, iterations=end, time=time)
        if solution.stopped == "interrupt":
            raise KeyboardInterrupt
        if solution.stopped == "time":
            break
    return solution
