"""The benchmarks of general games run and report. Nothing here depends on a speed."""

from benchmarks import efg, efg_growth
from tests.benchmarks.running import reported

BRIEFLY = ("--seconds", 0.001, "--rounds", 1)


def test_the_race_reports_each_game_and_the_mean(tmp_path):
    kuhn, mean = reported(efg, tmp_path, "kuhn_poker", *BRIEFLY)
    assert (kuhn["histories"], mean["game"]) == (58, "geometric mean")
    assert abs(mean["OpenSpiel"] / kuhn["OpenSpiel"] - 1) < 1e-9


def test_growth_reports_each_size(tmp_path):
    dice, kuhn = reported(efg_growth, tmp_path, "--most", 11_000, *BRIEFLY)
    assert (dice["histories"], kuhn["histories"]) == (8181, 1 + 34 + 9 * 34 * 33)
