import _thread
import contextlib
import csv
import functools
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from solver import InputError, Spot, load, solve
from solver.batch import pools, run_batch, running, sizing
from solver.batch.task import Task
from tests.solver.batch import faults

BOARDS = ["2c2d2h3c3d", "2c2d2h3cKd", "Qs7h4d3c2c", "As7h4d3c2c"]
TABLES = ["summary.csv", "lines.csv", "made-hands.csv", "summary.html"]
OPTIONS = {"algorithm": faults.ALGORITHM, "target": 0.01}
ROOT = Path(__file__).parents[3]
ENVIRONMENT = dict(os.environ, PYTHONPATH=str(ROOT))
WORKER_FLAGS = ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
WORKER_FLAGS += ["--dashboard-address=127.0.0.1:0"]


def rows(folder, name="summary.csv"):
    with open(folder / name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def tables(folder):
    return {name: (folder / name).read_bytes() for name in TABLES}


def stamps(folder):
    return {path.stem: path.stat().st_ino for path in (folder / "boards").iterdir()}


def write_boards(folder, boards):
    (folder / "boards.txt").write_text("\n".join(boards))
    return folder / "boards.txt"


@pytest.fixture(scope="module")
def spot(toy):
    return Spot.load(toy)


@pytest.fixture(scope="module")
def boards(tmp_path_factory):
    return write_boards(tmp_path_factory.mktemp("input"), [*BOARDS[:3], f"{BOARDS[3]}:2"])


@pytest.fixture(scope="module")
def undisturbed(metacfr, toy, boards, tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    flags = [word for key, value in OPTIONS.items() for word in (f"--{key}", value)]
    printed = metacfr("batch", toy, "--boards", boards, "--out", out, "--jobs", 2, *flags).stdout
    assert "Solved 4 of 4 boards" in printed
    return out


@pytest.fixture
def finished(undisturbed, tmp_path):
    return shutil.copytree(undisturbed, tmp_path / "out")


def test_one_row_a_board_with_the_known_answers(undisturbed):
    first, second, *_ = table = rows(undisturbed)
    assert [row["board"] for row in table] == BOARDS
    assert float(first["allin 100"]) == pytest.approx(0.75, abs=0.005)
    assert float(first["oop_ev"]) == pytest.approx(75, abs=0.05)
    assert float(first["oop_equity"]) == pytest.approx(0.5)
    assert float(first["oop_eqr"]) == pytest.approx(1.5, abs=0.002)
    assert (float(second["ip_equity"]), second["oop_eqr"]) == (1, "")
    # Pairs of hands that each board leaves, times its weight.
    deals = [12 * 6, 12 * 3, 9 * 6, 9 * 6 * 2]
    assert [float(row["reach"]) for row in table] == pytest.approx([n / sum(deals) for n in deals])


def test_later_lines_and_the_split_by_made_hand(undisturbed):
    root, _, facing = [row for row in rows(undisturbed, "lines.csv") if row["board"] == BOARDS[0]]
    assert (facing["line"], facing["player"], facing["pot"]) == ("allin 100", "ip", "200")
    assert float(facing["reach"]) == pytest.approx(float(root["reach"]) * 0.75, abs=0.002)
    assert float(facing["call"]) == pytest.approx(0.5, abs=0.005)

    split = rows(undisturbed, "made-hands.csv")
    split = {
        row["made_hand"]: row for row in split if (row["board"], row["line"]) == (BOARDS[3], "")
    }
    assert {name: (float(row["share"]), float(row["equity"])) for name, row in split.items()} == {
        "Set": pytest.approx((1 / 3, 1)),
        "Underpair": pytest.approx((2 / 3, 0)),
    }
    # Half a bluff for each value bet: 1.5 of the 6 combos of QQ.
    assert float(split["Underpair"]["allin 100"]) == pytest.approx(0.25, abs=0.005)


def test_a_result_is_that_of_a_lone_solve(undisturbed, spot):
    result = json.loads((undisturbed / "boards" / f"{BOARDS[2]}.json").read_text())
    alone = solve(spot.replace(board=BOARDS[2]), **OPTIONS)
    assert (result["iterations"], result["ev"]["oop"]) == (alone.iterations, alone.ev.oop)
    assert result["nodes"][""]["strategy"]["AhAd"] == list(alone.at().strategy["AhAd"].round(4))


def test_only_missing_and_damaged_results_are_solved_again(
    finished, undisturbed, spot, boards, scheduler
):
    paths = [finished / "boards" / f"{board}.json" for board in BOARDS]
    paths[1].unlink()
    paths[2].write_text(paths[2].read_text()[:100])
    paths[3].write_text(paths[3].read_text().replace('"pot": 100', '"pot": 101'))
    kept = stamps(finished)[BOARDS[0]]
    options = OPTIONS | {"threads": 2}
    assert run_batch(spot, boards, finished, options=options, scheduler=scheduler) == 0
    assert stamps(finished)[BOARDS[0]] == kept
    assert tables(finished) == tables(undisturbed)


@pytest.mark.parametrize(("keys", "options"), [({"stack": 50}, {}), ({}, {"target": 5})])
def test_a_change_solves_every_board_again(
    finished, spot, boards, scheduler, keys, options, capsys
):
    before, changed = rows(finished), spot.replace(**keys)
    run_batch(changed, boards, finished, options=OPTIONS | options, scheduler=scheduler)
    assert "solving 4 of the boards again" in capsys.readouterr().err
    expected = solve(changed, **OPTIONS | options).ev.oop
    assert float(rows(finished)[0]["oop_ev"]) == pytest.approx(expected)
    assert rows(finished)[0] != before[0]


def test_a_failed_board_stops_no_other_and_sets_the_exit_code(metacfr, toy, tmp_path, scheduler):
    boards = write_boards(tmp_path, ["KsKhKd3c2c", *BOARDS[:2]])
    arguments = "batch", toy, "--boards", boards, "--out", tmp_path, "--scheduler", scheduler
    for _ in range(2):
        assert "KsKhKd3c2c failed: ip: the range is empty" in metacfr(*arguments, code=1).stderr
        assert [bool(row["error"]) for row in rows(tmp_path)] == [True, False, False]
        assert [row["reach"] for row in rows(tmp_path)] == ["", "0.6666667", "0.3333333"]


def test_text_stays_text_in_a_cell(spot, boards, tmp_path, scheduler):
    fault = functools.partial(faults.refuse, BOARDS[1], '\t=1+1,"a"\nb')
    assert run_batch(spot, boards, tmp_path, stepper=fault, scheduler=scheduler) == 1
    assert rows(tmp_path)[1]["error"] == '\'=1+1,"a" b'


def test_a_lost_local_worker_changes_nothing(undisturbed, spot, boards, tmp_path):
    fault = functools.partial(faults.die_once, BOARDS[1], tmp_path / "died")
    assert run_batch(spot, boards, tmp_path, options=OPTIONS, stepper=fault, jobs=1) == 0
    assert (tmp_path / "died").exists()
    assert tables(tmp_path) == tables(undisturbed)


def test_a_lost_dask_worker_changes_nothing(undisturbed, spot, boards, tmp_path, start_cluster):
    fault = functools.partial(faults.die_once, BOARDS[1], tmp_path / "died")
    with start_cluster(n_workers=0) as cluster, ThreadPoolExecutor() as background:
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *WORKER_FLAGS]
        arguments = {"options": OPTIONS, "stepper": fault, "scheduler": address}
        batch = background.submit(run_batch, spot, boards, tmp_path, **arguments)
        try:
            subprocess.run(command, env=ENVIRONMENT, timeout=100)
        finally:
            died = (tmp_path / "died").exists()
            (tmp_path / "died").touch()  # the next worker is in this process, and must live
            cluster.scale(1)
        assert batch.result() == 0
    assert died
    assert tables(tmp_path) == tables(undisturbed)


def test_a_local_pool_passes_on_errors_and_gives_up_on_a_deadly_board(monkeypatch):
    monkeypatch.setattr(pools, "_ATTEMPTS", 1)
    with contextlib.closing(pools.LocalPool(1)) as pool:
        assert isinstance(pool.submit(int, "x").exception(), ValueError)
        assert pool.submit(print, "not an outcome", flush=True).result() is None
        assert "its worker died" in str(pool.submit(os._exit, 1).exception())


def wait_until(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["kill", "ctrl-c"])
def test_a_stopped_batch_goes_on_to_the_same_table(
    undisturbed, spot, toy, boards, tmp_path, scheduler, how
):
    marker, out, script = tmp_path / "pid", tmp_path / "out", tmp_path / "script.py"
    script.write_text(f"""
import functools, pathlib, signal
from solver import Spot
from solver.batch import run_batch
from tests.solver.batch import faults
signal.signal(signal.SIGINT, signal.default_int_handler)
fault = functools.partial(faults.hang, {BOARDS[2]!r}, pathlib.Path({str(marker)!r}))
run_batch(Spot.load({str(toy)!r}), {str(boards)!r}, {str(out)!r}, options={OPTIONS}, stepper=fault, jobs=1)
""")  # noqa: E501
    with subprocess.Popen([sys.executable, script], env=ENVIRONMENT) as batch:
        try:
            wait_until(lambda: marker.exists() and marker.read_text())
            wait_until(lambda: (out / "boards" / f"{BOARDS[1]}.json").exists())
            worker = psutil.Process(int(marker.read_text()))
            batch.send_signal(how)
            assert batch.wait(60) == -how
        finally:
            batch.kill()
    wait_until(lambda: has_ended(worker))
    if how == signal.SIGINT:
        assert [row["error"] for row in rows(out)][2:] == ["not solved yet"] * 2
        assert float(rows(out)[0]["oop_ev"]) == pytest.approx(75, abs=0.05)

    before = stamps(out)
    assert run_batch(spot, boards, out, options=OPTIONS, scheduler=scheduler) == 0
    assert before.items() < stamps(out).items()
    assert tables(out) == tables(undisturbed)


def test_a_sample_of_flops_with_saves(metacfr, tmp_path, scheduler):
    (tmp_path / "spot.yaml").write_text("oop: AA,AhKh\nip: QQ,JJ\nstack: 2")
    flags = "--sample", 2, "--seed", 3, "--iterations", 2, "--save", "--scheduler", scheduler
    result = metacfr(
        "batch", tmp_path / "spot.yaml", "--boards", "flops", "--out", tmp_path, *flags
    )
    assert "treats suits unequally" in result.stderr
    assert len(rows(tmp_path)) == 2
    for row in rows(tmp_path):
        saved = load(tmp_path / "solves" / f"{row['board']}.mcfr")
        assert row["weight"] in ("4", "12", "24")
        assert saved.at().oop.mean_ev == pytest.approx(float(row["oop_ev"]), rel=1e-6)


def test_jobs_fit_the_memory_and_share_the_cores(spot, monkeypatch, capsys):
    tasks = [Task(spot.replace(board=board), {}, None, False) for board in BOARDS]
    monkeypatch.setattr(sizing, "available_cores", lambda: 8)
    monkeypatch.setattr(sizing, "shared_memory", lambda: 10**11)
    assert (sizing.share_machine(tasks, None), sizing.share_machine(tasks, 1)) == ((4, 2), (1, 8))
    wide = Task(Spot("AsKd7c", stack=40), {}, None, False)
    room = 2.5 * (sizing.estimate(wide.spot, bits=16).total_bytes + sizing._INTERPRETER_BYTES)
    monkeypatch.setattr(sizing, "shared_memory", lambda: room)
    assert sizing.share_machine([*tasks, wide], None) == (2, 4)
    assert "Solving 2 at a time instead of 5" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("keys", "arguments", "message"),
    [
        ({}, {"options": {"algorithm": "dcrf"}}, "algorithm"),
        ({}, {"options": {"target": -1}}, "target"),
        ({}, {"jobs": 0}, "jobs"),
        ({}, {"scheduler": "nonsense://127.0.0.1"}, "scheduler: cannot reach"),
        ({"locks": [{"line": "bet 7", "strategy": {"fold": 1}}]}, {}, "no action 'bet 7'"),
    ],
)
def test_a_mistake_is_refused_before_any_board(spot, boards, tmp_path, keys, arguments, message):
    with pytest.raises(InputError, match=message):
        run_batch(spot.replace(**keys), boards, tmp_path, **arguments)
    assert not list(tmp_path.rglob("*.*"))


def test_a_silent_scheduler_and_a_file_for_a_folder(spot, boards, tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as deaf, pytest.raises(InputError, match="scheduler: cannot reach"):
        deaf.bind(("127.0.0.1", 0))
        run_batch(spot, boards, tmp_path, scheduler=f"127.0.0.1:{deaf.getsockname()[1]}")
    with pytest.raises(InputError, match="out: cannot make the folder"):
        run_batch(spot, boards, boards)


def test_a_client_with_a_bad_address_is_closed():
    before = set(threading.enumerate())
    with pytest.raises(InputError, match="cannot reach"), pools.cluster_pool("odd://127.0.0.1:1"):
        pass
    assert "IO loop" not in [thread.name for thread in set(threading.enumerate()) - before]


def test_a_version_1_result_is_read_and_a_newer_one_is_left_alone(spot, tmp_path, capsys):
    (tmp_path / "boards").mkdir()
    path = tmp_path / "boards" / f"{BOARDS[0]}.json"
    shutil.copy(Path(__file__).with_name("result-v1.json"), path)
    boards = write_boards(tmp_path, BOARDS[:1])
    assert run_batch(spot, boards, tmp_path, options=OPTIONS) == 0
    assert "1 of 1 boards are already solved" in capsys.readouterr().err
    assert float(rows(tmp_path)[0]["oop_ev"]) == pytest.approx(75, abs=0.05)

    path.write_text(newer := path.read_text().replace('"version": 1', '"version": 2', 1))
    with pytest.raises(InputError, match="newer metacfr"):
        run_batch(spot, boards, tmp_path, options=OPTIONS)
    assert path.read_text() == newer


def test_a_worker_with_other_weights_gives_no_result(spot, tmp_path, scheduler):
    algorithms = Path("solver", "engine", "algorithms")
    model = Path(shutil.copy(ROOT / algorithms / "meta.safetensors", tmp_path))
    other = (ROOT / "tests" / algorithms / "rule-v2.safetensors").read_bytes()
    fault, boards = (
        functools.partial(faults.swap_model, model, other),
        write_boards(tmp_path, BOARDS[2:3]),
    )
    options = {"model": model, "iterations": 2}
    assert run_batch(spot, boards, tmp_path, options=options, stepper=fault, scheduler=scheduler)
    assert "holds other weights" in rows(tmp_path)[0]["error"]


def test_results_stand_when_the_same_tree_is_given_in_other_words(finished, spot, boards):
    before = stamps(finished)
    assert run_batch(spot.replace(chip=1, rounding="even"), boards, finished, options=OPTIONS) == 0
    assert stamps(finished) == before


def test_the_wait_for_a_board_never_blocks_ctrl_c():
    """`interrupt_main` does not wake a waiting thread, and on Windows neither does Ctrl-C."""
    slow, previous = Future(), signal.signal(signal.SIGINT, signal.default_int_handler)
    rescue = threading.Timer(20, slow.set_result, [None])
    try:
        rescue.start()
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.05, _thread.interrupt_main).start()
            next(running._as_completed([slow]))
        assert not slow.done()
    finally:
        rescue.cancel()
        signal.signal(signal.SIGINT, previous)
