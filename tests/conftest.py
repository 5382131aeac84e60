import functools
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import cli

EXAMPLES = Path(__file__).parents[1] / "examples"


def pytest_sessionstart(session):
    """Compile each kernel once, two at a time, before parallel workers would each do them all."""
    if session.config.getoption("numprocesses", None):
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # or the workers' torch threads fight
        command = [sys.executable, "-m", "tests.warm_up"]
        halves = [subprocess.Popen([*command, half], cwd=EXAMPLES.parent) for half in ("32", "64")]
        for half in halves:
            half.wait()


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_works():
    """A shell's background job ignores it, and so would the processes that tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def metacfr():
    """Run the command line in this process and check its exit code."""

    def run(*args, code=0):
        result = CliRunner().invoke(
            cli.main, [str(arg) for arg in args], prog_name="metacfr", catch_exceptions=False
        )
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture(scope="session")
def go_on(metacfr):
    """Run the command that a stopped run printed."""
    return lambda stopped: metacfr(*shlex.split(stopped.stderr.split("Go on with: metacfr ")[1]))


@pytest.fixture(scope="session")
def toy():
    """AA and QQ against KK, where OOP may go all-in: EVs 75 and 25."""
    return EXAMPLES / "toy.yaml"


@pytest.fixture(scope="session")
def start_cluster():
    """A cluster in this process, on 127.0.0.1 and with no dashboard."""
    from distributed import LocalCluster

    return functools.partial(
        LocalCluster,
        processes=False,
        protocol="tcp",
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, by default on every interface.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
