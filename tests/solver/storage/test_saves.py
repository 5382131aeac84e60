import contextlib
import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from solver import InputError, Solver, Spot, kuhn, load, resume, save
from solver.storage import container

EXAMPLES = Path(__file__).parents[3] / "examples"
TURN = EXAMPLES / "turn.yaml"
FLOP = {"board": "JhTh4h", "oop": "AJs,88", "ip": "KQs,99", "sizes": {"flop": {"bet": "50%"}}}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "solve.mcfr"


@pytest.fixture
def as_json(metacfr):
    return lambda *args: json.loads(metacfr(*args, "--json").stdout)


@pytest.fixture
def saved(metacfr, toy, path):
    metacfr("solve", toy, "--iterations", 10, "--algorithm", "dcfr+", "--save", path)
    return path


@contextlib.contextmanager
def disk_of(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_show_gives_what_was_saved(as_json, path):
    line = ("--line", "check/bet 50/call/Ah/check")
    solved = as_json("solve", TURN, "--iterations", 30, "--trace", "--save", path, *line)
    assert as_json("show", path, *line) == solved
    assert as_json("show", path)["node"]["line"] == ""


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--algorithm", "cfr"),
        ("--algorithm", "pdcfr+", "--updates", "simultaneous"),
        ("--algorithm", "dcfr", "--bits", 16),
        ("--board", "Kh7h2h9h", "--no-isomorphism"),
        ("--board", "Kh7h2h9h"),
        ("--board", "Kh7h2c9sAd"),
    ],
    ids=lambda options: " ".join(map(str, options)),
)
def test_a_resumed_solve_equals_one_run(as_json, path, options):
    end = ("--iterations", 200, "--line", "check", "--decimals", 15)
    as_json("solve", TURN, *options, "--iterations", 100, "--save", path)
    resumed = as_json("solve", "--resume", path, "--save", path, "--threads", 1, *end)
    straight = as_json("solve", TURN, *options, *end)
    del resumed["seconds"], straight["seconds"]
    assert resumed == straight and load(path).iterations == 200


def test_a_trace_goes_on_after_a_resume(as_json, toy, path):
    as_json("solve", toy, "--iterations", 5, "--trace", "--save", path)
    resumed = as_json("solve", toy, "--resume", path, "--iterations", 9, "--trace")
    assert resumed["trace"] == as_json("solve", toy, "--iterations", 9, "--trace")["trace"]
    assert "trace" not in as_json("solve", "--resume", path, "--iterations", 9)


def test_a_save_needs_no_other_file(as_json, tmp_path, path):
    (tmp_path / "range.txt").write_text("AA,QQ:0.3")
    (spot := tmp_path / "spot.yaml").write_text(
        "board: 2c2d2h3c3d\noop: range.txt\nip: KK\nrake: {rate: 0.05, cap: 3}\n"
        "locks: [{line: allin, hands: KsKh, strategy: {call: 0.25, fold: 0.75}}]"
    )
    expected = Spot.load(spot)
    as_json("solve", spot, "--save", path)
    (tmp_path / "range.txt").unlink()
    assert load(path).spot == expected
    assert resume(path, expected).solution().at("allin").strategy["KsKh"] == pytest.approx(
        [0.75, 0.25]
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--pot", 50), "another spot, which differs in pot"),
        ((TURN,), "another spot"),
        (("--algorithm", "cfr"), "solved with dcfr+"),
        (("--updates", "simultaneous"), "solved with alternating"),
        (("--bits", 16), "solved with 32"),
        (("--model", "other"), "drop --model"),
    ],
)
def test_a_resume_with_other_settings_is_refused(metacfr, saved, flags, words):
    before = saved.read_bytes()
    assert words in metacfr("solve", *flags, "--resume", saved, "--save", saved, code=2).stderr
    assert saved.read_bytes() == before


def test_a_truncated_changed_or_extended_save_is_refused(saved):
    whole = saved.read_bytes()
    for place in (*range(20), *range(20, len(whole), 13), *range(len(whole) - 5, len(whole))):
        changed = whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :]
        for damaged in (whole[:place], changed, whole + whole[: place + 1]):
            saved.write_bytes(damaged)
            with pytest.raises(InputError), container.reading(saved) as reader:
                reader.fill({})


@pytest.mark.parametrize("place", [40, -10])
@pytest.mark.parametrize("command", [("show",), ("view",), ("solve", "--resume")])
def test_commands_refuse_a_damaged_save_and_leave_it(metacfr, saved, command, place):
    damaged = bytearray(saved.read_bytes())
    damaged[place] ^= 1
    saved.write_bytes(damaged)
    assert f"{saved}: the save is damaged" in metacfr(*command, saved, code=2).stderr
    assert saved.read_bytes() == damaged


def test_other_files_are_told_apart(metacfr, saved, toy):
    assert "not a saved solve" in metacfr("show", toy, code=2).stderr
    assert "--resume" in metacfr("solve", saved, code=2).stderr
    with container.reading(saved) as reader:
        header = reader.header
    container.write(saved, header, {"average": np.zeros(3, np.float32)})
    assert "does not fit" in metacfr("show", saved, code=2).stderr
    container.write(saved, {"solve": []}, {})
    assert "makes no sense" in metacfr("show", saved, code=2).stderr
    container.write(saved, header, {}, container.VERSION + 1)
    assert "upgrade metacfr" in metacfr("show", saved, code=2).stderr


def test_a_full_disk_keeps_the_previous_save_and_the_answer(metacfr, saved):
    before = saved.read_bytes()
    metacfr("solve", TURN, "--iterations", 1)  # nothing is left to compile or cache
    with disk_of(20_000):
        options = ("--iterations", 5, "--save", saved, "--save-every", 1e-9, "--json")
        result = metacfr("solve", TURN, *options, code=2)
    assert "The solve goes on" in result.stderr and f"Error: cannot write {saved}" in result.stderr
    assert json.loads(result.stdout)["iterations"] == 5
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]


def test_saving_and_resuming_make_no_second_copy(path):
    solver = Solver(Spot.load(EXAMPLES / "spots" / "turn-wide.yaml"), "dcfr+")
    solver.run(iterations=1)
    tracemalloc.start()
    try:
        save(solver, path)
        saving = tracemalloc.get_traced_memory()[1]
        resume(path)
        resuming = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert saving < 0.05 * path.stat().st_size and resuming < 1.4 * path.stat().st_size


def test_a_small_save_keeps_the_earlier_streets(path, tmp_path):
    solver = Solver(Spot(**FLOP))
    whole = solver.run(iterations=20)
    save(solver, tmp_path / "whole")
    save(solver, path, small=True)
    assert path.stat().st_size < (tmp_path / "whole").stat().st_size / 10
    small = load(path)
    assert (small.ev, small.exploitability) == (whole.ev, whole.exploitability)
    for line in ("", "bet 1", "check/check/2d/check", "bet 1/call/As"):
        assert np.array_equal(small.at(line).strategy, whole.at(line).strategy)
        assert np.allclose(small.at(line).action_ev, whole.at(line).action_ev, atol=1e-5)


def test_a_small_save_solves_rivers_again_and_says_so(metacfr, as_json, path):
    line = ("--line", "check/check/3d")
    whole = as_json("solve", TURN, "--target", 0.01, "--save", path, "--small", *line)
    shown = metacfr("show", path, *line)
    assert "leaves out the rivers" in shown.stderr and "Solved again" in shown.stdout
    again = as_json("show", path, *line)
    assert again["node"]["solved_again"] and not whole["node"]["solved_again"]
    assert not as_json("show", path, "--line", "check/check")["node"]["solved_again"]
    assert again["node"]["oop"]["weight"] == whole["node"]["oop"]["weight"]
    assert again["node"]["oop"]["mean_ev"] == pytest.approx(
        whole["node"]["oop"]["mean_ev"], abs=0.2
    )
    assert "not resumed" in metacfr("solve", "--resume", path, code=2).stderr


def test_a_solve_by_a_network_is_shown_but_not_resumed(metacfr, as_json, toy, path):
    options = ("--algorithm", "npcfr", "--iterations", 3, "--line", "")
    assert as_json("solve", toy, *options, "--save", path) == as_json("show", path)
    assert "not resumed" in metacfr("solve", "--resume", path, code=2).stderr


def test_show_exports_a_save(metacfr, saved, tmp_path):
    metacfr("show", saved, "--export", tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text())["iterations"] == 10
    assert "already uses" in metacfr("show", saved, "--export", saved, code=2).stderr


def test_a_toy_game_cannot_be_saved(path):
    with pytest.raises(InputError, match="Spot"):
        save(Solver(kuhn(), "cfr"), path)
