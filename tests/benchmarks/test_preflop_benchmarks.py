from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks import preflop, preflop_estimates, preflop_leaves
from metalearn.preflop.labels import Effort, Leaf, draw_label
from solver.preflop.network import shipped_model
from tests.benchmarks.running import reported


class Threads(ThreadPoolExecutor):
    close = ThreadPoolExecutor.shutdown


def test_rules_and_growth(tmp_path):
    rows = reported(preflop, tmp_path, "rules", "--table", "3max-10bb-ante", "--iterations", 64)
    counts = {row["rule"]: row["3max-10bb-ante"] for row in rows}
    assert int(counts["meta"]) <= 32 and counts["cfr"].startswith("(")
    two, three = reported(preflop, tmp_path, "growth", "--seats", 3, "--rounds", 1)
    assert two["nodes"] < three["nodes"] and three["largest gain"] <= 0.1


def test_the_frequencies_are_near_the_published_ones(tmp_path):
    *rows, mean = reported(preflop, tmp_path, "frequencies")
    assert len(rows) == 11 and mean["off by"] < 2.5


def test_the_seats_check_gives_its_sampling_error(tmp_path):
    for row in reported(preflop_estimates, tmp_path, "seats", "--deals", 5000):
        assert abs(row["BB"]) < 4 * row["standard error"] < 0.3


def test_the_leaves_check_finds_an_error_that_was_put_in():
    rng, leaf = np.random.default_rng(0), Leaf(np.ones((2, 169)), 2.0)
    labels = np.stack([draw_label(rng, leaf, Effort(24, 12, 2)) for _ in range(4)])
    before = preflop_leaves.errors(labels, shipped_model())
    labels["value"][:, 0] -= 0.1 * labels["facing"][:, 0]
    after = preflop_leaves.errors(labels, shipped_model())
    assert after[0]["range"] > before[0]["range"] + 3 and after[1] == before[1]
    assert 0 < after[0]["range sampling"] < after[0]["class sampling"]


def test_the_leaves_check_goes_on_from_the_flops_that_it_kept(tmp_path, monkeypatch):
    monkeypatch.setitem(preflop_leaves.LEAVES, "limped", ("hu-20bb-ante", "SB call/BB check"))
    monkeypatch.setattr(preflop_leaves, "LocalPool", lambda jobs: Threads(1))
    flags = "limped", "--cheap", "--keep", tmp_path / "kept", "--flops"
    reported(preflop_leaves, tmp_path, *flags, 1)
    monkeypatch.setitem(preflop_leaves.LEAVES, "limped", None)
    oop, ip = reported(preflop_leaves, tmp_path, *flags, 2)
    first, second = (np.load(path) for path in sorted(tmp_path.glob("kept/*")))
    assert np.array_equal(first["ranges"], second["ranges"]) and first["depth"] == 6
    assert (oop["flops"], ip["player"]) == (2, "IP") and 0 < oop["class"] < 20
