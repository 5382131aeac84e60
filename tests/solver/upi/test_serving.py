"""Framing, bad input, solving in the background, and scripts."""

import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.upi_client import COMMAND, ROOT
from solver.storage.saves import read_header
from solver.upi.serving import MISSING
from solver.upi.session import COMMANDS
from solver.upi.wire import MAX_LINE_BYTES
from tests.solver.upi.trees import SOLVE, TOY, TURN, always, results, setup, words

ENDLESS = ("set_accuracy 0", "go")


def piped(*lines, command=COMMAND):
    data = "\r\n".join(lines).encode("utf-8-sig")
    done = subprocess.run(command, input=data, capture_output=True, timeout=240, check=True)
    assert b"Traceback" not in done.stderr
    return done.stdout.decode().splitlines()


def without(library):
    return [sys.executable, "-c", f"import sys; sys.modules[{library!r}] = None; {COMMAND[-1]}"]


def test_the_banner_and_the_end_string_come_before_any_library_is_imported():
    done = subprocess.run(without("numpy"), input=b"set_end_string END\n", capture_output=True)
    banner = done.stdout.decode().splitlines()
    assert banner[2:] == ["registered to everyone (MIT)", "", "set_end_string ok!", "END"]


def test_framing_and_that_the_first_replies_need_no_numba():
    barred = without("numba")
    lines = "is_ready ", "", "# a comment", "set_end_string DONE", "nonsense", "show_version"
    output = piped(*lines, "reset_end_string", "echo hi", "exit", "echo late", command=barred)
    assert output[4:] == [
        *("is_ready ok!", "set_end_string ok!", "DONE"),
        *("ERROR: Command nonsense not recognized", "DONE", output[0].split()[1], "DONE"),
        *("reset_end_string ok!", "hi"),
    ]


def test_the_end_of_input_stops_a_solve():
    assert piped(*TOY, *ENDLESS)[-1] == "SOLVER: stopped (requested)"


def test_a_client_that_goes_away_ends_even_a_wait():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(COMMAND, text=True, **pipes) as process:
        try:
            process.stdin.write("\n".join([*TOY, *ENDLESS, "wait_for_solver\n"]))
            process.stdin.flush()
            assert "SOLVER: started\n" in process.stdout
            process.stdout.close()
            assert process.wait(240) == 0
            assert "Error" not in process.stderr.read()
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("commands", "reason"),
    [
        (["go"], "required accuracy reached"),
        (["set_accuracy 20", "go 100000 steps"], "required accuracy reached"),
        (["go 30 steps"], "required number of steps done"),
        (["go 0.05 seconds"], "required time elapsed"),
        ([*ENDLESS, "stop"], "requested"),
    ],
)
def test_a_solve_says_why_it_stopped(upi, commands, reason):
    upi.do(*TOY, *commands, "wait_for_solver")
    assert (upi.notices[0], upi.notices[-1]) == ("SOLVER: started", f"SOLVER: stopped ({reason})")
    assert upi.notices[-6:-1] == upi.ask("calc_results")


@pytest.mark.parametrize("accuracy", ["0.02", "0.0005 fraction"])
def test_accuracy_is_in_chips_or_of_the_pot(upi, accuracy):
    upi.do(*TURN, f"set_accuracy {accuracy}", "go", "wait_for_solver")
    assert 0.002 < results(upi)[-1] <= 0.02


def test_the_accuracy_chooses_the_width_of_the_tables(upi, tmp_path):
    upi.do(*setup("Kh7h2c", "22+,AJ+", "22+,KT+", 40, 200, "20", "0 0 30", "0 0 0 0 30 90"))
    sizes = []
    for accuracy, bits in ("0.01 fraction", 16), ("0.001", 32), ("0", 32):
        upi.do(f"set_accuracy {accuracy}", "build_tree", "go 2 steps", "wait_for_solver")
        upi.do(f"dump_tree {tmp_path / 'a'} no_rivers")
        assert read_header(tmp_path / "a")[1]["bits"] == bits
        sizes.append(int(upi.ask("estimate_tree")[0].split()[-2]))
    assert sizes[0] < sizes[1] == sizes[2]


def test_a_running_solve_can_be_read_and_saved_but_not_changed(upi, tmp_path):
    upi.do(*TURN, "set_info_freq 1", *ENDLESS)
    while "SOLVER:" not in upi.notices:
        assert upi.numbers("show_strategy r:0").sum(axis=0).max() == pytest.approx(1)
    assert sum(results(upi)[:2]) == pytest.approx(40, abs=0.01)
    upi.do(f"dump_tree {tmp_path / 'a'}")
    for change in (
        "go",
        "build_tree",
        "free_tree",
        "lock_node r:0",
        "set_rake 0.1 1",
        "load_tree a",
    ):
        assert "the solver is running" in upi.ask(change)[0]
    upi.do("stop", "stop", "wait_for_solver", "go 1 steps", "wait_for_solver")
    assert upi.notices[-1] == "SOLVER: stopped (required number of steps done)"


BAD_LINES = {
    "show_node": "incorrect or missing argument: write show_node NODE",
    "show_node r:0:b99": "incorrect path: 'b99' does not follow r:0; b100 or c does",
    "show_node 0": "incorrect path",
    "show_strategy r:0:b100:f": "incorrect node",
    "lock_node r": "incorrect node",
    "calc_ev BTN r:0": "give OOP or IP",
    f"set_range OOP {words([1] * 1325)}": "1,326",
    "set_board AsAsKd": "duplicate card",
    "set_pot 5 10 0": "no bet to call",
    "set_eff_stack -1": "negative",
    "add_line 30 10": "less than a call",
    "add_line 30 0 60": "follows a fold",
    "remove_line 7": "no such line",
    "set_strategy r:0 1 0": "give 2,652",
    f"set_strategy r:0 {always(2, -1)}": "not from 0 to 1",
    f"combo_lock_node r:0 {words(['x'] * 1326)}": "not a number",
    "set_rake 5 1": "above 1",
    "set_icm 100 100": "set_icm_point",
    "show_win_evs OOP r:0": "incorrect node: the hand is not over",
    "show_all_freqs every": "global, local",
    "set_first_iteration_player BB": "give OOP or IP",
    "ignore_mem_check yes": "on, off",
    "take_a_break 1e9": "at most",
    "solve_all_splits rivers": "lacks no street",
    "show_save_version cut.cfr": "damaged",
    "go -1": "negative",
    "go 5 minutes": "seconds, steps",
    "set_accuracy nan": "not a finite number",
    'load_tree "unclosed': "quote",
    "load_tree missing.cfr": "cannot read",
    "load_tree pio.cfr": "a save of PioSOLVER's",
    "load_tree cut.cfr": "damaged",
    "dump_tree no/folder.cfr": "no folder",
    "dump_tree a.cfr no_river": "full, no_rivers, no_turns",
    "load_script missing.txt": "cannot read",
    "stdoutredi no/folder.txt": "No such file",
    "build_preflop_tree": "not supported",
    "echo " + "1 " * MAX_LINE_BYTES: "over the limit",
    b"\xff\xfe\x00END": "not recognized; send UTF-8",
    b"echo \x00": "zero byte",
}


def test_a_bad_line_gets_one_error_line_and_changes_nothing(upi, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    upi.do(*TOY, *SOLVE, "dump_tree whole.cfr")
    Path("cut.cfr").write_bytes(Path("whole.cfr").read_bytes()[:-9])
    Path("pio.cfr").write_bytes(b"\0\1#EffectiveStacks#100\0")
    solved = results(upi)
    for line, cause in BAD_LINES.items():
        (reply,) = upi.ask(line)
        assert reply.startswith("ERROR: ") and cause in reply and len(reply) < 400, reply
    upi.do("add_line 500")
    assert "not legal" in upi.ask("build_tree")[0]
    assert results(upi) == solved
    upi.do("remove_line 500", "build_tree", *SOLVE)
    assert results(upi) == solved


def test_commands_out_of_order_name_what_is_missing(upi):
    for line in ("go", "show_node r", "calc_results", "dump_tree a", "set_rake 0.1 1"):
        assert upi.ask(line)[0].startswith(f"ERROR: {line.split()[0]} missing/incorrect tree")
    upi.do("set_board AsKd2c", "set_range IP KK", "stop", "wait_for_solver")
    assert "send set_range OOP, set_pot, set_eff_stack first" in upi.ask("build_tree")[0]


def test_no_mix_of_words_makes_a_command_fail_unexplained(upi, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = random.Random(0)
    framing = re.compile(
        r"exit|\w+_end_string|stdout\w+|skip_if_done|go|take_a_break|bench|print_\w+"
    )
    names = sorted(name for name in COMMANDS if not framing.fullmatch(name))
    nodes = "r r:0 r:0:c:c r:0:c:c:? r:0:b20:b60:c r:0:b20:f r:0:c:c:Kh r::"
    pool = [*nodes.split(), "OOP", "ip", "0", "1", "20", "1e308", "-1", '""', "AsKd2c", "é"]
    for _ in range(3):
        upi.do(*TURN)
        for _ in range(1000):
            line = " ".join([rng.choice(names), *rng.choices(pool, k=rng.choice([0, 1, 1, 2, 3]))])
            if line != "free_tree":
                assert " failed: " not in "".join(upi.ask(line)[:1]), line


def test_scripts_answer_each_line_or_once(upi, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    job = [
        "skip_if_done toy.cfr next",
        *TOY,
        *SOLVE,
        "dump_tree toy.cfr",
        "LABEL: next",
        "echo done",
    ]
    Path("job.txt").write_text("\r\n".join(job), encoding="utf-16")
    assert upi.ask("load_script_silent job.txt") == ["load_script_silent ok!"]
    assert results(upi)[0] == pytest.approx(75, abs=0.02) and Path("toy.cfr").exists()
    replies = [upi.ask("load_script job.txt"), *(upi.reply() for _ in range(3))]
    assert replies == [["skip_if_done ok!"], [], ["done"], ["load_script ok!"]]

    Path("loop.txt").write_text("is_ready\nload_script loop.txt\nfree_tree")
    (reply,) = upi.ask("load_script_silent loop.txt")
    assert "line 2" in reply and "running already" in reply
    assert upi.ask("is_tree_present") == ["true"]


def test_a_script_is_run_from_the_command_line_to_the_end_of_its_solve(tmp_path):
    script = tmp_path / "my job.txt"
    script.write_text("\r\n".join([*TOY, "go 50 steps"]), encoding="utf-16")
    output = piped("echo unread", command=[*COMMAND, script])
    assert output[4] == "set_range ok!" and "unread" not in output
    assert output[-1] == "SOLVER: stopped (required number of steps done)"


def test_the_exit_code_tells_of_a_script_s_error(tmp_path):
    (tmp_path / "job.txt").write_text("go\necho after")
    (tmp_path / "empty.txt").write_text("\n")
    failed, missing, empty = (
        subprocess.run([*COMMAND, tmp_path / name], capture_output=True, text=True)
        for name in ("job.txt", "none.txt", "empty.txt")
    )
    assert (failed.returncode, failed.stdout.split()[-1]) == (1, "after")
    assert missing.returncode == 2 and missing.stderr.startswith("Error: cannot read")
    assert empty.returncode == 2 and "is empty" in empty.stderr


def test_replies_go_to_a_file_and_back(tmp_path):
    log = tmp_path / "log.txt"
    lines = f'stdoutredi "{log}"', "echo one", f'stdoutredi_append "{log}"', "echo two"
    assert piped(*lines, "stdoutback", "echo three")[4:] == ["stdoutback ok!", "three"]
    assert log.read_text().splitlines()[1::2] == ["one", "two"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it stands for a full disk")
def test_a_full_disk_sends_replies_back_to_the_client(upi):
    error, reply = upi.ask("stdoutredi /dev/full")
    assert "No space left" in error and reply == "stdoutredi ok!"
    upi.do("is_ready")


def test_the_manual_names_every_command():
    manual = (ROOT / "docs" / "upi.md").read_text(encoding="utf-8")
    names = [*COMMANDS, *" ".join(MISSING.values()).split()]
    assert [name for name in names if not re.search(rf"`{name}[ `]", manual)] == []
