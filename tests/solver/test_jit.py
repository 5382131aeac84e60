"""The kernel cache, on a tiny kernel that each `load` imports afresh, as a new process would."""

import importlib.util
import sys
from pathlib import Path

import numba
import pytest

from solver import jit

SOURCE = """
from solver.jit import kernel

@kernel
def scale(number):
    return {factor} * number
"""


def forget_sources():
    jit._source.cache_clear()
    jit._source_digest.cache_clear()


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
        forget_sources()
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


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("from parcel.deep.inner import step", "step"),
        ("from parcel.deep.inner import (\n    step as renamed,\n)", "renamed"),
        ("from parcel.deep import inner", "inner.step"),
        ("import parcel.deep.inner", "parcel.deep.inner.step"),
        ("import os, parcel.deep.inner as short", "short.step"),
        ("from .deep.inner import step", "step"),
        ("from .deep.inner import *", "step"),
        ("from .deep import passed_on", "passed_on"),
        ("if True: from parcel.deep.inner import step", "step"),
        ("import importlib; late = importlib.import_module('parcel.deep.inner')", "late.step"),
    ],
)
def test_editing_a_kernel_recompiles_what_uses_it(tmp_path, monkeypatch, statement, name):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(jit, "_listeners", [])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "parcel" / "deep").mkdir(parents=True)
    files = {
        "__init__": "",
        "outer": f"{statement}\n" + SOURCE.format(factor=f"{name}()"),
        "deep/__init__": "from .inner import step as passed_on" * (name == "passed_on"),
        "deep/inner": "from ..constants import FACTOR\n"
        + f"from {jit.__name__} import inline\n@inline\ndef step():\n    return FACTOR",
    }

    def run(factor):
        for stem, text in (files | {"constants": f"FACTOR = {factor}"}).items():
            (tmp_path / "parcel" / f"{stem}.py").write_text(text)
        forget_sources()
        announced = []
        jit.on_compile(lambda: announced.append(True))
        try:
            return importlib.import_module("parcel.outer").scale(21), bool(announced)
        finally:
            for module in [each for each in sys.modules if each.partition(".")[0] == "parcel"]:
                del sys.modules[module]

    assert [run(2), run(2), run(3)] == [(42, True), (42, False), (63, True)]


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
