"""`solve_partial`: the game below a node is solved again, and the rest stays."""

from pathlib import Path

import numpy as np
import pytest

from tests.solver.upi.trees import SOLVE, TOY, TURN, always, held, results, setup

ROUGH = ("go 2 steps", "wait_for_solver", "set_accuracy 0.002")
RIVER = "r:0:c:b20:c:As"
STAKES = {
    "chips": [],
    "rake": ["set_rake 0.1 9"],
    "icm": [
        *(f"set_icm_point {p} {x}" for p in ("OOP", "IP") for x in ("0 1", "250 400", "500 500")),
        "set_icm 200 260",
    ],
}


def number(upi, command):
    return upi.numbers(command).item()


@pytest.mark.parametrize("top", ["r:0:c", "r:0:c:b20:c", RIVER, f"{RIVER}:b60"])
def test_only_the_part_is_solved(upi, top):
    upi.do(*TURN, "remove_line 0 20 20 60 20", "remove_line 0 0 0", "build_tree", *ROUGH)
    outside = [f"show_strategy {node}" for node in ("r:0", "r:0:b20", "r:0:b20:c:As")]
    outside += [f"show_range OOP {top}", "calc_ev IP r:0:b20", "show_all_lines"]
    before = [upi.ask(query) for query in outside]
    assert number(upi, f"explo_partial {top}") > 0.5
    upi.do(f"solve_partial {top}")
    assert number(upi, f"explo_partial {top}") <= 0.0021
    assert [upi.ask(query) for query in outside] == before
    for query in ("calc_results", "calc_ev OOP r:0"):
        assert "send go first" in upi.ask(query)[0]


@pytest.mark.parametrize("stakes", STAKES)
def test_its_values_are_those_of_the_whole_tree_locked_to_its_strategy(upi, stakes):
    upi.do(*TURN, *STAKES[stakes], *ROUGH, f"solve_partial {RIVER}")
    queries = [f"calc_ev OOP {RIVER}", f"calc_ev IP {RIVER}:b60", f"calc_eq_node IP {RIVER}:b60"]
    found = [upi.numbers(query, rows=2) for query in queries]
    nodes = ["r:0", "r:0:c", "r:0:c:b20", *(RIVER + end for end in ("", ":c", ":b60", ":b60:b200"))]
    upi.do(*(f"lock_node {node}" for node in nodes), "go 1 steps", "wait_for_solver")
    for query, rows in zip(queries, found, strict=True):
        assert upi.numbers(query, rows=2) == pytest.approx(rows, abs=1e-3, nan_ok=True)
        assert np.isfinite(rows[0]).any()


def test_it_answers_a_lock_below_it(upi):
    upi.do(*setup("2c2d2h3c", "AA,QQ", "KK", 100, 100, "0 0 100"), *SOLVE)
    river = "r:0:c:c:3d"
    upi.do(f"set_strategy {river}:b100 {always(0.25, 0.75)}", f"lock_node {river}:b100")
    upi.do("set_accuracy 0.001", f"solve_partial {river}")
    assert upi.numbers(f"show_strategy {river}")[0, held("QQ")] == pytest.approx(1, abs=0.001)
    assert upi.numbers(f"calc_ev OOP {river}")[0, held("QQ")] == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(
    "change",
    [
        f"set_strategy r:0 {always(0.5, 0.5)}",
        f"set_strategy {RIVER}:b60 {always(0, 1, 0)}",
        f"solve_partial {RIVER}:b60",
        "set_rake 0.1 9",
    ],
    ids=["above", "below", "part", "rake"],
)
def test_a_later_change_makes_its_values_wait(upi, change):
    upi.do(*TURN, *ROUGH, f"solve_partial {RIVER}", f"set_strategy r:0:b20 {always(0, 1, 0)}")
    assert len(upi.ask(f"calc_ev OOP {RIVER}")) == 2
    upi.do(change)
    assert "send go first" in upi.ask(f"calc_ev OOP {RIVER}")[0]


def test_at_the_root_it_is_a_solve_and_where_nothing_follows_it_does_nothing(upi):
    upi.do(*TOY, "set_accuracy 0", "solve_partial r:0", "solve_partial r:0:b100:f")
    assert results(upi)[0] == pytest.approx(75, abs=0.1) and results(upi)[-1] <= 0.1
    upi.do(f"set_strategy r:0 {always(0, 1)}", "solve_partial r:0:b100")


def test_a_save_keeps_it(upi, tmp_path):
    queries = f"show_strategy {RIVER}", f"calc_ev IP {RIVER}"
    upi.do(*TURN, *ROUGH, f"solve_partial {RIVER}", f"dump_tree {tmp_path / 'a'} no_rivers")
    before = [upi.ask(query) for query in queries]
    upi.do("free_tree", f"load_tree {tmp_path / 'a'}")
    assert [upi.ask(query) for query in queries] == before


def test_the_first_version_of_such_a_save_still_opens(upi):
    upi.do(f'load_tree "{Path(__file__).with_name("session-v2.mcfr")}"')
    assert upi.numbers("show_strategy r:0:b100")[1, held("KK")] == pytest.approx(1, abs=0.001)
    assert upi.numbers("calc_ev IP r:0:b100")[0, held("KK")] == pytest.approx(0, abs=0.02)


def test_all_locks_or_those_of_some_hands_are_freed(upi):
    marks = " ".join(map(str, held("AA").astype(int)))
    upi.do(*TOY, f"combo_lock_node r:0 {marks}", "lock_node r:0:b100", "combo_unlock_all")
    assert [upi.ask(f"show_node {n}")[5] for n in ("r:0", "r:0:b100")] == [
        "flags: ",
        "flags: LOCKED ",
    ]
    upi.do("unlock_all")
    assert upi.ask("show_node r:0:b100")[5] == "flags: "
