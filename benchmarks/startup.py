"""Wall time of a whole warm command."""

from __future__ import annotations

import subprocess
import sys
import timeit
from functools import partial
from pathlib import Path

from benchmarks import harness

BASELINE = 'python -c "import numba"'
COMMANDS = {
    BASELINE: [sys.executable, "-c", "import numba"],
    "metacfr solve --board AsKd7c2h9s": [
        str(Path(sys.executable).with_name("metacfr")),
        *("solve", "--board", "AsKd7c2h9s"),
    ],
}


def _seconds(arguments: list[str]) -> float:
    run = partial(subprocess.run, arguments, check=True, capture_output=True)
    return timeit.timeit(run, number=1)


@harness.benchmark
@harness.rounds_option(5)
def main(rounds: int) -> list[harness.Row]:
    """The default solve from a shell, beside importing Numba alone."""
    calls = {label: partial(_seconds, arguments) for label, arguments in COMMANDS.items()}
    harness.interleave(calls, 1, float)  # fills the kernel cache
    seconds = harness.interleave(calls, rounds, float)
    return [
        {"command": f"`{label}`", "seconds": taken, "ratio": taken / seconds[BASELINE]}
        for label, taken in seconds.items()
    ]


if __name__ == "__main__":
    main()
