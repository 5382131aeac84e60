import io

from solver.console import ProgressBar
from solver.solving.solver import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def follow(stream, monkeypatch, seconds):
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    with ProgressBar(iterations=None, target=0.1, seconds=None) as bar:
        for second in seconds:
            bar.update(Progress(int(100 * second), second, 0.5))
    return stream.getvalue()


def test_a_short_solve_shows_no_progress(monkeypatch):
    assert follow(Terminal(), monkeypatch, [0, 0.1, 0.2]) == ""


def test_a_long_solve_draws_a_bar_in_a_terminal(monkeypatch):
    drawn = follow(Terminal(), monkeypatch, [0, 1, 2])
    assert "iteration 200, exploitability 0.5% (target 0.1%)" in drawn and "\x1b[" in drawn


def test_a_log_gets_a_plain_line_now_and_then(monkeypatch):
    assert follow(io.StringIO(), monkeypatch, range(40)).splitlines() == [
        "15 s, iteration 1,500, exploitability 0.5% (target 0.1%)",
        "30 s, iteration 3,000, exploitability 0.5% (target 0.1%)",
    ]
