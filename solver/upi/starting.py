"""The first words of a session, which come before any library is imported.

One client allows a second for the banner, and another for the reply to `set_end_string`.
"""

from __future__ import annotations

import itertools
import re
import time
from collections.abc import Iterable
from typing import BinaryIO

from solver.errors import InputError
from solver.upi.wire import Output, read_lines, read_script


def serve(commands: BinaryIO, replies: BinaryIO, version: str, script: str | None = None) -> bool:
    """Answer until `exit` or the end of the input. Returns whether no command got an error.

    The end of `commands` stops a running solve. A `script` is read in their place, and its end
    waits for the solve.
    """
    began, output = time.monotonic(), Output(replies)
    # Clients wait for three lines, and one for a blank fourth, which the others pass over.
    output.say(f"metacfr {version}", "(c) The metacfr authors", "registered to everyone (MIT)", "")
    if script is None:
        lines = _after_end_string(read_lines(commands), output)
    elif not any(map(str.strip, lines := read_script(script))):
        raise InputError(f"{script} is empty; give a file with one command a line")

    from solver.upi.serving import answer_all
    from solver.upi.session import Session

    return answer_all(Session(output, version, began), lines, script)


def _after_end_string(lines: Iterable[str], output: Output) -> Iterable[str]:
    """Answers a first line that sets it, and returns the lines that are still to be answered."""
    lines = iter(lines)
    first = next(lines, "")
    if match := re.fullmatch(r"set_end_string (\w{1,100})\s*", first):
        output.end = match[1]
        output.reply(["set_end_string ok!"])
        return lines
    return itertools.chain([first], lines)
