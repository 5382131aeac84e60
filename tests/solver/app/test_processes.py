"""Each solve has a process of its own, and however things end, no solve is lost."""

import os
import signal
import socket
import subprocess

import psutil
import pytest

from benchmarks.app_client import running_app
from solver import Spot, load, resume, save, solve

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

ENDLESS = {"iterations": 10**9, "threads": 1}


def start_endless(app, toy):
    started = app.call("POST", "solves", {"spot": Spot.load(toy).to_dict(), "options": ENDLESS})
    return app.wait(started["id"], lambda record: record["iterations"] > 0)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE  # an orphan waits for init
    except psutil.NoSuchProcess:
        return True


def test_ctrl_c_saves_the_running_solve_and_leaves_no_process(server, toy, tmp_path):
    save(solve(Spot.load(toy), iterations=3), given := tmp_path / "given.mcfr")
    (folder := tmp_path / "folder").mkdir()
    with running_app(folder, given) as app, app.connect() as stream:
        (opened,) = app.get("solves")
        assert app.get("folder")["first"] == {"solve": opened["id"]} and opened["iterations"] == 3
        running = start_endless(app, toy)
        app.call("POST", "check", {"spot": {}})  # which starts a spare process
        stream.request("GET", "/api/events", headers=app.credentials)
        assert running["id"].encode() in stream.getresponse().readline()
        workers = app.workers()
        app.process.send_signal(signal.SIGINT)
        assert app.process.wait(60) == 0
    assert len(workers) == 3 and not any(worker.is_running() for worker in workers)
    (saved,) = folder.iterdir()
    assert resume(saved, Spot.load(toy)).iteration >= running["iterations"]


def test_a_solve_outlives_a_server_that_is_killed(server, toy, tmp_path):
    with running_app(tmp_path) as app:
        start_endless(app, toy)
        (worker,) = app.workers()
        app.process.kill()
        app.process.wait()
        for _ in range(600):
            if gone(worker) or psutil.wait_procs([worker], 0.1)[0]:
                break
    (saved,) = tmp_path.iterdir()
    assert gone(worker) and load(saved).stopped == "interrupt"


def test_the_app_lives_on_when_the_system_ends_a_solve(app, toy):
    doomed = start_endless(app, toy)["id"]
    (worker,) = app.workers()
    worker.kill()  # as Linux does when memory runs out
    assert "memory" in app.wait(doomed, lambda record: record["state"] == "failed")["error"]
    assert "memory" in app.call("GET", f"solves/{doomed}/node", status=409)["error"]
    assert app.get(f"solves/{doomed}")["spot"]["oop"] == "AA,QQ"

    huge = {"board": "Ks9h5c", "stack": 60, "sizes": {"bet": "25,50,100,200", "raise": "50,100"}}
    assert app.call("POST", "solves", {"spot": huge}, 400)["error"].startswith("memory: ")
    assert app.workers() == []


def test_a_save_that_is_opened_goes_on_as_if_it_had_never_stopped(app, toy):
    spot = Spot.load(toy)
    first = app.solve(spot.to_dict(), options={"iterations": 20})["id"]
    app.call("POST", f"solves/{first}/save", {"file": "toy"})
    assert "exists" in app.call("POST", f"solves/{first}/save", {"file": "toy"}, 409)["error"]
    second = app.call("POST", "solves", {"file": "toy.mcfr"})["id"]
    app.call("POST", f"solves/{second}/save", {"file": "copy.mcfr"})
    assert resume(app.folder / "copy.mcfr").iteration == 20
    assert not app.call("POST", f"solves/{second}/run", {"options": {"iterations": 50}})["saved"]
    ended = app.wait(second, lambda record: record["state"] == "idle")
    assert ended["exploitability_pct"] == solve(spot, iterations=50).exploitability_pct
    app.call("POST", f"solves/{second}/save", {"file": "toy", "replace": True})
    assert [record["saved"] for record in app.get("solves")] == [True, False]


def test_an_opened_save_is_not_mixed_up_with_a_file_that_replaces_it(app, toy):
    spot = Spot.load(toy)
    first, other = (app.solve(spot.to_dict(), options={"iterations": n}) for n in (5, 9))
    app.call("POST", f"solves/{first['id']}/save", {"file": "a"})
    moved, stranded = (app.call("POST", "solves", {"file": "a.mcfr"})["id"] for _ in range(2))
    app.call("POST", f"solves/{moved}/save", {"file": "b"})
    app.call("POST", f"solves/{stranded}/save", {"file": "c", "small": True})
    app.call("POST", f"solves/{other['id']}/save", {"file": "a", "replace": True})
    for opened, resumable in ((moved, True), (stranded, False)):
        status = app.call("POST", f"solves/{opened}/save", {"file": opened})
        assert load(app.folder / status["file"]).iterations == 5
        assert status["resumable"] == resumable
    assert "replaced" in app.call("POST", f"solves/{stranded}/run", status=400)["error"]


@pytest.mark.skipif(not psutil.LINUX, reason="limits another process")
def test_ctrl_c_leaves_the_app_running_while_a_solve_cannot_be_saved(server, toy, tmp_path):
    with running_app(tmp_path) as app:
        running = start_endless(app, toy)
        (worker,) = app.workers()
        worker.rlimit(psutil.RLIMIT_FSIZE, (0, psutil.RLIM_INFINITY))  # as `ulimit -f 0` does
        app.process.send_signal(signal.SIGINT)
        stopped = app.wait(running["id"], lambda record: record["state"] == "idle")
        refusal = app.call("POST", f"solves/{running['id']}/save", {"file": "a"}, 400)
        assert "too large" in refusal["error"] and list(tmp_path.iterdir()) == []
        with pytest.raises(subprocess.TimeoutExpired):
            app.process.wait(1)
        worker.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
        app.process.send_signal(signal.SIGINT)
        assert app.process.wait(60) == 0
    (saved,) = tmp_path.iterdir()
    assert load(saved).iterations == stopped["iterations"]


def test_bad_flags_exit_with_a_message(metacfr, toy, tmp_path):
    def refusal(*flags):
        return metacfr("app", "--no-browser", *flags, code=2).stderr

    assert "dir: there is no folder" in refusal("--dir", tmp_path / "absent")
    assert "cannot read" in refusal(tmp_path / "absent.yaml", "--dir", tmp_path, "--port", 0)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "try --port 0" in refusal("--dir", tmp_path, "--port", taken.getsockname()[1])
