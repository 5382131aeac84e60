import json
import shutil
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solver import InputError, build_game, load, read_game, resume, save, solve, start
from solver.efg.solver import GameSolver
from solver.storage import container
from tests.solver.efg.trees import random_game

EXAMPLES = Path(__file__).parents[3] / "examples"
RELEASED = Path(__file__).with_name("game-v6.mcfr")
KUHN = "openspiel:kuhn_poker"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "one-card.efg", tmp_path / "game.efg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_a_file_is_solved_shown_exported_and_plotted(metacfr):
    outputs = "--save", "a.mcfr", "--export", "a.json", "--plot", "a.png"
    answer = json.loads(metacfr("solve", "game.efg", "--target", 1e-3, "--json", *outputs).stdout)
    assert answer["value"] == approx(1 / 3, abs=2e-3) and answer["exploitability"] <= 1e-3
    assert answer["strategy"][0]["low"]["bet"] == approx(1 / 3, abs=0.01)
    assert len(answer["trace"]) == answer["iterations"] and answer["seconds"]["solve"] > 0
    assert json.loads(Path("a.json").read_text()) == answer
    assert json.loads(metacfr("show", "a.mcfr", "--json").stdout) == answer
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "  high  bet 100.0%\n" in metacfr("show", "a.mcfr").stdout


def test_a_game_is_known_by_its_start_and_sized_by_a_dry_run(metacfr):
    Path("game.efg").rename("game.txt")
    sizes = json.loads(metacfr("solve", "game.txt", "--dry-run", "--json").stdout)
    assert (sizes["histories"], sizes["infostates"]) == (11, [2, 1])


def test_ctrl_c_saves_and_the_printed_command_ends_where_a_whole_run_does(
    metacfr, go_on, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(GameSolver, "_before_burst", lambda _: signal.raise_signal(signal.SIGINT))
        stopped = metacfr("solve", KUHN, "--iterations", 100, "--save", "a.mcfr", code=130)
    assert 0 < load("a.mcfr").iterations < 100
    go_on(stopped)
    assert load("a.mcfr").strategy == solve(read_game(KUHN), iterations=100).strategy


@pytest.mark.parametrize("algorithm", ["dcfr", "pdcfr+", "spcfr+", "hs-dcfr"])
def test_a_resumed_solve_has_the_same_bits(algorithm):
    game = build_game(random_game(4))
    solver = start(game, algorithm)
    solver.step(5)
    save(solver, "a.mcfr")
    assert resume("a.mcfr", game).run(iterations=30).strategy == solver.run(iterations=30).strategy


def test_a_released_save_opens_resumes_and_gives_a_policy():
    old, fresh = load(RELEASED), solve(read_game(KUHN), "pcfr+", iterations=10)
    assert resume(RELEASED).solution().value == approx(old.value, abs=1e-12)
    assert old.exploitability == approx(fresh.exploitability, abs=1e-12)
    policy = old.openspiel_policy()
    state = policy.game.new_initial_state().child(0).child(1)
    assert policy.action_probabilities(state)[1] == approx(fresh.strategy[0]["0"]["Bet"])
    later = solve(read_game(KUHN), "pcfr+", iterations=20).exploitability
    assert resume(RELEASED).run(iterations=20).exploitability == approx(later, abs=1e-12)


@pytest.mark.parametrize("name", ["rows", "columns", "parents.1"])
def test_a_save_whose_indices_lead_outside_the_game_is_refused(name):
    with container.reading(RELEASED) as reader:
        header, arrays = reader.header, reader.peek(reader.arrays)
    container.write("a.mcfr", header, arrays | {name: np.full_like(arrays[name], 99)})
    with pytest.raises(InputError, match="damaged"):
        resume("a.mcfr")


def test_a_rule_of_ones_own_runs_by_name_on_a_game_and_a_spot(metacfr, toy):
    Path("rules_to_solve.py").write_text(
        "from solver import coefficient_rule\nmine = coefficient_rule('mine', gamma=2.5)\n"
        "edited = coefficient_rule('mine', gamma=3)\n"
    )
    for subject in "game.efg", toy:
        flags = "--algorithm", "rules_to_solve:mine", "--json"
        metacfr("solve", subject, *flags, "--iterations", 5, "--save", "a.mcfr")
        answer = json.loads(
            metacfr("solve", "--resume", "a.mcfr", *flags, "--iterations", 9).stdout
        )
        assert (answer["algorithm"], answer["iterations"]) == ("mine", 9)
        edited = "--resume", "a.mcfr", "--algorithm", "rules_to_solve:edited"
        assert "other coefficients" in metacfr("solve", *edited, code=2).stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "openspiel:y(board_size=-1)"], "check the game's parameters"),
        (["solve", "lost.efg"], "cannot read lost.efg"),
        (["solve", "game.efg", "--board", "AsKd7c"], "only a hold'em spot takes --board"),
        (["solve", "game.efg", "--target", "1%"], "without %"),
        (["solve", "game.efg", "--export", "a.csv"], "ends in .json"),
        (["solve", "game.efg", "--save", "game.efg"], "already uses game.efg"),
        (["solve", "game.efg", "--max-memory", "1kB"], "allowed by --max-memory"),
        (["solve", "game.efg", "--algorithm", "nowhere:rule"], "no module 'nowhere'"),
        (["solve", "game.efg", "--algorithm", "math:pi"], "is not a rule"),
        (["solve", "game.efg", "--resume", RELEASED], "another game"),
        (["solve", "--resume", RELEASED, "--algorithm", "cfr"], "solved with pcfr+"),
        (["solve", "--board", "AsKd7c2h9s", "--plot", "a.png"], "only a game"),
        (["solve", "--board", "AsKd7c2h9s", "--resume", RELEASED], "only a hold'em spot"),
        (["solve", RELEASED], "use: metacfr show"),
        (["view", RELEASED, "--out", "a.html"], "use: metacfr show"),
        (["convert", "game.efg"], "use: metacfr solve game.efg"),
    ],
)
def test_bad_input_exits_with_2_and_the_mend(metacfr, words, message):
    assert message in metacfr(*words, code=2).stderr
