"""The kernel cache, on a tiny kernel that each `load` imports afresh, as a new process would."""

import importlib.util
import sys
from pathlib import Path

import numba
import pytest

from solver.engine import jit

SOURCE = """
from solver.engine.jit import kernel

@kernel
def scale(number):
    return {factor} * number
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import the kernel and call it with 21. Returns the result and whether it had to compile."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(jit, "_listeners", [])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))

    def run(factor=2):
        source = tmp_path / "tiny.py"
        with source.open("w") as file:
            file.write(SOURCE.format(factor=factor))
        jit._source_digest.cache_clear()
        spec = importlib.util.spec_from_file_location("tiny", source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        announced = []
        jit.on_compile(lambda: announced.append(True))
        return module.scale(21), bool(announced)

    return run


def test_only_the_first_run_compiles(load):
    assert [load(), load()] == [(42, True), (42, False)]


def test_an_edited_kernel_is_compiled_again_and_the_old_one_removed(load, tmp_path):
    assert [load(2), load(3), load(3)] == [(42, True), (63, True), (63, False)]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_editing_an_imported_kernel_module_changes_the_key(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_KERNELS", tmp_path)
    (tmp_path / "outer.py").write_text("from solver.engine.kernels.middle import step\n")
    (tmp_path / "middle.py").write_text("from solver.engine.kernels.inner import step\n")
    digests = set()
    for text in ("step = 1", "step = 2"):
        (tmp_path / "inner.py").write_text(text)
        jit._source_digest.cache_clear()
        digests.add(jit._source_digest(tmp_path / "outer.py"))
    assert len(digests) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:500] + bytes([data[500] ^ 1]) + data[501:],
    ],
    ids=["empty", "truncated", "one bit"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(load, tmp_path, damage):
    load()
    (file,) = tmp_path.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [load(), load()] == [(42, True), (42, False)]


# A file where the folder should be stops even root, whom permissions do not.
def test_a_read_only_install_caches_in_the_home_folder(load, tmp_path):
    (tmp_path / "__pycache__").touch()
    assert [load(), load()] == [(42, True), (42, False)]
    assert list((tmp_path / "home").rglob("*.nbc"))


def test_with_nowhere_to_write_every_run_compiles(load, tmp_path):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert [load(), load()] == [(42, True), (42, True)]


def test_a_full_disk_does_not_stop_the_run(load, monkeypatch):
    def refuse(path, data):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert [load(), load()] == [(42, True), (42, True)]
