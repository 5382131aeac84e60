"""The commands as a user runs them, in this process."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from click.testing import CliRunner

import cli
from solver import Spot, command_steps
from solver.command_flags import memory_size

BOARD = ("--board", "AsKd7c2h9s")
TURN = Path(__file__).parents[1] / "examples" / "turn.yaml"
TEXAS = """set_pot 100
set_effective_stack 100
set_board 2c,2d,2h,3c,3d
set_range_oop AA,QQ
set_range_ip KK
set_bet_sizes oop,river,bet,50
build_tree
set_accuracy 5
set_max_iteration 7
start_solve
dump_result result.json
"""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solved(metacfr):
    return lambda *args: json.loads(metacfr("solve", *args, "--json").stdout)


def test_json_has_what_scripts_rely_on(solved):
    result = solved(*BOARD, "--pot", 200, "--stack", 800)
    assert result["actions"] == ["check", "bet 200", "allin 800"]
    assert result["hands"] == {"oop": 1081, "ip": 1081}
    assert result["equity"] == pytest.approx({"oop": 0.5, "ip": 0.5})
    assert sum(result["ev"].values()) == pytest.approx(200, abs=1e-3)
    assert result["exploitability_pct"] == pytest.approx(result["exploitability"] / 2)
    assert result["exploitability_pct"] <= 0.1 and result["stopped"] == "target"
    assert 0 < result["seconds"]["iterate"] < result["seconds"]["solve"]
    assert "trace" not in result and "node" not in result
    assert Spot.from_dict(result["spot"]) == Spot("AsKd7c2h9s", pot=200, stack=800)


def test_whole_range_ev_compares_bet_sizes(solved, toy):
    half, shove = (solved(toy, "--bet", size, "--target", 0.01) for size in ("50%", "a"))
    assert half["ev"]["oop"] == pytest.approx(200 / 3, abs=0.02)
    assert shove["ev"]["oop"] == pytest.approx(75, abs=0.02)


def test_uniform_play_has_its_known_best_responses(solved, toy):
    result = solved(toy, "--iterations", 0)
    assert result["best_response"] == pytest.approx({"oop": 75, "ip": 50})
    assert result["ev"] == pytest.approx({"oop": 62.5, "ip": 37.5})
    assert result["exploitability_pct"] == pytest.approx(12.5)


def test_flags_override_the_file(solved, toy):
    result = solved(toy, "--pot", 7, "--chip", 1, "--bet", "50%", "--ip", "KK,JJ", "--raise", "3x")
    assert result["actions"] == ["check", "bet 4"]
    assert result["hands"] == {"oop": 12, "ip": 12}
    assert result["spot"]["sizes"]["river"]["raise"] == "3x"


def test_iterations_alone_are_exact_and_cap_a_target(solved, toy):
    assert solved(toy, "--iterations", 3000)["iterations"] == 3000
    assert solved(toy, "--iterations", 3000, "--target", "5%")["iterations"] < 100
    capped = solved(toy, "--iterations", 4, "--target", 0.001)
    assert (capped["iterations"], capped["stopped"]) == (4, "iterations")


def test_time_ends_a_solve(solved):
    result = solved(*BOARD, "--time", 0.05, "--iterations", 10**9)
    assert result["stopped"] == "time"


def test_trace_follows_each_iteration(solved, metacfr, toy):
    options = (toy, "--algorithm", "CFR", "--updates", "alternating")
    result = solved(*options, "--iterations", 6, "--trace")
    assert (result["algorithm"], result["updates"]) == ("cfr", "alternating")
    shorter = [solved(*options, "--iterations", count)["exploitability"] for count in range(1, 7)]
    assert result["trace"] == pytest.approx(shorter)
    table = metacfr("solve", *options, "--iterations", 6, "--trace").stdout
    assert ["1", "12.5", "12.5"] in [line.split() for line in table.splitlines()]


def test_dry_run_estimates_without_solving(solved, metacfr):
    wide, short = solved(TURN, "--dry-run"), solved(TURN, "--dry-run", "--bits", 16)
    assert wide["fits"] and wide["table_bytes"] == 2 * short["table_bytes"]
    assert f"{wide['nodes']:,} nodes" in metacfr("solve", TURN, "--dry-run", "--save", "s").stdout
    assert not Path("s").exists()
    monotone = ("--board", "JhTh4h2h", "--dry-run")
    assert solved(*monotone)["boards"] == 22
    assert solved(*monotone, "--no-isomorphism")["boards"] == 48


def test_a_solve_that_does_not_fit_is_refused_with_advice(metacfr):
    deep = ("--board", "QsJh2h", "--pot", 8, "--stack", 96, "--bet", "33,75,125", "--raise", 50)
    refusal = metacfr("solve", *deep, "--bits", 32, "--max-memory", "2GB", code=2).stderr
    assert "2 GB is the limit" in refusal and "--bits 16" in refusal
    dry = metacfr("solve", TURN, "--max-memory", "1kB", "--dry-run", "--json")
    assert json.loads(dry.stdout)["fits"] is False and "fewer bet" in dry.stderr


@pytest.mark.parametrize(
    ("text", "size"), [("500MB", 5e8), ("8g", 8e9), ("1.5 GiB", 1.5 * 2**30), ("2", 2e9)]
)
def test_memory_sizes(text, size):
    assert memory_size(text) == size


def test_another_tools_file_brings_its_limits_but_writes_nothing(solved, metacfr):
    Path("spot.txt").write_text(TEXAS)
    result = solved("spot.txt")
    assert result["iterations"] == 7
    assert any("result.json" in note for note in result["notes"])
    assert solved("spot.txt", "--iterations", 500)["iterations"] == 500
    assert [path.name for path in Path().iterdir()] == ["spot.txt"]

    text = metacfr("convert", "spot.txt").stdout
    assert Spot.from_dict(yaml.safe_load(text)) == Spot.from_dict(result["spot"])
    assert metacfr("convert", "spot.txt", "--out", "spot.yaml").stdout == ""
    assert Path("spot.yaml").read_text() == text


def test_notes_go_to_standard_error_once(metacfr):
    result = metacfr("solve", *BOARD, "--bet", "900%", "--iterations", 1)
    assert result.stderr.count("became all-in") == 1 and "became" not in result.stdout


def test_view_takes_a_save_or_a_spot(metacfr, toy):
    metacfr("solve", toy, "--save", "toy.mcfr")
    assert metacfr("view", "toy.mcfr").stdout == "toy.html\n"
    metacfr("view", toy, "--out", "direct.html")
    for page in ("toy.html", "direct.html"):
        assert Path(page).read_text(encoding="utf-8").lower().startswith("<!doctype html>")


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ((), ["board", "--board AsKd7c2h9s"]),
        (("--board", "AsAs7c"), ["board", "As"]),
        (("--board", "AsKx7c"), ["board", "Kx"]),
        ((*BOARD, "--oop", ""), ["oop", "empty"]),
        ((*BOARD, "--ip", "AsAd"), ["ip", "empty"]),
        ((*BOARD, "--oop", "QsQh", "--ip", "QsQd"), ["no compatible pair"]),
        ((*BOARD, "--oop", "missing.txt"), ["oop", "missing.txt"]),
        ((*BOARD, "--pot", "-5"), ["pot"]),
        ((*BOARD, "--stack", "nan"), ["stack"]),
        ((*BOARD, "--bet", "2.5x"), ["bet", "2.5x"]),
        ((*BOARD, "--raise", "lots"), ["raise", "lots"]),
        ((*BOARD, "--target", "nan"), ["--target", "finite"]),
        ((*BOARD, "--time", "inf"), ["--time", "finite"]),
        ((*BOARD, "--iterations", "-1"), ["--iterations"]),
        ((*BOARD, "--threads", "0"), ["--threads"]),
        ((*BOARD, "--max-memory", "much"), ["--max-memory", "8GB"]),
        ((*BOARD, "--algorithm", "dcfr++"), ["--algorithm", "dcfr+"]),
        ((*BOARD, "--algorithm", "cfr", "--model", "m"), ["model"]),
        ((*BOARD, "--line", "check/bet 3"), ["bet 3", "bet 2, allin 8"]),
        ((*BOARD, "--hands", "AZ"), ["hands", "AZ"]),
        ((*BOARD, "--hands", "AA", "--json"), ["hands", "--line"]),
        ((*BOARD, "--small"), ["--save"]),
        ((*BOARD, "--export-format", "csv"), ["--export FILE"]),
        ((*BOARD, "--export", "no/folder.json"), ["no/folder.json", "no folder"]),
        ((*BOARD, "--save", "."), ["folder"]),
        ((*BOARD, "--save", "same", "--export", "same"), ["export", "already uses"]),
        (("missing.yaml",), ["missing.yaml"]),
        (("--resume", "missing.mcfr"), ["missing.mcfr"]),
    ],
)
def test_bad_input_is_named_before_any_solving(metacfr, monkeypatch, args, words):
    monkeypatch.setattr(
        "solver.solving.solver.Solver.run", lambda *_, **__: pytest.fail("it solved")
    )
    result = metacfr("solve", *args, code=2)
    assert all(word in result.stderr for word in words), result.stderr
    assert result.stdout == "" and not list(Path().iterdir())


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("stak: 5", ["stak", "did you mean 'stack'"]),
        ("pot: 5", ["duplicate key 'pot'"]),
        ("locks: [{line: bet 7, strategy: {fold: 1}}]", ["bet 7", "check, allin 100"]),
        ("locks: [{line: allin, hands: JJ, strategy: {fold: 1}}]", ["KK"]),
        ("locks: [{line: allin, strategy: {check: 1}}]", ["fold, call"]),
        ("locks: [{line: allin, strategy: {fold: 0.5, call: 0.2}}]", ["sum to 0.7"]),
        ("rake: " + "[" * 5000, ["nest"]),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_bad_spot_file_is_explained(metacfr, toy, lines, words):
    Path("spot.yaml").write_text(toy.read_text() + lines)
    message = metacfr("solve", "spot.yaml", code=2).stderr
    assert all(word in message for word in words), message


def test_an_input_is_never_overwritten(metacfr, toy):
    Path("spot.yaml").write_text(toy.read_text())
    for command, flag in (("solve", "--save"), ("solve", "--export"), ("view", "--out")):
        metacfr(command, "spot.yaml", flag, "./spot.yaml", code=2)
    assert Path("spot.yaml").read_text() == toy.read_text()


def test_version_and_help(metacfr):
    assert metacfr("--version").stdout == f"metacfr, version {cli.__version__}\n"
    for name, command in cli.main.commands.items():
        assert f"Usage: metacfr {name}" in metacfr(name, "--help").stdout
        assert all(param.help for param in command.params if param.param_type_name == "option")


@pytest.mark.parametrize(
    ("typed", "offers"),
    [
        ("s", ["plain,show", "plain,solve"]),
        ("solve --it", ["plain,--iterations"]),
        ("solve --algorithm dc", ["plain,dcfr", "plain,dcfr+"]),
        ("show to", ["file,to"]),
    ],
)
def test_shell_completion(typed, offers):
    env = {
        "_METACFR_COMPLETE": "bash_complete",
        "COMP_WORDS": f"metacfr {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    assert CliRunner().invoke(cli.main, env=env, prog_name="metacfr").stdout.split() == offers


@pytest.mark.parametrize(
    ("platform", "quoted"),
    [("linux", r"'C:\my solves\a.mcfr'"), ("win32", r'"C:\my solves\a.mcfr"')],
)
def test_the_command_to_resume_is_quoted_for_the_systems_shell(monkeypatch, platform, quoted):
    monkeypatch.setattr(command_steps, "sys", SimpleNamespace(platform=platform))
    command = command_steps.resume_command(
        "solve", r"C:\my solves\a.mcfr", {"target": 0.5}, small=False
    )
    assert command == f"metacfr solve --resume {quoted} --save {quoted} --target 0.5"


def test_show_keeps_to_the_threads_that_it_is_given(metacfr, toy, tmp_path, monkeypatch):
    from solver.solving import setup

    metacfr("solve", toy, "--iterations", 5, "--save", tmp_path / "toy.mcfr")
    shown, asked = metacfr("show", tmp_path / "toy.mcfr").stdout, []
    monkeypatch.setattr(setup, "chosen_threads", lambda threads: asked.append(threads) or 1)
    assert metacfr("show", tmp_path / "toy.mcfr", "--threads", 3).stdout == shown
    assert asked == [3]
