from click.testing import CliRunner

from benchmarks import referee
from solver.play import hand


def differences():
    table = CliRunner().invoke(referee.main, ["--hands", "6"], catch_exceptions=False).stdout
    return int(table.splitlines()[2].split("|")[2])


def test_the_referee_notices_a_wrong_rule(monkeypatch):
    assert differences() == 0
    monkeypatch.setattr(hand.Hand, "_least_raise", 0.5)
    assert differences() > 0
