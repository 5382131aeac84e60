import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from solver import InputError, Spot, Table, load, resume, save, solve, start
from solver.command_steps import is_table
from solver.preflop.solver import TableSolver
from solver.ranges import parse_range
from solver.storage.saves import read_header

HERE = Path(__file__).parent
TABLE = """
seats: 3
stack: 25
rake: {rate: 0.05, cap: 0.6}
limps: [SB]
sizes: {open: 2.2, 3bet: [7, a], 4bet: a}
postflop: play
"""
LINE = "BTN raise/BB call"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    (path := tmp_path_factory.mktemp("table") / "table.yaml").write_text(TABLE)
    return path


@pytest.fixture(scope="module")
def saved(metacfr, file):
    metacfr("preflop", file, "--save", path := file.with_suffix(".mcfr"))
    return path


def test_the_json(metacfr, file, saved):
    record = json.loads(metacfr("preflop", file, "--line", "BTN raise/BB", "--json").stdout)
    solution, node = solve(Table.load(file)), record["node"]
    assert (record["ev"], record["gain"], record["exact"]) == (solution.ev, solution.gain, False)
    assert (node["seat"], node["actions"]) == ("BB", ["fold", "call", "raise 7", "allin 25"])
    assert node["line"] == "raise 2.2/fold" and sum(node["frequencies"]) == pytest.approx(1)
    assert len(node["weight"]) == 169 and node["strategy"]["72o"][0] > 0.99
    assert node["action_ev"]["AKs"] == pytest.approx(
        solution.at(node["line"]).action_ev[:, 1], abs=1e-6
    )
    assert record["endings"]["multiway_all_in"] > 0 and len(record["estimates"]) == 4
    for command in "show", "preflop":
        again = json.loads(metacfr(command, saved, "--line", node["line"], "--json").stdout)
        assert again | {"seconds": 0} == record | {"seconds": 0}
    few = json.loads(metacfr("show", saved, "--hands", "KK+", "--json").stdout)
    assert list(few["node"]["strategy"]) == ["AA", "KK"]


def test_the_terminal(metacfr, saved):
    solution = load(saved)
    text, node = metacfr("preflop", saved, "--line", "BTN raise/BB").stdout, solution.at("r/f")
    assert f"{solution.endings['heads_up_flop']:.1%} of hands end in a flop between two" in text
    assert "all-in among three or more" in text and "exploitability" not in text.lower()
    assert f"call: {node.range_text('call')}\n" in text
    calls = text.split("EV of call")[1].splitlines()[2].split()
    assert calls == ["A", *(f"{ev:.2f}" for ev in node.action_ev[1, :13])]
    listed = metacfr("preflop", saved, "--hands", "AKs").stdout
    assert f"100.0% ({solution.at().action_ev[1, 1]:.3f})" in listed and "EV of" not in listed
    assert '--preflop "BTN raise 2.2/BB call"' in metacfr("show", saved, "--line", LINE).stdout


def test_exported_ranges(metacfr, saved, tmp_path):
    metacfr("preflop", saved, "--export", tmp_path / "ranges")
    files = {
        path.relative_to(tmp_path / "ranges").as_posix(): path for path in tmp_path.rglob("*.txt")
    }
    assert {"BTN_fold.txt", "SB_call.txt", "SB_call/BB_raise_2.2/SB_call.txt"} < files.keys()
    spot = load(saved).spot(LINE, "Ks9h5s")
    assert files["BTN_raise_2.2/BB_call.txt"].read_text() == spot.oop
    opening = sum(parse_range(files[f"BTN_{a}.txt"].read_text()) for a in ("fold", "raise_2.2"))
    assert opening == pytest.approx(np.ones(1326), abs=0.003)
    assert "is there already" in metacfr("show", saved, "--export", tmp_path, code=2).stderr


def test_exported_ranges_lock_a_later_decision_as_it_was(metacfr, file, saved, tmp_path):
    metacfr("preflop", saved, "--export", tmp_path)
    node = load(saved).at(line := "SB call/BB raise 2.2/SB")
    folder = tmp_path / "SB_call" / "BB_raise_2.2"
    ranges = {path.stem[3:].replace("_", " "): str(path) for path in folder.glob("*.txt")}
    table = Table.load(file, locks=[{"line": line, "ranges": ranges}])
    mixed = (node.weight > 0.2) & (node.weight < 0.8) & (node.strategy[0] < 0.5)
    locked = solve(table, iterations=0).at(line).strategy
    assert mixed.any() and locked[:, mixed] == pytest.approx(node.strategy[:, mixed], abs=0.02)


def test_the_seat_that_a_lock_holds_is_named(metacfr, tmp_path):
    (path := tmp_path / "t.yaml").write_text("seats: 3\nlocks: {line: BTN raise, strategy: fold}")
    assert "BTN raise 2.5/SB" in metacfr("preflop", path, "--iterations", 0).stdout


def test_lines_as_players_write_them(saved):
    solution = load(saved)
    assert solution.at("BU raises to 2.2bb/BB calls").index == solution.at(LINE).index
    assert solution.at("SB completes/BB checks").line == "fold/call/check"


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("  seats: 2", True),
        ("seats: 2\nsizes: {open", True),
        ('{"stacks": [5, 5]}', True),
        ("{board: Ks9h5s, icm: {payouts: [2, 1], stacks: [9, 9, 5]}}", False),
        ("board: Ks9h5s  # seats: BB and BTN", False),
    ],
)
def test_a_table_file_is_told_from_a_spot_by_its_keys(tmp_path, text, table):
    (path := tmp_path / "file.yaml").write_text(text)
    assert is_table(str(path)) == table


def test_a_line_goes_to_solve_convert_and_batch(metacfr, file, saved, tmp_path):
    spot, river = load(saved).spot(LINE, "Ks9h5s"), "Ks9h5s2c2d"
    metacfr("convert", file, "--preflop", LINE, "--board", "Ks9h5s", "--out", tmp_path / "s.yaml")
    assert Spot.load(tmp_path / "s.yaml") == spot and (spot.pot, spot.stack) == (4.9, 22.8)
    assert "only an example" in metacfr("convert", saved, "--preflop", LINE).stdout

    flags = "--preflop", LINE, "--iterations", 5, "--bet", "50%"
    solved = metacfr("solve", saved, *flags, "--board", river, "--json")
    expected = solve(spot.replace(board=river).with_sizes("50%"), iterations=5)
    assert json.loads(solved.stdout)["ev"]["oop"] == expected.ev.oop
    assert "BB is OOP and BTN is IP" in solved.stderr

    (boards := tmp_path / "boards.txt").write_text(river)
    metacfr(
        "batch", saved, *flags, "--boards", boards, "--out", tmp_path / "out", "--jobs", 1, "--save"
    )
    assert load(next((tmp_path / "out").rglob("*.mcfr"))).ev == expected.ev


def test_an_interrupted_solve_goes_on_as_if_it_had_not_been(
    metacfr, go_on, file, tmp_path, monkeypatch
):
    advance, path = TableSolver._advance, tmp_path / "cut.mcfr"

    def interrupted(solver, done, count):
        advance(solver, done, count)
        solver.stop()

    with monkeypatch.context() as patch:
        patch.setattr(TableSolver, "_advance", interrupted)
        stopped = metacfr("preflop", file, "--iterations", 30, "--save", path, code=130)
    assert "(interrupted)" in stopped.stdout and load(path).iterations < 30
    go_on(stopped)
    assert np.array_equal(load(path).average, solve(Table.load(file), iterations=30).average)


def test_saves_from_python(file, saved, tmp_path):
    solver = start(Table.load(file), "pdcfr+")
    solver.step(5)
    save(solver, tmp_path / "whole.mcfr")
    save(solver, tmp_path / "small.mcfr", small=True)
    assert resume(tmp_path / "whole.mcfr").run(iterations=9).ev == solver.run(iterations=9).ev
    with pytest.raises(InputError, match="holds no regrets"):
        resume(tmp_path / "small.mcfr")
    with pytest.raises(InputError, match="another table"):
        resume(saved, Table(seats=3))
    with pytest.raises(InputError, match="it is a preflop solve"):
        read_header(saved)


def test_a_save_of_version_5_opens_and_resumes(tmp_path):
    solution = load(path := shutil.copy(HERE / "table-v5.mcfr", tmp_path))
    known = json.loads((HERE / "table-v5.json").read_text())
    assert solution.ev == pytest.approx(known["ev"], abs=1e-6)
    assert solution.at("raise").frequencies == pytest.approx(known["frequencies"], abs=1e-6)
    further = resume(path).run(iterations=40)
    assert max(further.gain.values()) < max(solution.gain.values()) / 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["preflop"], "6max-100bb"),
        (["preflop", "6max"], "neither a file nor a ready table"),
        (["preflop", "hu-100bb", "--stack", "0.5"], "under a big blind"),
        (["preflop", "hu-100bb", "--line", "raise 7"], "SB has no action 'raise 7'"),
        (["preflop", "hu-100bb", "--hands", "AKx"], "hands: "),
        (["preflop", "6max-100bb", "--max-memory", "20MB"], "set `max_players: "),
        (["preflop", "TOY"], "this is a spot"),
        (["preflop", "SAVE", "--algorithm", "cfr"], "keeps the settings that it began with"),
        (["preflop", "FILE", "--save", "FILE"], "already uses"),
        (["preflop", "hu-100bb", "--save", "unused", "--export", "unused"], "already uses"),
        (["preflop", "hu-10bb-ante", "--value-model", "missing"], "no such file"),
        (["preflop", "--resume", "FILE"], "is not the save of a table"),
        (["solve", "FILE", "--board", "Ks9h5s"], "is a table; choose one of its lines"),
        (["solve", "SAVE", "--preflop", LINE], "board: --preflop needs one"),
        (["solve", "FILE", "--preflop", "BTN raise", "--board", "Ks9h5s"], "BTN takes the pot"),
        (["solve", "--resume", "SAVE"], "it is a preflop solve"),
        (["show", "SAVE", "--resolve"], "a table is not re-solved"),
        (["convert", "hu-100bb"], "is a table"),
        (["batch", "FILE", "--preflop", LINE, "--out", "unused"], "boards: --preflop needs them"),
    ],
)
def test_bad_input_exits_with_2(metacfr, file, saved, toy, arguments, words):
    named = {"FILE": file, "SAVE": saved, "TOY": toy}
    assert words in metacfr(*(named.get(word, word) for word in arguments), code=2).stderr


def test_an_export_that_cannot_be_made_is_refused_before_the_solve(metacfr, file, monkeypatch):
    monkeypatch.delattr(TableSolver, "_run")
    assert "cannot make" in metacfr("preflop", file, "--export", file / "ranges", code=2).stderr
