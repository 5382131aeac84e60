"""The commands that start, stop and tune a solve."""

from __future__ import annotations

import time

from solver.errors import InputError
from solver.formats.pio_words import read_player
from solver.solving.options import DEFAULT_TARGET, Limits
from solver.spot.values import number, share, whole_number
from solver.upi.parts import Part, part_spot
from solver.upi.running import Run, results
from solver.upi.session import COMMANDS, Session, command
from solver.upi.values import ranges_at, total_matchups
from solver.upi.wire import choice

_MOST_PARTIAL_STEPS = 10_000
_LONGEST_BREAK = 86_400  # seconds

# These tune what only Pio has, or ask for what is always so here.
WITHOUT_EFFECT = (
    "set_algorithm",
    "set_recalc_accuracy",
    "set_always_recalc",
    "small_strats",
    "clear_cache",
    "load_all_nodes",
    "change_step",
    "set_adjust_strat",
    "set_compression_level",
    "set_compression_precision",
    "clear_incentives",
    "reset_display_iso",
)
COMMANDS.update(dict.fromkeys(WITHOUT_EFFECT, lambda session, *words: None))


@command
def set_accuracy(session: Session, amount: str, unit: str = "chips") -> None:
    unit = choice(unit, ("chips", "fraction"))
    session.accuracy = number(amount) if unit == "chips" else share(amount, most=1), unit


@command
def set_threads(session: Session, count: str) -> None:
    session.threads = whole_number(count, least=0)


@command
def set_info_freq(session: Session, steps: str) -> None:
    session.info_freq = whole_number(steps, least=0)


@command
def set_first_iteration_player(session: Session, player: str) -> None:
    """Who is updated first changes only the way to an equilibrium, so it is left as it is."""
    read_player(player)


@command
def go(session: Session, amount: str | None = None, unit: str = "seconds") -> None:
    tree, steps, seconds = session.idle_tree, None, None
    if amount is not None:
        if choice(unit, ("seconds", "steps")) == "steps":
            steps = whole_number(amount, least=1)
        elif not (seconds := number(amount)):
            raise InputError("give a time above 0")
    limits = session.limits(tree.spot.pot, steps, seconds)
    solver = tree.ready(session.options(limits))
    if steps:
        limits["iterations"] = solver.iteration + steps
    session.run = Run(tree, solver, limits, session.info_freq, session.output)
    session.after_reply = session.run.start


@command
def solve_partial(session: Session, node: str) -> None:
    tree = session.idle_tree
    top = tree.root.find(node)
    # Nothing can stop it, so it must have an end even with an accuracy of 0.
    target = session.limits(tree.spot.pot).get("target") or DEFAULT_TARGET
    if not top.index:
        whole = tree.ready(session.options({"target": target}))
        whole.cancel_stop()
        whole.run(target=target, iterations=whole.iteration + _MOST_PARTIAL_STEPS)
        return
    with tree.reading() as solution:
        ranges = ranges_at(tree, solution, top)
    if top.kind == "END_NODE" or not total_matchups(tree, [top]):
        return
    spot = part_spot(tree.spot, top, ranges, tree.locks.values())
    target *= tree.spot.pot_worth / spot.pot_worth
    limits: Limits = {"target": target, "iterations": _MOST_PARTIAL_STEPS}
    part = Part(top, spot, {**limits, "threads": session.threads or None})
    _ = part.solution  # now, so that a part that does not fit changes nothing
    tree.add_part(part)


@command
def take_a_break(session: Session, seconds: str) -> None:
    if (pause := number(seconds)) > _LONGEST_BREAK:
        raise InputError(f"give at most {_LONGEST_BREAK:,} seconds")
    session.stop()
    time.sleep(pause)


@command
def stop(session: Session) -> None:
    session.after_reply = session.stop


@command
def wait_for_solver(session: Session) -> None:
    session.wait()


@command
def set_equal_strats(session: Session) -> None:
    session.idle_tree.forget()


@command
def calc_results(session: Session) -> list[str]:
    with session.tree.measuring() as solution:
        return results(solution)
