"""What the protocol says of itself and of a whole tree, in the forms that clients parse."""

import time
from collections import Counter

import numpy as np
import pytest

from solver.solving import resources
from tests.solver.upi.trees import SOLVE, TOY, TURN, always, held, setup

# Two suits are interchangeable, and an all-in can be called before the river.
FLOP = setup("Kh7h2h", "AA,QJs,65s", "KK,AQs:0.5", 40, 60, "20 60", "0 0 20", "0 0 0 0 0 30")
ICM = [
    *(f"set_icm_point {p} {point}" for p in ("OOP", "IP") for point in ("0 1", "250 8", "500 9")),
    "set_icm 200 260",
]


def test_settings_are_in_pio_s_words(upi):
    upi.do("set_accuracy 0.55")
    assert upi.ask("show_settings") == [
        *("accuracy: 0.550000", "accuracy mode: chips", "thread_no: 0", "info_freq: 25"),
        "isomorphism: 1 0",
    ]
    upi.do("set_accuracy 1e-7 fraction", "set_threads 3", "set_isomorphism 0 1")
    settings = dict(line.split(": ") for line in upi.ask("show_settings"))
    assert list(settings.values()) == ["1e-07", "fraction", "3", "25", "0 1"]


def test_iterations_are_counted_through_a_save(upi, tmp_path):
    assert upi.ask("show_iters") == ["0"]
    upi.do(*TOY, "set_first_iteration_player IP", *["go 7 steps", "wait_for_solver"] * 2)
    upi.do(f"dump_tree {tmp_path / 'a'} no_rivers", "free_tree", f"load_tree {tmp_path / 'a'}")
    assert upi.ask("show_iters") == ["14"]
    assert upi.ask(f"show_save_version {tmp_path / 'a'}") == ["2"]


def test_the_program_and_the_machine_are_described(upi):
    assert upi.ask("show_build_version") == ["metacfr 1.2.3"]
    assert [line.split(",")[:-1] for line in upi.ask("list_algorithms")] == [["auto", "meta"]]
    total, free = (int(line.split(" ")[-2]) for line in upi.ask("show_memory"))
    assert total >= free > 0
    ((_, seconds),) = (line.split(":") for line in upi.ask("bench"))
    assert 0 < float(seconds) < upi.numbers("solver_time").item()


def test_a_break_stops_the_solve_and_lasts(upi):
    upi.do(*TOY, "set_accuracy 0", "go")
    began, before = time.monotonic(), upi.numbers("solver_time").item()
    upi.do("take_a_break 0.1")
    assert 0.1 <= upi.numbers("solver_time").item() - before <= time.monotonic() - began
    assert upi.notices[-1] == "SOLVER: stopped (requested)"


def test_the_check_of_memory_can_be_turned_off(upi, monkeypatch):
    upi.do(*TURN)
    monkeypatch.setattr(resources, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(resources, "available_memory", lambda: 1000)
    assert "memory" in upi.ask("build_tree")[0]
    upi.do("ignore_mem_check on", "build_tree", "go 1 steps", "wait_for_solver")
    upi.do("ignore_mem_check off")
    assert "memory" in upi.ask("build_tree")[0]


def test_every_node_is_counted_and_printed(upi):
    upi.do(*setup("Kh7h2c9s", "AA", "KK", 40, 60, "60", "0 0 20"), "go 3 steps", "wait_for_solver")
    names = {"OOP_DEC": "H_DEC", "IP_DEC": "V_DEC"}
    walked, printed, waiting = Counter(), [], ["r"]
    while waiting:
        node, kind, board, *_ = upi.ask(f"show_node {waiting.pop()}")
        walked[names.get(kind, kind.removesuffix("_NODE")), len(board.split())] += 1
        printed += [node, *(upi.ask(f"show_strategy {node}") if kind in names else ())]
        waiting += upi.ask(f"show_children {node}")[1::8][::-1]
    assert upi.ask("print_all_strats") == printed[1:]

    *rows, total = (line.split() for line in upi.ask("node_count"))
    assert total == ["TOTAL:", str(walked.total())]
    for at, kind in enumerate(("H_DEC", "V_DEC", "SPLIT", "END", "ROOT")):
        counts = [walked[kind, cards] for cards in (3, 4, 5)]
        expected = zip((f"{kind}:", "FLOP", "TURN", "RIVER"), (sum(counts), *counts), strict=True)
        assert rows[4 * at : 4 * at + 4] == [[name, str(count)] for name, count in expected]
    upi.do(*FLOP)
    assert "over the limit" in upi.ask("print_all_strats")[0]


def test_what_a_hand_s_end_is_worth(upi):
    upi.do(*TURN, "set_rake 0.1 9")
    assert upi.ask("show_win_evs OOP r:0:c:c:?:c:c") == ["36 0 18"]
    assert upi.ask("show_win_evs IP r:0:c:b20:c:?:b60:b200:c") == ["231 -200 15.5"]
    assert upi.ask("show_win_evs OOP r:0:b20:b60:f") == ["-20 -20 -20"]
    assert upi.ask("show_win_evs IP r:0:b20:b60:f") == ["52 52 52"]


def test_with_icm_that_is_in_prizes_as_an_ev_is(upi):
    upi.do(*setup("2c2d2h3c3d", "AA,KK,QQ", "KK", 40, 200, "100"), *ICM)
    evs = upi.numbers("calc_ev OOP r:0:b100:c")[0]
    expected = [evs[held(hand)][0] for hand in ("AA", "QQ", "KK")]
    assert upi.numbers("show_win_evs OOP r:0:b100:c")[0] == pytest.approx(expected, abs=1e-6)


def frequencies(upi, scope):
    rows = (line.split(" - ") for line in upi.ask(f"show_all_freqs {scope}"))
    return {line: float(share) for line, share in rows}


def test_all_frequencies_are_those_of_each_line_alone(upi):
    upi.do(*FLOP, "go 5 steps", "wait_for_solver")
    overall, local = frequencies(upi, "global"), frequencies(upi, "local")
    assert list(overall) == list(local) == upi.ask("show_all_lines")
    river = "r:0:c:c:?:c:c:?:c:b30"
    for line in [river, *(line for line in overall if line.count("?") < 2)]:
        assert overall[line] == pytest.approx(upi.numbers(f"calc_line_freq {line}").item(), 1e-6)
    for line in list(local)[1:]:
        above = line.rpartition(":")[0].removesuffix(":?")
        assert local[line] * overall[above] == pytest.approx(overall[line], 1e-6)
    assert upi.ask("show_all_freqs local pp")[:2] == ["r - 100.00%", "r:0 - 100.00%"]
    upi.do(f"set_strategy r:0 {always(1, 0)}")
    assert "send go first" in upi.ask("show_all_freqs global")[0]


def test_the_frequencies_of_rivers_that_a_save_lacks_are_not_made_up(upi, tmp_path):
    upi.do(*TURN, *SOLVE, f"dump_tree {tmp_path / 'a'} no_rivers")
    whole = frequencies(upi, "global")
    upi.do(f"load_tree {tmp_path / 'a'}")
    expected = {line: np.nan if "?" in line else share for line, share in whole.items()}
    assert frequencies(upi, "global") == pytest.approx(expected, nan_ok=True)
