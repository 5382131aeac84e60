import pytest

from benchmarks.app_client import running_app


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
    for path in server.folder.iterdir():
        path.unlink()
