from dataclasses import replace

import numpy as np
import pytest

from solver import InputError
from solver.engine.algorithms import meta_file
from solver.engine.model_files import ModelFormat

FORMAT = ModelFormat("test", 2, ("about",), "it is a stranger", retired={"1": "1, which is gone"})
TENSORS = {"turned": np.arange(6, dtype=np.float32).reshape(2, 3).T, "step": np.array(3.0)}


@pytest.fixture
def path(tmp_path):
    FORMAT.write(tmp_path / "model", TENSORS, about="a test")
    return tmp_path / "model"


def read(path, kind=FORMAT):
    with kind.reading(path) as found:
        return found


def test_what_is_written_is_read(path):
    tensors, texts = read(path)
    for name, tensor in TENSORS.items():
        np.testing.assert_array_equal(tensors[name], tensor, strict=True)
    assert texts["about"] == "a test" and FORMAT.holds(path) and not meta_file.FORMAT.holds(path)


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ({"name": "other"}, "it is a stranger"),
        ({"version": 1}, "version is 1, which is gone"),
        ({"version": 3}, "upgrade metacfr"),
        ({"texts": ()}, "wrong checksum"),
    ],
)
def test_another_kind_of_file_is_named(path, written, cause):
    replace(FORMAT, **written).write(path, TENSORS, about="a test")
    with pytest.raises(InputError, match=f"model {path}: .*{cause}"):
        read(path)


def test_a_missing_large_or_cut_file_is_named(path):
    with pytest.raises(InputError, match="no such file"):
        read(path.parent)
    with pytest.raises(InputError, match="over the limit of 10 bytes"):
        read(path, replace(FORMAT, max_bytes=10))
    whole = path.read_bytes()
    for length in range(0, len(whole), 7):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="truncated"):
            read(path)


def test_numbers_that_are_not_finite_never_replace_a_file(path):
    with pytest.raises(InputError, match="diverged"):
        FORMAT.write(path, {"step": np.array(np.inf)}, about="")
    assert read(path)[0]["step"] == 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"weights": np.zeros(3)}, "shape"), ({"extra": np.zeros(meta_file.SHAPE)}, "do not fit")],
)
def test_a_whole_file_with_the_wrong_tensors_is_no_model_for_meta(path, change, cause):
    tensors, texts = read(meta_file.SHIPPED, meta_file.FORMAT)
    meta_file.FORMAT.write(path, tensors | change, training=texts["training"])
    with pytest.raises(InputError, match=cause):
        meta_file.read_model(path)
