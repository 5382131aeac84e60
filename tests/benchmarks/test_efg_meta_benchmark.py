"""The benchmark of the general `meta` counts what it says. Nothing here depends on a speed."""

from benchmarks import efg_meta
from solver import read_game, solve
from tests.benchmarks.running import reported


def test_each_count_is_the_first_iteration_at_the_target(tmp_path):
    row, _ = reported(efg_meta, tmp_path, "kuhn_poker", "--rounds", 1)
    game = read_game("openspiel:kuhn_poker")
    for rule, count in ("meta", row["meta"]), (row["best classic"], row["its iterations"]):
        trace = solve(game, rule, iterations=count, trace=True).trace
        assert trace[-1] <= game.payoff_range / 1000 < min(trace[:-1])
    assert row["fewer"] == row["its iterations"] / row["meta"] <= row["fewer than pdcfr+"]
