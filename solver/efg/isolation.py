"""Runs OpenSpiel in a forked process, which it may crash, hang or fill without harm to this one.

Few of its games check their parameters: `connect_four(rows=0)` reads outside its board, and
`blotto(fields=-1)` never returns.
"""

from __future__ import annotations

import contextlib
import faulthandler
import os
import pickle
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable
from typing import IO, Any, NoReturn, TypeVar

from solver.efg.builder import Budget
from solver.errors import InputError, quoted

MEND = "check the game's parameters"
MOST_SECONDS = 20  # of the processor's time, in one call that does not come back to Python
_SLACK_BYTES = 512 << 20  # of address space, beyond what the budget counts

T = TypeVar("T")


def isolated(work: Callable[[], T], budget: Budget) -> T:
    """What `work` returns, which must pickle. Where there is no fork it runs in this process."""
    if not hasattr(os, "fork"):
        return work()
    room = budget.room
    with tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as answer:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()  # it uses nothing that another thread could hold
        if not child:
            _serve(work, room, printed, answer)
        try:
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        except BaseException:
            with contextlib.suppress(OSError):
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
            raise
        printed.seek(0)
        said = printed.read(1 << 16).decode(errors="replace")
        if code:
            raise _death(code, said)
        answer.seek(0)
        outcome, value = pickle.load(answer)
    if outcome == "refused":
        raise InputError(value)
    if outcome == "out of memory":
        raise budget.exceeded()
    if outcome == "raised":  # as a game written in Python may; here its author sees the traceback
        return work()
    sys.stderr.write(said)
    return value


def _death(code: int, said: str) -> InputError:
    if code == -signal.SIGPROF:
        return InputError(f"OpenSpiel spent over {MOST_SECONDS} s on one step of the game; {MEND}")
    cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    last = f" after saying {quoted(said.strip().splitlines()[-1], 200)}" if said.strip() else ""
    return InputError(f"OpenSpiel crashed ({cause}){last}; {MEND}")


def _serve(work: Callable[[], Any], room: float, printed: IO[bytes], answer: IO[bytes]) -> NoReturn:
    code = 1
    try:
        for descriptor in 1, 2:
            os.dup2(printed.fileno(), descriptor)
        sys.stdout = sys.stderr = open(2, "w", buffering=1, errors="replace")  # noqa: SIM115
        try:
            _confine(room)
            outcome = "returned", work()
        except InputError as error:
            outcome = "refused", str(error)
        except MemoryError:
            outcome = "out of memory", None
        except Exception:
            outcome = "raised", None
        pickle.dump(outcome, answer, pickle.HIGHEST_PROTOCOL)
        answer.flush()
        code = 0
    finally:
        os._exit(code)


def _confine(room: float) -> None:
    import resource

    parent = os.getppid()

    def postpone(*_: object) -> None:
        """Python runs this only between calls, so the fatal timer runs out in one that hangs."""
        if os.getppid() != parent:
            os._exit(1)
        signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)

    faulthandler.disable()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears it too, and ends this process
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.signal(signal.SIGVTALRM, postpone)
    signal.setitimer(signal.ITIMER_VIRTUAL, MOST_SECONDS / 20, MOST_SECONDS / 20)
    postpone()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":  # other systems do not enforce it
        import psutil

        most = int(psutil.Process().memory_info().vms + room + _SLACK_BYTES)
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if most < (sys.maxsize if soft == resource.RLIM_INFINITY else soft):
            resource.setrlimit(resource.RLIMIT_AS, (most, hard))
