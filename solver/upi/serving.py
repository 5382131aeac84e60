"""Reading commands from a client or a script, and giving each its one reply."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable, Iterator

from solver.errors import InputError, quoted
from solver.upi import (  # noqa: F401  each adds its commands
    building,
    categories,
    frequencies,
    locking,
    pacing,
    queries,
    status,
    storing,
)
from solver.upi.session import COMMANDS, Handler, Session, command
from solver.upi.wire import (
    BAD_ARGUMENT,
    MAX_LINE_BYTES,
    REFUSED,
    CommandError,
    read_script,
    split_words,
)

_LABEL = "LABEL:"
# Pio's commands that we do not have, by what to say of them.
MISSING = {
    "metacfr solves from the flop on": (
        "add_preflop_line remove_preflop_line clear_preflop_lines build_preflop_tree add_to_subset "
        "reset_subset recover_subset add_schematic_tree add_all_flops calc_eq_preflop "
        "show_preflop_order show_subset show_subsets"
    ),
    "write a strategy with set_strategy, and lock it": (
        "set_mes round_up_to eliminate_path normalize_tree set_incentives_node "
        "set_incentives_line show_incentives"
    ),
    "describe the tree with add_line and remove_line, and send build_tree": (
        "set_bet_sizes set_donk_bet cut_line show_tree_params"
    ),
    "send dump_tree with no_rivers, and load that": "forget",
    "send estimate_tree or show_memory": "needed_memory show_cpu_info",
    "send show_categories": "show_cats show_cats_pp show_nuts",
    "nodes are always shown in the board's own suits": "set_display_iso",
    "the algorithm has no step size": "show_step",
    "load_tree checks the whole file": "check_tree_health",
    "send echo": "repeat",
}
_ADVICE = {name: advice for advice, names in MISSING.items() for name in names.split()}


class _Exit(BaseException):
    """Leaves every script that is open."""


def answer_all(session: Session, lines: Iterable[str], script: str | None) -> bool:
    """Returns whether no command got an error. `script` is the lines' file, if they have one."""
    try:
        if script is not None:
            session.scripts.add(os.path.realpath(script))
        _run(session, lines)
        if script is not None:
            session.wait()
    except _Exit:
        pass
    finally:
        session.stop()
        session.output.redirect(None)
    return not session.failed


def _run(session: Session, lines: Iterable[str]) -> None:
    """In a silent script the first error ends it, and is the only reply."""
    for number, line in _wanted(session, lines):
        name = line.split(None, 1)[0]
        reply, failed = _answer(session, name, line)
        session.failed |= failed
        if failed and session.output.silent:
            raise CommandError(REFUSED, f"line {number}: {reply[0].removeprefix('ERROR: ')}")
        try:
            session.output.reply(reply)
        finally:  # even after Ctrl-C, as a run that was never started could not be waited for
            if (following := session.after_reply) is not None:
                session.after_reply = None
                following()
        if session.output.broken:
            raise _Exit


def _wanted(session: Session, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, comments, or passed over by `skip_if_done`."""
    for number, line in enumerate(lines, 1):
        if session.skipping_to and line.split(None, 2) == [_LABEL, session.skipping_to]:
            session.skipping_to = None
        if not session.skipping_to and line.strip() and not line.lstrip().startswith("#"):
            yield number, line


def _answer(session: Session, name: str, line: str) -> tuple[list[str], bool]:
    """The reply, and whether it is an error."""
    if name in _ADVICE:
        return [f"ERROR: {name} not supported: {_ADVICE[name]}."], True
    if (handler := COMMANDS.get(name)) is None:
        shown = name if name.isidentifier() and len(name) <= 60 else quoted(name)
        hint = "; send UTF-8, or run a UTF-16 file with load_script" if "\0" in name else ""
        return [f"ERROR: Command {shown} not recognized{hint}"], True
    try:
        if len(line) > MAX_LINE_BYTES:
            raise InputError(f"the line is over the limit of {MAX_LINE_BYTES:,} bytes")
        words = split_words(line)[1:]
        _check_count(name, handler, words)
        reply = handler(session, *words)
        return [f"{name} ok!"] if reply is None else reply, False
    except InputError as error:
        problem = f"{error.kind if isinstance(error, CommandError) else BAD_ARGUMENT}: {error}"
    except OSError as error:
        problem = f"{REFUSED}: {error}"
    except Exception as error:  # the client would lose its solve, and may never read stderr
        problem = f"failed: {error!r}"
    # The full stop keeps a line from ending in the end string.
    return [f"ERROR: {name} {' '.join(problem.split())}."], True


def _check_count(name: str, handler: Handler, words: list[str]) -> None:
    signature = inspect.signature(handler)
    try:
        signature.bind(None, *words)
    except TypeError:
        usage = [name]
        for each in list(signature.parameters.values())[1:]:
            word = "..." if each.kind is each.VAR_POSITIONAL else each.name.upper()
            usage.append(word if each.default is each.empty else f"[{word}]")
        raise InputError(f"write {' '.join(usage)}") from None


def _run_script(session: Session, path: str, silent: bool) -> None:
    real = os.path.realpath(path)
    if real in session.scripts:
        raise CommandError(REFUSED, f"{quoted(path)} is running already, so it would never end")
    lines = read_script(path)
    session.scripts.add(real)
    outer = session.output.silent
    session.output.silent = silent or outer
    try:
        _run(session, lines)
    finally:
        session.output.silent = outer
        session.scripts.remove(real)
        session.skipping_to = None


@command
def load_script(session: Session, path: str, *more: str) -> None:
    _run_script(session, " ".join((path, *more)), silent=False)


@command
def load_script_silent(session: Session, path: str, *more: str) -> None:
    _run_script(session, " ".join((path, *more)), silent=True)


@command
def skip_if_done(session: Session, path: str, label: str) -> None:
    if os.path.exists(path):
        session.skipping_to = label


COMMANDS[_LABEL] = lambda session, name: []


@command
def exit(session: Session) -> None:
    raise _Exit


@command
def is_ready(session: Session) -> None:
    """The reply is all that it asks for."""


@command
def echo(session: Session, word: str, *more: str) -> list[str]:
    return [" ".join((word, *more))]


@command
def set_end_string(session: Session, word: str) -> None:
    session.output.end = word


@command
def reset_end_string(session: Session) -> None:
    session.output.end = None


@command
def stdoutredi(session: Session, path: str) -> None:
    session.output.redirect(open(path, "wb"))  # noqa: SIM115  the output closes it


@command
def stdoutredi_append(session: Session, path: str) -> None:
    session.output.redirect(open(path, "ab"))  # noqa: SIM115


@command
def stdoutback(session: Session) -> None:
    session.output.redirect(None)
