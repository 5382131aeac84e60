"""The tree that is in memory: its solve, and what was changed since that solve began.

A `Solver` is of one spot. So after a change to the locks, the rake or the tournament the old solve
stays to be read, and the next `go` starts one of the changed spot.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

import solver
from solver.betting import build_tree
from solver.poker.cards import COMBO_COUNT
from solver.spot import Spot
from solver.upi.parts import Part
from solver.upi.places import Place
from solver.upi.strategies import Fixed, from_locks, held_hands
from solver.upi.wire import REFUSED, CommandError

if TYPE_CHECKING:
    from solver import Node, Solution, Solver
    from solver.solving.options import SolverOptions


class LoadedTree:
    def __init__(
        self, spot: Spot, options: SolverOptions, saved: Solver | Solution | None = None
    ) -> None:
        self.root = Place(build_tree(spot), spot.cards)
        self.spot = spot.replace(locks=())  # with the rake or tournament that the next `go` takes
        self.locks = from_locks(spot, self.root, spot.locks)  # likewise, by node ID
        self.edits: dict[str, Fixed] = {}  # what `set_strategy` wrote since the last `go`
        self.parts: list[Part] = []  # what `solve_partial` solved since then, the latest last
        self.facts: dict[str, Any] = {}  # of the save that it was loaded from
        self.rebuilt = False  # whether to show a small save as whole
        self.running = False  # on another thread
        self._options, self._solve = options, saved
        self._solved = self.spot, dict(self.locks)
        self._look = contextlib.ExitStack()
        self._seen: Solution | None = None  # through that look

    @property
    def iterations(self) -> int:
        solve = self._solve
        if solve is None:
            return 0
        return solve.iterations if isinstance(solve, solver.Solution) else solve.iteration

    @property
    def is_solved(self) -> bool:
        return self.iterations > 0

    @property
    def stored_streets(self) -> int | None:
        """How many streets it holds, if it was loaded from a save that leaves some out."""
        return self._solve.stored_streets if isinstance(self._solve, solver.Solution) else None

    @property
    def stakes_changed(self) -> bool:
        return self.spot != self._solved[0]

    @property
    def changed(self) -> bool:
        """Whether the solve is of other stakes or locks than the tree now has."""
        solved = self._solved[1]
        return (
            self.stakes_changed
            or solved.keys() != self.locks.keys()
            or not all(lock.equals(solved[key]) for key, lock in self.locks.items())
        )

    def locked_spot(self) -> Spot:
        return self.spot.replace(locks=[fixed.lock() for fixed in self.locks.values()])

    def is_locked(self, place: Place) -> bool:
        """For every hand."""
        lock = self.locks.get(place.id)
        return lock is not None and np.array_equal(lock.hands, held_hands(self.spot, place))

    def check_fit(self, spot: Spot, options: SolverOptions) -> None:
        """Refuse a solve that would not fit even in place of this one."""
        held = self._solve.setup.estimate if isinstance(self._solve, solver.Solver) else None
        # Tables take up no memory until they are written to.
        check_fit(spot, options, held.table_bytes if held and self.is_solved else 0)

    def forget(self) -> None:
        """Go back to playing every action equally often, but for the locks."""
        self._close_look()
        self._solve, self.edits, self.parts = None, {}, []

    def change_stakes(self, keys: dict[str, Any]) -> None:
        spot, self.spot = self.spot, self.spot.replace(**keys)
        if self.spot != spot:
            self._outdate_parts(self.root)

    def edit(self, fixed: Fixed) -> None:
        self._outdate_parts(fixed.place)
        self.edits[fixed.place.id] = fixed

    def add_part(self, part: Part) -> None:
        """It replaces whatever was set or solved below its node, but for the locks."""
        top = part.top
        self.edits = {key: e for key, e in self.edits.items() if not e.place.is_within(top)}
        self.parts = [other for other in self.parts if not other.top.is_within(top)]
        self._outdate_parts(top)
        self.parts.append(part)

    def _outdate_parts(self, changed: Place) -> None:
        for part in self.parts:
            if part.top.is_within(changed) or changed.is_within(part.top):
                part.current = False

    def part_at(self, place: Place) -> Part | None:
        return next((part for part in self.parts[::-1] if place.is_within(part.top)), None)

    def node(self, solution: Solution, place: Place) -> Node:
        part = self.part_at(place)
        return part.at(place) if part else solution.at(place.line)

    def make_whole(self, whole: Solver) -> None:
        """Put a solve of the same spot in the place of a small save."""
        self._solve = whole

    def _close_look(self) -> None:
        self._look.close()
        self._seen = None

    def _start(self, spot: Spot) -> Solver:
        self._close_look()
        self._solve = None  # so that two sets of tables are never held at once
        self._solve = solver.Solver(spot, **self._options)
        self._solved = self.spot, dict(self.locks)
        return self._solve

    def ready(self, options: SolverOptions) -> Solver:
        """The solver for a run: the present one if it is of the spot as it now stands."""
        running = self._solve
        if not isinstance(running, solver.Solver) or not self.is_solved or self.changed:
            spot = self.locked_spot()
            self.check_fit(spot, options)
            self._options, running = options, None
            running = self._start(spot)
        self._close_look()
        self.edits, self.parts = {}, []
        return running

    def solve(self, *, current: bool = False) -> Solver | Solution:
        """Tables are allocated when first needed. Before a `go`, `current` takes in any change."""
        if self._solve is None or (current and not self.is_solved and self.changed):
            return self._start(self.locked_spot())
        return self._solve

    @contextlib.contextmanager
    def reading(self, *, current: bool = False, measure: bool = False) -> Iterator[Solution]:
        """Between runs one look stays open, as it remembers the values that it worked out."""
        solve = self.solve(current=current)
        if isinstance(solve, solver.Solution):
            yield solve
        elif self.running or measure:
            with solve.look(measure=measure) as solution:
                yield solution
        else:
            self._seen = self._seen or self._look.enter_context(solve.look(measure=False))
            yield self._seen

    @contextlib.contextmanager
    def measuring(self) -> Iterator[Solution]:
        """With its exploitability, which must be that of the tree as it now stands."""
        with self.reading(current=True, measure=True) as solution:
            self.require_current(self.changed or bool(self.unseen_edits()))
            if solution.exploitability is None:
                raise CommandError(REFUSED, "this save is of a search that was not verified")
            yield solution

    def strategy(self, solution: Solution, place: Place) -> np.ndarray:
        """`[child, combo]`, with what was set or locked there."""
        hands, count = held_hands(self.spot, place), len(place.node.children)
        if place.id in self.edits:
            return self.edits[place.id].strategy
        strategy = np.full((count, COMBO_COUNT), 1 / count)
        if solution.iterations:
            solved = solution.at(place.line).strategy
            strategy[:, solved.combos] = solved.array.T[::-1]
        for part in self.parts:
            if place.is_within(part.top):
                solved = part.at(place).strategy
                strategy[:, solved.combos] = solved.array.T[::-1]
        if lock := self.locks.get(place.id):
            strategy = np.where(lock.hands, lock.strategy, strategy)
        return strategy * hands

    def unseen_edits(self) -> set[str]:
        """The nodes whose strategy is not the one in the solve, even in a `current` one."""
        edits = (e for e in self.edits.values() if self.is_solved or not self.is_locked(e.place))
        return {edit.place.id for edit in edits} | {part.top.id for part in self.parts}

    def require_current(self, affected: bool, part: Part | None = None) -> None:
        """Within a `part`, only a change since it was solved counts."""
        if (not part.current) if part else (affected or self.stakes_changed):
            raise CommandError(
                REFUSED, "a strategy, lock, rake or ICM was changed that bears on it; send go first"
            )


def check_fit(spot: Spot, options: SolverOptions, freed: int = 0) -> None:
    """Refuse a solve that would not fit even once `freed` bytes are given back."""
    from solver.solving.resources import available_memory, require_memory

    limit = options.get("max_memory") or (available_memory() + freed if freed else None)
    require_memory(solver.estimate(spot, **options), limit)
