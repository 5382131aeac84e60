"""The benchmarks of the search, on a flop small enough to solve exactly several times."""

import json

from click.testing import CliRunner
from pytest import approx

from benchmarks import search
from solver import solve
from tests.solver.search.flops import SMALL


def test_an_exact_flop_loses_nothing_and_an_unsolved_one_much():
    assert search.flop_loss(solve(SMALL, target=0.02), 0.02) == approx(0, abs=0.04)
    assert search.flop_loss(solve(SMALL, iterations=0), 0.1) > 3


def test_search_reports_each_flop_and_the_mean(tmp_path):
    (tmp_path / "small.json").write_text(json.dumps(SMALL.to_dict()))
    arguments = [str(tmp_path / "small.json"), "--json", str(tmp_path / "out.json")]
    assert CliRunner().invoke(search.main, arguments, catch_exceptions=False).exit_code == 0
    flop, mean, _ = json.loads((tmp_path / "out.json").read_text())["rows"]
    assert mean["flop loss"] == flop["flop loss"] < flop["exploitability"] + 0.1
