"""Ctrl-C as a flag, so that tables are never left half updated."""

from __future__ import annotations

# `signal` tries to make an enum of every handler, which takes a tenth of a small solve.
import _signal as signal  # type: ignore[import-not-found]
import threading


class Interrupt:
    """Inside its block Ctrl-C only sets `pressed`, unless the program has a handler of its own."""

    pressed = _listening = False

    def __enter__(self) -> Interrupt:
        on_main = threading.current_thread() is threading.main_thread()
        if on_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._press)
            self._listening = True
        return self

    def __exit__(self, *exception: object) -> None:
        if self._listening:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _press(self, *signalled: object) -> None:
        self.pressed = True
