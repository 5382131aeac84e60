"""Steps that the commands for spots, tables and games share."""

from __future__ import annotations

import contextlib
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from solver.console import ProgressBar, say_compiling
from solver.efg.sources import names_a_game
from solver.errors import InputError
from solver.files import check_writable, has_signature, read_text, same_file
from solver.preflop.ready import ready_tables
from solver.solving.options import Limits, pick
from solver.spot.yaml_text import parse_yaml
from solver.storage import container

if TYPE_CHECKING:
    from solver.solving.events import Event
    from solver.solving.loop import Loop
    from solver.storage.keeper import Keeper

Flags = Mapping[str, Any]
T = TypeVar("T")

_TABLE_KEYS = {"seats", "stacks"}  # with a list of stacks, a table need not say how many seats


def given(flags: Flags, *names: str) -> dict[str, Any]:
    return {name: flags[name] for name in names if flags.get(name) is not None}


def _has_table_keys(text: str) -> bool:
    if not re.search(rf"\b({'|'.join(_TABLE_KEYS)})[\"']? *:", text):  # spare other formats a parse
        return False
    try:
        keys = parse_yaml(text)
    except InputError:
        return bool(re.search(r"(?m)^seats *:", text))
    return isinstance(keys, Mapping) and "board" not in keys and bool(_TABLE_KEYS & keys.keys())


def is_table(path: str) -> bool:
    """Whether it names a ready table, a table file or the save of one."""
    if not Path(path).is_file():
        return path in ready_tables()
    with contextlib.suppress(InputError):  # whoever reads it next says why
        if not has_signature(path):
            return _has_table_keys(read_text(path))
        with container.reading(path) as reader:
            return "table" in reader.header
    return False


def is_game(path: str | None) -> bool:
    """Whether it names a Gambit file, an OpenSpiel game or the save of one."""
    if path is None or not has_signature(path):
        return path is not None and names_a_game(path)
    with contextlib.suppress(InputError), container.reading(path) as reader:
        return "game" in reader.header
    return False


def check_output(flag: str, path: str | None, *others: str | None) -> None:
    if path is None:
        return
    if any(same_file(path, other) for other in others if other):
        raise InputError(f"{flag}: this command already uses {path}; choose another name")
    check_writable(path)


def check_resumed_rule(asked: Any, path: str) -> None:
    """A user's rule may have been edited since the save, and kept its name."""
    if asked is None or isinstance(asked, str):
        return
    with container.reading(path) as reader:
        saved = reader.header["solve"].get("coefficients")
    if saved is None or saved != getattr(asked, "recipe", None):
        raise InputError(
            f"algorithm: {path} was solved with another rule or other coefficients; "
            "drop --algorithm, or solve afresh"
        )


def announce_compiling() -> None:
    from solver.jit import on_compile

    on_compile(say_compiling)


def resume_command(command: str, path: str, options: Flags, small: bool) -> str:
    words = ["metacfr", command, "--resume", path, "--save", path, *["--small"] * small]
    for name, value in pick(Limits, options).items():
        words += [f"--{name}", str(value)]
    if sys.platform == "win32":  # cmd.exe knows no single quotes, and both its shells know these
        return " ".join(
            word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words
        )
    return shlex.join(words)


def run(
    solver: Loop[T],
    limits: Flags,
    trace: bool = False,
    keeper: Keeper | None = None,
    status: Callable[[Event], str] = lambda event: event.status,
) -> T:
    """With a progress bar, and with saves on the way if there is a `keeper`."""

    def follow(event: Event) -> None:
        if event.kind in ("iterate", "verify"):
            bar.show(event.done, status(event))
        if event.kind == "iterate" and keeper is not None:
            keeper.tick()

    with ProgressBar() as bar, keeper or contextlib.nullcontext():
        return solver.run(**limits, trace=trace, events=follow)
