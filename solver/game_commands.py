"""What `metacfr solve` and `show` do with a Gambit file, an OpenSpiel game, or the save of one."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any

from solver.command_steps import (
    Flags,
    announce_compiling,
    check_output,
    check_resumed_rule,
    given,
    resume_command,
    run,
)
from solver.console import say, say_notes
from solver.efg.reading import read_game
from solver.errors import InputError
from solver.files import atomic_write
from solver.report.game_terminal import print_game, print_solution
from solver.report.plain import dumps
from solver.solving.options import Limits, pick
from solver.storage.keeper import Keeper
from solver.storage.saves import load, resume, save

if TYPE_CHECKING:
    from solver.efg.solution import GameSolution
    from solver.efg.solver import GameSolver
    from solver.solving.events import Event

_TAKEN = {
    *("algorithm", "updates", "iterations", "target", "time", "threads", "max_memory", "dry_run"),
    *("trace", "as_json", "export", "plot", "save", "small", "save_every", "resume", "model"),
}
_IMPLIED = {"decimals": 7, "bits": 64, "export_format": "json"}
_SPELLED = {"raises": "raise"}


def _check_flags(flags: Flags, *inputs: str | None) -> None:
    for name, value in flags.items():
        if name not in _TAKEN and value is not None and value is not False:
            flag = _SPELLED.get(name, name).replace("_", "-")
            if value != _IMPLIED.get(name):
                raise InputError(f"{flag}: only a hold'em spot takes --{flag}; leave it out")
    for flag, suffix in ("export", ".json"), ("plot", ".png"):
        path = flags.get(flag)
        if (
            path is not None
            and not flags.get(f"{flag}_format")
            and not path.lower().endswith(suffix)
        ):
            raise InputError(f"{flag}: for a game, give a name that ends in {suffix}")
        check_output(flag, path, *inputs, flags.get("save"))


def _report(solution: GameSolution, flags: Flags, outputs: contextlib.ExitStack) -> None:
    """Each is tried even if another fails, and files come before a pipe can break."""

    def export() -> None:
        with atomic_write(flags["export"]) as file:
            file.write(dumps(solution.to_dict()).encode())

    if flags["as_json"]:
        outputs.callback(lambda: print(dumps(solution.to_dict())))
    else:
        outputs.callback(print_solution, solution)
    if flags["export"] is not None:
        outputs.callback(export)
    if flags.get("plot") is not None:
        outputs.callback(solution.plot, flags["plot"])


def _dry_run(source: str | None, flags: Flags) -> None:
    saved: Any = load(flags["resume"]) if source is None else None
    game = saved.game if saved else read_game(source, max_memory=flags["max_memory"])
    if not flags["as_json"]:
        print_game(game)
        return
    sizes = {"histories": game.histories, "infostates": [len(each.names) for each in game.players]}
    print(dumps({"game": game.name, **sizes, "payoff_range": game.payoff_range}))


def _solver(source: str | None, flags: Flags) -> GameSolver:
    from solver.efg.solver import GameSolver

    if (path := flags["resume"]) is None:
        options = given(flags, "model", "updates", "threads", "max_memory")
        return GameSolver(source, flags["algorithm"], **options)
    check_resumed_rule(flags["algorithm"], path)
    if flags["model"] is not None:
        raise InputError("model: a resumed solve keeps the weights it began with; drop --model")
    game = None if source is None else read_game(source, max_memory=flags["max_memory"])
    solver: Any = resume(path, game, **given(flags, "threads", "max_memory"))
    for name, asked in given(flags, "algorithm", "updates").items():
        if getattr(asked, "name", asked) != (used := getattr(solver, name)):
            raise InputError(f"{name}: {path} was solved with {used}; drop --{name}")
    if flags["save"] is None:
        say_notes([f"further iterations are not kept unless you add --save {path}"])
    return solver


def solve(source: str | None, flags: Flags) -> str | None:
    """Solve, save, export and show. Returns why the solve stopped."""
    save_path = flags["save"]
    _check_flags(flags, source, flags["resume"], flags["model"])
    if save_path is None and (flags["small"] or flags["save_every"]):
        raise InputError("save: --small and --save-every need --save FILE")
    check_output("save", save_path, source, flags["model"])
    if flags["dry_run"]:
        _dry_run(source, flags)
        return None
    announce_compiling()

    from solver.jit import clock

    began, solver, limits = clock(), _solver(source, flags), pick(Limits, flags)
    if "time" in limits:  # reading the game counts
        limits["time"] = max(limits["time"] - (clock() - began), 1e-9)

    def status(event: Event) -> str:
        readings = solver.course.readings
        measured = f", exploitability {readings[-1].gap:.3g}" if readings else ""
        return f"iteration {event.iteration:,}{measured}"

    keeper = None if save_path is None else Keeper(solver, save_path, flags["save_every"], say)
    solution = run(solver, limits, flags["trace"] or flags["plot"] is not None, keeper, status)
    say_notes(solution.notes)
    with contextlib.ExitStack() as outputs:
        _report(solution, flags, outputs)
        if save_path is not None:
            unfinished = solution.stopped == "interrupt"
            save(solver, save_path, small=flags["small"] and not unfinished)
            if unfinished and solver.rule.compiled:
                again = resume_command("solve", save_path, flags, flags["small"])
                say(f"Saved. Go on with: {again}")
    return solution.stopped


def show(path: str, flags: Flags) -> None:
    _check_flags(flags, path)
    solution: Any = load(path)
    say_notes(solution.notes)
    with contextlib.ExitStack() as outputs:
        _report(solution, flags, outputs)
