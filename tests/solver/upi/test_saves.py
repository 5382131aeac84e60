"""What a save says of itself, and how a small one is made whole."""

import numpy as np
import pytest

from solver import Spot, load, save, solve
from solver.storage import container
from solver.storage.saves import read_header
from tests.solver.upi.trees import SOLVE, TOY, TURN, always, results

RIVER = "r:0:c:c:As"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def flags(upi, *nodes):
    return [upi.ask(f"show_node {node}")[5].split()[1:] for node in nodes]


def settings(upi, path):
    return [line for line in upi.ask(f"show_metadata {path}") if line.startswith(("#Rak", "#ICM"))]


@pytest.mark.parametrize("rebuild", ["rebuild_forgotten_streets", "rebuild_tree", "is_ready"])
def test_a_small_save_is_written_whole_with_the_rivers_that_it_had(upi, rebuild):
    upi.do(*TURN, f"set_strategy r:0 {always(0.3, 0.7)}", "lock_node r:0", *SOLVE)
    solved, river = results(upi), upi.ask(f"show_strategy {RIVER}")
    upi.do("dump_tree a.cfr no_rivers", "load_tree a.cfr", rebuild, "dump_tree a.cfr full")
    assert load("a.cfr").stored_streets is None and read_header("a.cfr")[1]["resumable"]
    assert upi.ask("show_metadata a.cfr")[5] == "flags: "
    upi.do("load_tree a.cfr")
    assert (results(upi), upi.ask(f"show_strategy {RIVER}")) == (solved, river)


def test_solving_all_splits_brings_the_rivers_back_at_once(upi):
    upi.do(*TURN, *SOLVE, "dump_tree a.cfr no_rivers")
    river = upi.ask(f"show_strategy {RIVER}")
    upi.do("load_tree a.cfr")
    assert upi.ask(f"show_strategy {RIVER}") != river
    upi.do("solve_all_splits rivers")
    assert upi.ask(f"show_strategy {RIVER}") == river and flags(upi, "r") == [[]]


def test_a_save_that_cannot_be_repeated_is_solved_as_closely_and_says_so(upi):
    upi.do(*TURN, *SOLVE, "dump_tree a.cfr no_rivers")
    promised = results(upi)[-1]
    with container.reading("a.cfr") as reader:
        reader.fill(arrays := {name: np.zeros(*kind) for name, kind in reader.arrays.items()})
    reader.header["solve"]["iterations"] = 80
    container.write("a.cfr", reader.header, arrays)
    upi.do("load_tree a.cfr")
    alert, reply = upi.ask("dump_tree b.cfr full")
    assert alert.startswith("ALERT: ") and "another strategy" in alert and reply == "dump_tree ok!"
    assert results(upi)[-1] <= promised and load("b.cfr").stored_streets is None


def test_a_small_save_is_flagged_where_clients_look(upi):
    upi.do(*TURN, "dump_tree whole.cfr", "dump_tree small.cfr no_turns", "load_tree small.cfr")
    assert upi.ask("show_metadata whole.cfr")[5] == "flags: "
    assert upi.ask("show_metadata small.cfr")[5] == "flags: INCOMPLETE_TREE "
    nodes = "r", "r:0", "r:0:c:c", RIVER
    assert flags(upi, *nodes) == [["INCOMPLETE_TREE"], [], ["UNSOLVED", "SCHEMATIC_SPLIT"], []]
    upi.do("rebuild_forgotten_streets")
    assert not any(flags(upi, *nodes))
    upi.do(*TOY, "dump_tree river.cfr no_rivers")
    assert upi.ask("show_metadata river.cfr")[5] == "flags: "


def test_a_search_has_no_turns_and_cannot_be_made_whole(upi):
    spot = Spot("Kh7h2c", "AA,QJs", "KK,AQs", 40, 60, sizes={"bet": "50%"})
    save(solve(spot, fast=True, iterations=2), "a.cfr")
    assert upi.ask("show_metadata a.cfr")[5] == "flags: INCOMPLETE_TREE "
    upi.do("load_tree a.cfr")
    assert flags(upi, "r:0:c:c", "r:0:c:c:As:c:c") == [["UNSOLVED", "SCHEMATIC_SPLIT"], []]
    shares = dict(line.split(" - ") for line in upi.ask("show_all_freqs global"))
    assert float(shares["r:0:c"]) == pytest.approx(upi.numbers("calc_line_freq r:0:c").item())
    upi.do("rebuild_forgotten_streets", "dump_tree b.cfr no_turns")
    assert "refused: this is a search" in upi.ask("dump_tree c.cfr full")[0]


def test_metadata_has_the_rake_of_the_tree_whatever_its_own_lines_say(upi):
    upi.do(*TOY, "set_rake 0.05 8", "dump_tree a.cfr")
    raked = ["#Rake.Enabled#True", "#Rake.Fraction#0.05", "#Rake.Cap#8"]
    assert settings(upi, "a.cfr") == raked
    upi.do("add_info_line #Rake.Enabled#False", "add_info_line #ICM.Enabled#True")
    upi.do(*SOLVE, "dump_tree a.cfr")
    assert settings(upi, "a.cfr") == raked
    upi.do("reset_tree_info", "add_info_line #Rake.Enabled#True", "build_tree", "dump_tree a.cfr")
    assert settings(upi, "a.cfr") == []


def test_metadata_has_a_tournament_as_a_config_that_reads_back(upi, toy, tmp_path):
    spot = Spot.load(toy, payouts="50,30,20", stacks="100,250,300")
    save(solve(spot, iterations=1), "a.cfr")
    assert "#ICM.Enabled#True" in settings(upi, "a.cfr")
    upi.do("load_tree a.cfr")
    (tmp_path / "config.txt").write_text("\n".join(upi.ask("show_tree_info")))
    assert Spot.load("config.txt").icm == spot.icm
    points = (f"set_icm_point {p} {point}" for p in ("OOP", "IP") for point in ("0 1", "300 9"))
    upi.do("reset_tree_info", *TOY, *points, "set_icm 100 100", "dump_tree b.cfr")
    assert settings(upi, "b.cfr") == ["#ICM.Enabled#True"]
