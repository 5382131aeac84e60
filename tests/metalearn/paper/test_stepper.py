import json

import pytest

import metalearn
from solver import InputError, Spot, solve
from tests.metalearn.paper.helpers import BOARD, NARROW, ONE_SIDED, WIDE_SIZES


def test_the_command_line_solves_with_the_shipped_model(metacfr):
    def exploitability(algorithm):
        flags = "--board", BOARD, "--algorithm", algorithm, "--iterations", 4, "--json"
        result = metacfr("solve", *flags)
        assert "Note" not in result.stderr
        return json.loads(result.stdout)["exploitability"]

    assert exploitability("npcfr") < exploitability("pcfr") / 2


def test_the_chip_unit_changes_nothing():
    small, large = (
        metalearn.solve(Spot(BOARD, pot=pot, **NARROW), iterations=8) for pot in (2, 750)
    )
    assert large.exploitability_pct == pytest.approx(small.exploitability_pct, rel=1e-3)
    assert large.notes == small.notes
    assert not any("model" in note for note in large.notes)


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("npcfr", {"stack": 1}),
        ("npcfr+", {"stack": 200}),
        ("snpcfr+", {"sizes": WIDE_SIZES}),
        ("npcfr+", {"sizes": ONE_SIDED}),
        ("npcfr+", {"sizes": {"river": {"bet": ""}}}),
        ("npcfr+", {"rake": {"rate": 0.05}}),
    ],
)
def test_another_tree_is_solved_with_a_warning(algorithm, settings):
    spot = Spot(BOARD, **NARROW | settings)
    solution = metalearn.solve(spot, algorithm, target=5)
    assert solution.stopped == "target"
    assert any("does not know this tree" in note for note in solution.notes)
    assert solution.ev.oop == pytest.approx(
        solve(spot).ev.oop, abs=2 * solution.exploitability + 0.01
    )


def test_other_updates_are_run_and_noted():
    spot = Spot(BOARD, **NARROW)
    other = metalearn.solve(spot, updates="alternating", iterations=3)
    assert other.updates == "alternating"
    assert other.exploitability != metalearn.solve(spot, iterations=3).exploitability
    assert any("trained with simultaneous" in note for note in other.notes)


@pytest.mark.parametrize(
    ("board", "algorithm", "message"),
    [("AsKd7c2h", "npcfr", "solves rivers"), (BOARD, "npcf", "did you mean 'npcfr'")],
)
def test_bad_input(board, algorithm, message):
    with pytest.raises(InputError, match=message):
        metalearn.solve(Spot(board, **NARROW), algorithm)
