import errno
import os
import sys
from types import SimpleNamespace

import pytest

from solver import files
from solver.errors import InputError
from solver.files import atomic_write, check_writable, read_text, same_file

TEXT = "board: AsKd7c # café\npot: 5\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "spot"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(path) == TEXT


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"x" * 101, "limit of 100 bytes"), (b"PK\3\4\0abcdef", "binary"), (b"\xff\xfea", "UTF-8")],
)
def test_a_file_that_is_not_small_text_is_refused(tmp_path, content, message):
    (tmp_path / "spot").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "spot", 100)


@pytest.mark.parametrize("name", ["absent", "."])
def test_an_unreadable_path_is_named(tmp_path, name):
    with pytest.raises(InputError, match=f"cannot read {tmp_path}"):
        read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, seen):
    path = tmp_path / "out"
    path.write_bytes(b"old")
    with pytest.raises(seen), atomic_write(path) as file:
        file.write(b"half")
        raise failure
    assert path.read_bytes() == b"old"
    assert os.listdir(tmp_path) == ["out"]


def test_a_write_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o600)
    link.symlink_to(real)
    with atomic_write(link) as file:
        file.write(b"new")
        file.flush()
        assert real.read_bytes() == b"old"
    assert link.is_symlink()
    assert real.read_bytes() == b"new"
    assert real.stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with atomic_write(pipe) as file:
        file.write(b"through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent/out", "no folder"), (".", "is a folder"), ("x" * 300, "too long")],
    ids=["no folder", "folder", "long name"],
)
def test_an_unwritable_path_is_reported_beforehand(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_writable(tmp_path / name)


def test_checking_a_path_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "out")
    assert os.listdir(tmp_path) == []


def test_a_write_removes_only_the_scratch_files_that_nobody_is_writing(tmp_path):
    path, bystanders = tmp_path / "out", {".out.notes.tmp", ".other.0123456789ab.tmp"}
    for name in (".out.0123456789ab.tmp", *bystanders):
        (tmp_path / name).touch()
    with atomic_write(path) as slow:
        slow.write(b"slow")
        with atomic_write(path) as quick:
            quick.write(b"quick")
    assert path.read_bytes() == b"slow"
    assert set(os.listdir(tmp_path)) == {"out", *bystanders}


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_a_file_that_is_open_elsewhere_does_not_cost_the_new_one(tmp_path, monkeypatch, platform):
    path, replace, refusals = tmp_path / "out.csv", os.replace, [None] * 5

    def as_on_windows(source, target):
        assert platform != "win32" or file.closed
        if refusals:
            raise PermissionError(errno.EACCES, "Access is denied", refusals.pop())
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(files, "_SECONDS_BETWEEN_TRIES", (0, 0, 0))
    path.write_bytes(b"old")
    (tmp_path / "out.new.csv").write_bytes(b"the user's")
    with (
        pytest.raises(InputError, match=r"new file is .*out\.new1\.csv"),
        atomic_write(path) as file,
    ):
        file.write(b"new")
    assert sorted(each.read_bytes() for each in tmp_path.iterdir()) == [
        b"new",
        b"old",
        b"the user's",
    ]
    with atomic_write(path) as file:  # held for a moment only
        file.write(b"newer")
    assert path.read_bytes() == b"newer"


def test_two_names_of_one_file_are_the_same_file(tmp_path):
    (tmp_path / "a").touch()
    os.link(tmp_path / "a", tmp_path / "b")
    assert same_file(tmp_path / "a", tmp_path / "b")
    assert same_file(tmp_path / "absent", tmp_path / "." / "absent")
    assert not same_file(tmp_path / "a", tmp_path / "absent")
