import shutil

import pytest

from benchmarks.app_client import running_app
from solver.app.store import STORE_NAME
from tests.browser import chromium
from tests.solver.app.threaded import ThreadedApp


@pytest.fixture(scope="session")
def server(metacfr, toy, tmp_path_factory):
    metacfr("solve", toy)  # fills the kernel cache
    folder = tmp_path_factory.mktemp("around") / "folder"
    folder.mkdir()
    with running_app(folder) as running:
        yield running


@pytest.fixture
def app(server):
    """The server, which is left without solves or files."""
    yield server
    for solve in server.get("solves"):
        server.call("DELETE", f"solves/{solve['id']}")
    shutil.rmtree(server.folder / STORE_NAME, ignore_errors=True)
    for path in server.folder.iterdir():
        path.unlink()


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def quick(tmp_path, monkeypatch):
    """An app in this process, with an empty folder."""
    app = ThreadedApp(tmp_path, monkeypatch)
    yield app
    app.discard_and_end()
