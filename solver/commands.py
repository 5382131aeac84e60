"""What the commands of `metacfr` do with their flags. A flag that was not given is None.

Input is read and checked before Numba is imported, so that a mistake is reported at once.
"""

from __future__ import annotations

import contextlib
import dataclasses
import math
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from solver.betting import build_tree
from solver.betting.builder import shared_tree
from solver.command_steps import (
    Flags,
    announce_compiling,
    check_output,
    check_resumed_rule,
    given,
    is_game,
    is_table,
    resume_command,
    run,
)
from solver.console import say, say_notes
from solver.efg.plugins import imported_rule, is_reference
from solver.errors import InputError, in_field, warnings_in
from solver.files import has_signature
from solver.formats import tournament
from solver.formats.draft import Draft, SpotFile
from solver.poker.cards import parse_board
from solver.report.plain import dumps
from solver.report.request import Request
from solver.results.quality import EXACT, method_in
from solver.solving.options import Limits, SolveOptions, opening, pick
from solver.solving.quotas import available_cores
from solver.spot import Spot
from solver.storage.keeper import Keeper
from solver.storage.saves import load, read_header, resume, save

if TYPE_CHECKING:
    from solver.methods import Running

MakeStepper = Callable[[Spot], Any]  # makes an algorithm that lives outside this package

_SPOT_FLAGS = ("board", "oop", "ip", "pot", "stack", "chip", "bet", "raises", "rake", "rake_cap")


def _spot_changes(flags: Flags) -> dict[str, Any]:
    changes = given(flags, *_SPOT_FLAGS, *tournament.FLAGS)
    return changes | ({"icm": ""} if flags.get("no_icm") else {})


def _require_spot(path: str) -> None:
    if is_game(path):
        command = "show" if has_signature(path) else "solve"
        raise InputError(f"{path} is a game, and not a hold'em spot; use: metacfr {command} {path}")
    if is_table(path):
        raise InputError(
            f'{path} is a table; choose one of its lines, as in --preflop "BTN raise/BB call", '
            f"or solve it with: metacfr preflop {path}"
        )


def _flops(path: str | None, flags: Flags) -> Callable[[str], Spot] | None:
    """With --preflop, what gives the line's spot on a board."""
    if flags.get("preflop") is None:
        return None
    from solver.table_commands import spots_after

    return spots_after(path, flags["preflop"], flags.get("threads"))


def _read_spot(
    path: str | None, flags: Flags, flops: Callable[[str], Spot] | None = None
) -> SpotFile:
    changes = _spot_changes(flags)
    if flops is not None:
        spot = flops(changes["board"])
        file = Draft(changes, keys=spot.to_dict(), notes=list(spot.notes)).finish(".")
    elif path is not None:
        _require_spot(path)
        from solver.formats.reading import read_spot_file

        file = read_spot_file(path, **changes, texassolver=flags.get("texassolver"))
    elif flags.get("resume") is not None:
        file = Draft(changes, keys=read_header(flags["resume"])[0].to_dict()).finish(".")
    elif "board" in changes:
        file = Draft(changes).finish(".")
    else:
        raise InputError("board: give a spot file, or cards as in --board AsKd7c2h9s")
    return file._replace(spot=file.spot.with_notes(file.notes))


def _options(file: SpotFile, flags: Flags) -> dict[str, Any]:
    """The arguments of `solve`: the file's under the flags'. Any limit replaces all the file's."""
    options = dict(file.settings)
    if pick(Limits, flags):
        options = {name: options[name] for name in options.keys() - pick(Limits, options)}
    if "threads" in options:
        options["threads"] = min(options["threads"], available_cores())
    if flags.get("no_isomorphism"):
        options["isomorphism"] = False
    flagged = pick(SolveOptions, flags) | given(flags, "algorithm")
    return options | {name: value for name, value in flagged.items() if value is not False}


def _start(spot: Spot, options: Flags, stepper: MakeStepper | None) -> Running:
    from solver.methods import start

    algorithm = stepper(spot) if stepper else options.get("algorithm")
    return start(spot, algorithm, **opening(options))


def _resume(path: str, spot: Spot, options: Flags) -> Running:
    _, facts = read_header(path)
    check_resumed_rule(options.get("algorithm"), path)
    for name, asked in given(options, "algorithm", "updates", "bits").items():
        if getattr(asked, "name", asked) != facts[name] and not (
            asked == 32 and facts.get("provisional")
        ):
            raise InputError(f"{name}: {path} was solved with {facts[name]}; drop --{name}")
    if facts["isomorphism"] and options.get("isomorphism") is False:
        raise InputError(f"isomorphism: {path} was solved with it; drop --no-isomorphism")
    if options.get("fast") and method_in(facts) is EXACT and len(spot.cards) == 3:
        raise InputError(f"fast: {path} is an exact solve; drop --fast")
    for name in given(options, "model", "value_model"):
        flag = name.replace("_", "-")
        raise InputError(f"{name}: a resumed solve keeps the weights it began with; drop --{flag}")
    solver: Any = resume(path, spot, **given(options, "threads", "max_memory", "verify"))
    if options.get("bits") == 32 and facts.get("provisional"):
        solver.widen()
    return solver


def _dry_run(spot: Spot, options: Flags, stepper: MakeStepper | None, as_json: bool) -> None:
    from solver.methods import plan
    from solver.report.terminal import print_estimate

    algorithm = stepper(spot) if stepper else options.get("algorithm")
    planned = plan(spot, algorithm, **opening(options))
    needed, bits = planned.estimate, planned.bits
    fits = True
    try:
        planned.require_fit()
    except InputError as error:
        fits = False
        say(f"Warning: {error}")
    if as_json:
        print(dumps({**needed._asdict(), "bits": bits, "fits": fits}))
    else:
        print_estimate(spot, needed, bits)


def solve(
    path: str | None, flags: Flags, stepper: MakeStepper | None, percent_sign: bool = False
) -> str | None:
    """Solve, save, export and show. Returns why the solve stopped.

    `percent_sign` says that the target was written with one.
    """
    save_path, resume_path = flags["save"], flags["resume"]
    if is_reference(flags["algorithm"] or ""):
        with in_field("algorithm"):
            flags = {**flags, "algorithm": imported_rule(flags["algorithm"])}
    if is_game(path or resume_path) and not (path and has_signature(path)):
        from solver import game_commands

        if percent_sign:
            raise InputError("target: a game has no pot; give it in the game's payoffs, without %")
        return game_commands.solve(path, flags)
    if flags["plot"] is not None:
        raise InputError("plot: only a game takes --plot; for a spot, use --trace --json")
    if flags["preflop"] is not None:
        if flags["board"] is None:
            raise InputError("board: --preflop needs one, as in --board Ks9h5s")
        parse_board(flags["board"])
    file = _read_spot(path, flags, _flops(path, flags))
    spot, tree, options = file.spot, shared_tree(file.spot), _options(file, flags)
    request = Request.from_flags(flags)
    request.check(spot, tree)
    if save_path is None and (flags["small"] or flags["save_every"]):
        raise InputError("save: --small and --save-every need --save FILE")
    models = flags["model"], flags["value_model"]
    check_output("save", save_path, path, *models)
    check_output("export", request.export, path, *models, save_path, resume_path)
    said = (*spot.notes, *tree.notes)
    say_notes(said)
    announce_compiling()
    if flags["dry_run"]:
        _dry_run(spot, options, stepper, request.as_json)
        return None

    from solver.jit import clock

    began = clock()
    solver = (
        _start(spot, options, stepper)
        if resume_path is None
        else _resume(resume_path, spot, options)
    )
    if resume_path is not None and save_path is None:
        say_notes([f"further iterations are not kept unless you add --save {resume_path}"])
    limits = pick(Limits, options)
    if "time" in limits:  # building the game counts
        limits["time"] = max(limits["time"] - (clock() - began), 1e-9)
    keeper = None if save_path is None else Keeper(solver, save_path, flags["save_every"], say)
    solution = run(solver, limits, flags["trace"], keeper)
    say_notes(note for note in solution.notes if note not in said)

    # Each of the three is tried even if another fails, and files come before a pipe can break.
    with contextlib.ExitStack() as outputs:
        if sys.stdout.isatty():  # the answer has pushed them off the screen
            outputs.callback(say_notes, warnings_in(solution.notes))
        outputs.callback(request.show, solution, flags["trace"])
        outputs.callback(request.write, solution)
        if save_path is not None:
            unfinished = solution.stopped == "interrupt"
            save(solver, save_path, small=flags["small"] and not unfinished)
            if unfinished:
                again = resume_command("solve", save_path, options, flags["small"])
                say(f"Saved. Go on with: {again}")
    return solution.stopped


def show(path: str, flags: Flags) -> None:
    if has_signature(path) and is_game(path):
        from solver import game_commands

        game_commands.show(path, flags)
        return
    if is_table(path):
        from solver import table_commands

        table_commands.show(path, flags)
        return
    request = Request.from_flags(flags)
    if request.as_json:  # a script that opens a save wants a node
        request = dataclasses.replace(request, line=request.line or "")
    check_output("export", request.export, path)
    announce_compiling()
    solution = load(path, threads=flags["threads"])
    request.check(solution.spot, solution.tree)
    say_notes(solution.notes)
    request.write(solution)
    request.show(solution)


def view(path: str, out: str | None, max_megabytes: float | None, texassolver: str | None) -> None:
    from solver.view import write_page

    out = out or os.path.splitext(path)[0] + ".html"
    check_output("out", out, path)
    max_bytes = None if max_megabytes is None else math.ceil(max_megabytes * 1e6)
    said: tuple[str, ...] = ()
    if is_table(path):
        from solver import table_commands

        table_commands.view(path, out, max_bytes)
        return
    if has_signature(path):
        _require_spot(path)
        announce_compiling()
        solution = load(path)
    else:
        file = _read_spot(path, {"texassolver": texassolver})
        options = _options(file, {})
        say_notes(said := file.spot.notes)
        announce_compiling()
        solution = run(_start(file.spot, options, None), pick(Limits, options), False, None)
    say_notes(note for note in solution.notes if note not in said)
    say_notes(write_page(solution, out, max_bytes))
    print(out)


def _check_spot(spot: Spot) -> None:
    """Refuse what a solve would: a tree that cannot be built, or a lock that is not in it."""
    if not spot.locks:
        build_tree(spot)
        return
    from solver.games.holdem import holdem

    holdem(spot, isomorphism=False)


def convert(
    path: str, out: str | None, texassolver: str | None, preflop: str | None, board: str | None
) -> None:
    from solver.formats import converting

    if preflop is not None:
        from solver import table_commands

        table_commands.convert(path, out, preflop, board)
        return
    if board is not None:
        raise InputError("board: only --preflop takes one here; edit it in the file instead")
    _require_spot(path)
    text, notes = converting.convert(path, out, texassolver, _check_spot)
    say_notes(notes)
    if out is None:
        print(text, end="")


def batch(path: str, flags: Flags, stepper: MakeStepper | None) -> int:
    """Returns how many boards failed."""
    from solver.batch import on_any_board, run_batch
    from solver.batch.selection import ALL_FLOPS, boards_of_script, read_boards

    if is_reference(flags["algorithm"] or ""):
        raise InputError("algorithm: a batch runs only built-in algorithms; name one of those")
    narrowing = given(flags, "texture", "subset")
    if flags["boards"] is None and narrowing:
        boards = read_boards(ALL_FLOPS)
    elif flags["boards"] is None:
        if flags["preflop"] is not None:
            raise InputError("boards: --preflop needs them; give a file of boards, or `flops`")
        boards = boards_of_script(path, **_spot_changes(flags))
    else:
        boards = read_boards(flags["boards"])
    flops = _flops(path, flags)
    file = on_any_board(boards, lambda board: _read_spot(path, {**flags, "board": board}, flops))
    announce_compiling()
    return run_batch(
        file.spot,
        boards,
        flags["out"],
        options=_options(file, flags),
        stepper=stepper,
        **narrowing,
        **given(flags, "sample", "seed", "jobs", "scheduler", "save", "line"),
    )
