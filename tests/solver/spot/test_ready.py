import json
from pathlib import Path

import pytest

from solver import Spot
from solver.betting import build_tree
from solver.spot.ready import ready_spots

MANUAL = (Path(__file__).parents[3] / "docs" / "spots.md").read_text("utf-8")


@pytest.mark.parametrize("name", ready_spots())
def test_a_ready_spot_is_a_flop_100_big_blinds_deep(name):
    spot = Spot.load(name)
    dead_blinds = spot.pot - 2 * (100 - spot.stack)
    assert len(spot.cards) == 3 and dead_blinds in (0, 0.5, 1, 1.5)
    assert len(build_tree(spot).actions(0)) == 3
    (note,) = spot.notes  # and none about hands that were given twice
    assert "model-written" in note
    assert f"`{name}`" in MANUAL


def test_the_commands_take_a_name_and_a_file_comes_first(metacfr, toy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    river = ("solve", "heads-up", "--board", "2c2d2h2s3c", "--iterations", 1, "--json")
    assert json.loads(metacfr(*river).stdout)["spot"]["pot"] == 5
    for _ in range(2):
        metacfr("convert", "heads-up", "--out", "copy.yaml")
    assert Spot.load("copy.yaml") == Spot.load("heads-up")
    Path("heads-up").write_text(toy.read_text())
    assert Spot.load("heads-up") == Spot.load(toy)
