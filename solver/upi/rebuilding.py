"""Getting back the rivers that a small save leaves out.

A solve always gives the same result, so running it again gives the save's own strategy with its
rivers. Solving each river apart would take longer, and could be exploited more than the save says.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import solver
from solver.upi.loaded import LoadedTree
from solver.upi.session import Session, command
from solver.upi.wire import REFUSED, CommandError, choice

if TYPE_CHECKING:
    from solver import Solution
    from solver.solving.options import SolverOptions

_PATIENCE = 4  # times the save's iterations, for a solve that took another way to get as close


def _small_save(tree: LoadedTree) -> Solution | None:
    """The tree's solve, if it lacks streets that can be had again."""
    if tree.stored_streets is None:
        return None
    with tree.reading() as saved:
        if saved.quality.method.estimated:
            raise CommandError(
                REFUSED,
                "this is a search, which never had rivers; send go to solve it exactly, or "
                "dump_tree with no_turns to keep it as it is",
            )
        return saved


def _options(session: Session, saved: Solution) -> SolverOptions:
    facts = session.tree.facts
    options = session.options({"iterations": saved.iterations})
    options |= {"updates": saved.updates, "isomorphism": facts["isomorphism"]}
    # Tables that were narrow only for their target must still be free to widen.
    options |= {"planned_target": 100} if facts.get("provisional") else {"bits": saved.bits}
    return options


def make_whole(session: Session) -> list[str]:
    """Returns a line for the client if the strategy is not the save's own."""
    from solver.storage.snapshot import resumed_algorithm

    tree = session.tree
    if (saved := _small_save(tree)) is None:
        return []
    again = solver.Solver(saved.spot, resumed_algorithm(tree.facts), **_options(session, saved))
    found, promised = again.run(iterations=saved.iterations), saved.quality.gap_pct
    same = all(map(math.isclose, (*found.ev, found.quality.gap_pct), (*saved.ev, promised)))
    if not same and 0 < promised < found.quality.gap_pct:
        del found  # which would make the solver go on in a copy of its table
        found = again.run(iterations=_PATIENCE * saved.iterations, target=promised)
    tree.make_whole(again)
    alert = (
        "ALERT: solved again, the tree has another strategy than its save, exploitable for "
        f"{found.quality.gap_pct:.3g}% of the pot where the save was for {promised:.3g}%."
    )
    return [] if same else [alert]


@command
def rebuild_forgotten_streets(session: Session) -> None:
    """Clients mostly go on to lock and solve, so the work is left until a whole save needs it."""
    if session.loaded:
        session.loaded.rebuilt = True


@command
def rebuild_tree(session: Session) -> None:
    rebuild_forgotten_streets(session)


@command
def solve_all_splits(session: Session, streets: str) -> list[str]:
    choice(streets, ("turns", "rivers"))
    if session.idle_tree.stored_streets is None:
        raise CommandError(REFUSED, "the tree lacks no street; send go, or solve_partial")
    return [*make_whole(session), "solve_all_splits ok!"]
