"""A search through the command line, in saves, and in the commands that take a solve."""

import csv
import gc
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solver import InputError, load, resume, save, start
from solver.betting import builder
from solver.search import setup
from solver.search.model import FORMAT, SHIPPED, read_model
from tests.solver.search.flops import MANY_LEAVES, SMALL, WIDE

HERE = Path(__file__).parent
TURN = "bet 40/call/3d"


@pytest.fixture
def spot(tmp_path):
    (tmp_path / "spot.json").write_text(json.dumps(SMALL.to_dict()))
    return tmp_path / "spot.json"


def test_the_json_never_calls_the_gap_exploitability(metacfr, spot, toy):
    found = json.loads(metacfr("solve", spot, "--fast", "--target", 1, "--json").stdout)
    assert found["method"] == "search" and 0 < found["search_gap_pct"] <= 1
    unknown = "exploitability", "exploitability_pct", "best_response", "trace"
    assert [found[key] for key in unknown] == [None] * 4
    assert json.loads(metacfr("solve", toy, "--fast", "--json").stdout)["method"] == "exact"


def test_the_terminal_says_that_it_is_not_exact(metacfr, spot):
    result = metacfr("solve", spot, "--fast", "--iterations", 3, "--trace", "--line", TURN)
    assert "not exact" in result.stdout and "not measured" in result.stdout
    assert "solved just now" in result.stdout and "not an exact solve" in result.stderr


def test_a_save_shows_the_strategy_that_was_verified(metacfr, spot, tmp_path):
    path, flags = tmp_path / "flop.mcfr", ("--json", "--line", TURN)
    solved = metacfr("solve", spot, "--fast", "--iterations", 9, "--verify", "--save", path, *flags)
    before, after = json.loads(solved.stdout), json.loads(metacfr("show", path, *flags).stdout)
    assert before["exploitability_pct"] > 0 and before["node"]["solved_again"]
    assert after == before


@pytest.mark.parametrize("flop", [SMALL, WIDE], ids=["unbundled", "bundled"])
@pytest.mark.parametrize("done", [5, 12, 29])
def test_a_resumed_search_is_the_one_that_never_stopped(tmp_path, flop, done):
    search = start(flop, fast=True)
    search.step(done)
    save(search, tmp_path / "whole")
    save(search, tmp_path / "small", small=True)
    resumed, straight = resume(tmp_path / "whole").run(iterations=36), search.run(iterations=36)
    assert resumed.at(TURN).strategy.array.tobytes() == straight.at(TURN).strategy.array.tobytes()
    assert load(tmp_path / "small").ev == load(tmp_path / "whole").ev
    with pytest.raises(InputError, match="not resumed"):
        resume(tmp_path / "small")


def test_export_view_and_batch_take_a_search(metacfr, spot, tmp_path):
    path, fast = tmp_path / "flop.mcfr", ("--fast", "--iterations", 5)
    metacfr("solve", spot, *fast, "--save", path, "--export", tmp_path / "flop.json")
    exported = json.loads((tmp_path / "flop.json").read_text())
    assert exported["method"] == "search" and "check/bet 40" in exported["nodes"]
    assert "river, which a search does not hold" in metacfr("view", path).stderr
    (tmp_path / "boards.txt").write_text("Qh7h2h\n")
    boards = "--boards", tmp_path / "boards.txt", "--out", tmp_path / "out"
    metacfr("batch", spot, *boards, *fast, "--value-model", SHIPPED, "--save")
    with open(tmp_path / "out" / "summary.csv", encoding="utf-8-sig") as file:
        row = next(csv.DictReader(file))
    assert row["exploitability_pct"] == ""
    assert float(row["search_gap_pct"]) == approx(exported["search_gap_pct"], rel=1e-3)
    assert load(tmp_path / "out" / "solves" / "Qh7h2h.mcfr").ev.oop == exported["ev"]["oop"]


@pytest.mark.parametrize("flags", [("--dry-run",), ("--iterations", 1)])
def test_a_search_is_set_up_once(metacfr, tmp_path, monkeypatch, flags):
    large = MANY_LEAVES.replace(remove_lines=["bet 25"])
    (path := tmp_path / "spot.json").write_text(json.dumps(large.to_dict()))
    made, build_tree, holdem = [], builder.build_tree, setup.holdem
    monkeypatch.setattr(builder, "SMALL_NODES", 0)
    monkeypatch.setattr(builder, "build_tree", lambda *a: made.append("tree") or build_tree(*a))
    monkeypatch.setattr(setup, "holdem", lambda *a: made.append("game") or holdem(*a))
    gc.collect()
    metacfr("solve", path, "--fast", *flags)
    assert made == ["tree", "game"]


def test_a_search_never_imports_torch(spot):
    program = (
        "import sys; from solver import Spot, solve;"
        f"solve(Spot.load({str(spot)!r}), fast=True, iterations=1).at({TURN!r}).strategy;"
        "sys.exit('torch' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True, cwd=HERE.parents[2])


def altered(path, change=lambda matrices: None, **texts):
    model = read_model(SHIPPED)
    matrices = dict(model.matrices)
    change(matrices)
    FORMAT.write(path, matrices, training=json.dumps(model.training | texts))


def with_nan(path):
    data = bytearray(SHIPPED.read_bytes())
    data[-4:] = np.float32("nan").tobytes()
    path.write_bytes(data)


def edited(old, new):
    return lambda path: path.write_bytes(SHIPPED.read_bytes().replace(old, new))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.write_bytes(SHIPPED.read_bytes()[:-9]), "truncated"),
        (lambda path: path.write_bytes(SHIPPED.read_bytes()[:-4] + bytes(4)), "checksum"),
        (with_nan, "not finite"),
        (edited(b"metacfr-value", b"metacfr-other"), "not a value model"),
        (edited(b'"version":"1"', b'"version":"9"'), "upgrade metacfr"),
        (lambda path: altered(path, lambda m: m.update(head=m["head"][:, :8])), "do not fit"),
        (lambda path: altered(path, lambda m: m.update(head=m["head"] * 1e9)), "huge"),
        (lambda path: altered(path, trained_for=None), "do not fit"),
    ],
)
def test_a_bad_value_model_is_refused_with_the_cause(metacfr, spot, tmp_path, make, words):
    make(tmp_path / "model")
    result = metacfr("solve", spot, "--fast", "--value-model", tmp_path / "model", code=2)
    assert words in result.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [(("--value-model", SHIPPED), "add --fast"), (("--fast", "--bits", 16), "drop --bits")],
)
def test_flags_that_do_not_go_together_are_named(metacfr, spot, flags, words):
    assert words in metacfr("solve", spot, *flags, code=2).stderr


def test_the_first_formats_of_a_value_model_and_a_saved_search_keep_their_meaning(monkeypatch):
    """Run this module to write the two files. The save's EVs are the network's alone."""
    monkeypatch.setattr("solver.search.valuer.RARITY_BONUS", 0)
    old = load(HERE / "search-v3.mcfr")
    assert old.spot == SMALL and old.at().oop.mean_ev == approx(old.ev.oop, abs=1e-3)
    resumed = resume(HERE / "search-v3.mcfr")
    again = start(SMALL, "dcfr+", fast=True, value_model=HERE / "value-v1.safetensors")
    again.tables["average"][:] = resumed.tables["average"]
    assert again.solution().ev == approx(tuple(old.ev), abs=0.02)
    assert again.gap() == approx(old.search_gap_pct, abs=0.02)
    assert resumed.run(iterations=12).search_gap_pct < old.search_gap_pct / 2
    assert np.isfinite(old.at(TURN).action_ev.array).all()


def test_a_save_without_offsets_goes_on_nearly_as_one_with_them(tmp_path, monkeypatch):
    (search := start(WIDE, fast=True)).step(90)
    tables = {name: table for name, table in search.tables.items() if "offsets" not in name}
    with monkeypatch.context() as patch:
        patch.setattr(type(search), "tables", tables)
        save(search, tmp_path / "older")
    older = resume(tmp_path / "older")
    assert (
        older.run(iterations=102).search_gap_pct < 1.3 * search.run(iterations=102).search_gap_pct
    )


def test_an_old_save_keeps_its_turns_also_when_it_is_saved_again(tmp_path):
    """The file gives no settings for its turns. With those of a new search the EV is 78.8."""
    save(old := load(HERE / "search-v3.mcfr"), tmp_path / "again")
    for solution in (old, load(tmp_path / "again")):
        assert solution.at(TURN).oop.mean_ev == approx(80.245, abs=0.002)


if __name__ == "__main__":
    from metalearn.value.module import initial_matrices
    from solver.search.model import ValueModel, write_model

    shape = {"width": 4, "layers": 1, "summary": 4}
    matrices = initial_matrices(np.random.default_rng(0), **shape)
    matrices["head"] *= 20
    training = {"config": shape, "trained_for": read_model(SHIPPED).training["trained_for"]}
    write_model(ValueModel(matrices, training), HERE / "value-v1.safetensors")
    written = start(SMALL, "dcfr+", fast=True, value_model=HERE / "value-v1.safetensors")
    written.step(3)
    save(written, HERE / "search-v3.mcfr")
