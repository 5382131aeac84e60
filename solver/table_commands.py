"""What the commands do with a table: `preflop` and `advise`; `--preflop`, `show` and `view`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from solver.command_steps import Flags, announce_compiling, check_output, given, resume_command, run
from solver.console import say, say_notes
from solver.errors import InputError, in_field
from solver.files import atomic_write, has_signature
from solver.poker.cards import parse_board
from solver.preflop.classes import by_class
from solver.preflop.lines import flop_seats, walk
from solver.preflop.ready import ready_tables
from solver.preflop.table import Table
from solver.preflop.tree import Tree
from solver.ranges import load_range
from solver.report import table_plain
from solver.report.plain import dumps
from solver.solving.options import Limits, pick
from solver.storage import container
from solver.storage.keeper import Keeper
from solver.storage.saves import load, resume, save

if TYPE_CHECKING:
    from solver.preflop.solution import TableSolution
    from solver.preflop.solver import TableSolver
    from solver.solving.events import Event
    from solver.spot import Spot

_SETTINGS = ("algorithm", "model", "value_model")  # that a save has settled
_SOLVING = (*_SETTINGS, "target", "iterations", "time", "save", "resume")
_EXAMPLE_BOARD = "Ks9h5s"


def _header(path: str) -> dict[str, Any]:
    with container.reading(path) as reader:
        return reader.header


def _read_table(path: str, stack: str | None = None) -> Table:
    if not has_signature(path):
        table = Table.load(path)
        return table if stack is None else table.replace(stack=stack)
    if "table" not in (header := _header(path)):
        raise InputError(f"{path} is the save of a spot; open it with: metacfr show {path}")
    if stack is not None:
        raise InputError(f"stack: {path} is solved already; give a table file, or drop --stack")
    return Table.from_dict(header["table"])


def _status(event: Event) -> str:
    gain = "" if event.gap_pct is None else f", largest gain {event.gap_pct:.3g} bb/100"
    target = f" (target {event.target:g})" if gain and event.target else ""
    return f"iteration {event.iteration:,}{gain}{target}"


def _start(tree: Tree, flags: Flags) -> TableSolver:
    from solver.preflop.solver import TableOptions, TableSolver

    return TableSolver(tree, flags.get("algorithm"), **pick(TableOptions, flags))


def _presolved(tree: Tree, flags: Flags) -> TableSolution | None:
    from solver.preflop.presolved import presolved

    return presolved(tree, **given(flags, *_SOLVING, "threads"))


def solved(
    path: str, check: Callable[[Tree], object] = bool, threads: int | None = None
) -> TableSolution:
    """A save's solution, or the table's at the default settings. `check` may refuse it first."""
    check(tree := Tree(_read_table(path)))
    announce_compiling()
    if has_signature(path):
        return cast("TableSolution", load(path))
    flags = {"threads": threads}
    solution = _presolved(tree, flags) or run(_start(tree, flags), {}, status=_status)
    if solution.stopped == "interrupt":
        raise KeyboardInterrupt
    return solution


def spots_after(path: str | None, line: str, threads: int | None = None) -> Callable[[str], Spot]:
    """What gives the spot that a line of a table leads to, on any board."""
    if path is None:
        raise InputError(
            "preflop: give a table too, as in: metacfr solve 6max-100bb --preflop LINE"
        )
    solution = solved(path, lambda tree: flop_seats(tree, line), threads)
    return lambda board: solution.spot(line, board)


def _classes(flags: Flags) -> np.ndarray | None:
    if flags.get("hands") is None:
        return None
    with in_field("hands"):
        return by_class(load_range(flags["hands"]).weights) > 0


def _report(solution: TableSolution, flags: Flags) -> None:
    if flags.get("export"):
        count = table_plain.export_ranges(solution, flags["export"])
        say(f"Wrote {count:,} ranges into {flags['export']}")
    node, classes = solution.at(flags.get("line") or ""), _classes(flags)
    if flags.get("as_json"):
        record = table_plain.summary_record(solution)
        record["node"] = table_plain.node_record(node, flags["decimals"], classes)
        print(dumps(record), flush=True)
        return

    from solver.report import table_terminal

    table_terminal.print_summary(solution)
    table_terminal.print_node(node, classes)


def _check_report(tree: Tree, flags: Flags) -> None:
    """Raise now whatever a mistyped flag would raise after the solve."""
    walk(tree, flags.get("line") or "")
    _classes(flags)
    for name in given(flags, "export_format", "export_streets"):
        raise InputError(f"{name}: a table is exported as a folder of ranges; drop that flag")
    if flags.get("resolve"):
        raise InputError("resolve: a table is not re-solved; add the size to its file instead")
    if flags.get("export"):
        table_plain.check_export(flags["export"])


def show(path: str, flags: Flags) -> None:
    solution = solved(path, lambda tree: _check_report(tree, flags), flags.get("threads"))
    say_notes(solution.notes)
    _report(solution, flags)


def view(path: str, out: str, max_bytes: int | None) -> None:
    from solver.view.table_page import write_table_page

    solution = solved(path)
    say_notes([*solution.notes, *write_table_page(solution, out, max_bytes)])
    print(out)


def convert(path: str, out: str | None, line: str, board: str | None) -> None:
    from solver.formats.converting import spot_text

    check_output("out", out, path)
    parse_board(board or _EXAMPLE_BOARD)
    spot = spots_after(path, line)(board or _EXAMPLE_BOARD)
    notes = [*spot.notes, *["the board is only an example; choose one with --board"] * (not board)]
    say_notes(notes)
    if out is None:
        print(spot_text(spot, notes), end="")
        return
    with atomic_write(out) as file:
        file.write(spot_text(spot, notes).encode())


def advise(path: str, flags: Flags) -> None:
    from solver.play import advice
    from solver.play.hand import Hand
    from solver.report.advice import advice_record, print_advice

    hand = Hand(_read_table(path, flags["stack"]), flags["line"] or "")
    announce_compiling()
    saved = cast("TableSolution", load(path)) if has_signature(path) else None
    found = advice.advise(hand, flags["cards"], preflop=saved, **given(flags, "time", "threads"))
    if flags["as_json"]:
        print(dumps(advice_record(found, flags["decimals"])), flush=True)
    else:
        print_advice(found)


def _going_on(path: str, table: Table, flags: Flags) -> TableSolver:
    for name in given(flags, *_SETTINGS):
        if flags[name] != _header(path)["solve"].get(name):
            flag = name.replace("_", "-")
            raise InputError(f"{name}: {path} keeps the settings that it began with; drop --{flag}")
    solver = cast("TableSolver", resume(path, table, **given(flags, "threads", "max_memory")))
    if flags["save"] is None:
        say_notes([f"further iterations are not kept unless you add --save {path}"])
    return solver


def preflop(path: str | None, flags: Flags) -> str | None:
    """Solve, save, export and show. Returns why the solve stopped, if there was one."""
    if (source := path or flags["resume"]) is None:
        raise InputError(f"give a table file, a save, or one of {', '.join(ready_tables())}")
    resumed = flags["resume"]
    if resumed and not (has_signature(resumed) and "table" in _header(resumed)):
        raise InputError(f"resume: {resumed} is not the save of a table; make one with --save")
    table, limits = _read_table(source, flags["stack"]), pick(Limits, flags)
    saved = resumed or (source if has_signature(source) else None)
    if flags["save"] is None and (flags["small"] or flags["save_every"]):
        raise InputError("save: --small and --save-every need --save FILE")
    others = flags["model"], flags["value_model"], flags["export"]
    check_output("save", flags["save"], *[source] * (source != saved), *others)
    if saved and not given(flags, *_SOLVING):
        show(saved, flags)
        return None
    _check_report(tree := Tree(table, flags["max_memory"]), flags)
    announce_compiling()
    if ready := _presolved(tree, flags):
        _report(ready, flags)
        return None
    solver = _going_on(saved, table, flags) if saved else _start(tree, flags)
    say_notes(solver.notes)
    keeper = flags["save"] and Keeper(solver, flags["save"], flags["save_every"], say)
    solution = run(solver, limits, keeper=keeper, status=_status)
    say_notes(note for note in solution.notes if note not in solver.notes)
    try:  # the answer is shown even if the save fails
        if flags["save"]:
            unfinished = solution.stopped == "interrupt"
            save(solver, flags["save"], small=flags["small"] and not unfinished)
            if unfinished:
                again = resume_command("preflop", flags["save"], limits, flags["small"])
                say(f"Saved. Go on with: {again}")
    finally:
        _report(solution, flags)
    return solution.stopped
