import pytest

from solver.formats.reading import read_spot_file


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, encoding="utf-8", **changes):
        (tmp_path / "input.txt").write_bytes(text.encode(encoding))
        return read_spot_file("input.txt", **changes)

    return read
