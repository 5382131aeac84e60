import io

import pytest

from solver.console import ProgressBar


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def follow(monkeypatch):
    def follow(stream, seconds):
        now = 0
        monkeypatch.setattr("sys.stderr", stream)
        monkeypatch.setattr("time.monotonic", lambda: now)
        monkeypatch.setenv("TERM", "xterm")
        with ProgressBar("Boards", 1040, done=1000) as bar:
            for now in seconds:  # noqa: B007
                bar.advance(detail="[red]")
        return stream.getvalue()

    return follow


def test_a_short_job_shows_no_progress(follow):
    assert follow(Terminal(), [0, 0.1, 0.2]) == ""


def test_a_long_job_draws_a_bar_in_a_terminal(follow):
    drawn = follow(Terminal(), [0, 1, 2])
    assert "Boards: 1,003 of 1,040, [red]" in drawn and "\x1b[" in drawn and "0:00:02" in drawn


def test_a_log_gets_a_plain_line_now_and_then(follow):
    assert follow(io.StringIO(), range(1, 40)).splitlines() == [
        "15 s, Boards: 1,015 of 1,040, [red]",
        "30 s, Boards: 1,030 of 1,040, [red]",
    ]
