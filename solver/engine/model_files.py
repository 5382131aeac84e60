"""Files of learned weights: safetensors, so loading one runs no code and needs no torch.

Beside its tensors a file holds texts by name. Three are added here: `format`, `version` and a
SHA-256 `checksum`.
"""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy

from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, atomic_write

Tensors = dict[str, np.ndarray]

AGAIN = "copy or train it again"


def _texts_then_tensors(texts: bytes, tensors: Tensors) -> bytes:
    named = (name.encode() + tensors[name].astype(np.float32).tobytes() for name in sorted(tensors))
    return texts + b"".join(named)


@contextlib.contextmanager
def _opened(path: StrPath) -> Iterator[Any]:
    """Whatever is wrong inside the block is reported under the file's name."""
    with in_field(f"model {path}"):
        try:
            if not Path(path).is_file():
                raise InputError("there is no such file; check the path")
            with safetensors.safe_open(path, "numpy") as file:
                yield file
        except OSError as error:
            raise InputError(f"it cannot be read ({error}); check the path") from None
        except (safetensors.SafetensorError, TypeError, AttributeError) as error:
            # The last two are how NumPy refuses a type of number that it lacks.
            raise InputError(f"it is truncated or not a model ({error}); {AGAIN}") from None


@dataclass(frozen=True)
class ModelFormat:
    name: str
    version: int
    texts: tuple[str, ...]  # the names of its own texts, which the checksum covers in this order
    stranger: str  # the error for a file of any other format
    retired: Mapping[str, str] = field(default_factory=dict)  # the error for each old version
    max_bytes: int = 1 << 30
    summed: Callable[[bytes, Tensors], bytes] = _texts_then_tensors

    def _checksum(self, tensors: Tensors, texts: Mapping[str, str]) -> str:
        joined = "".join(texts.get(name, "") for name in self.texts)
        return hashlib.sha256(self.summed(joined.encode(), tensors)).hexdigest()

    def write(self, path: StrPath, tensors: Tensors, **texts: str) -> None:
        """Write atomically. Numbers that are not finite are refused, and the old file stays."""
        tensors = {name: np.asarray(tensor, order="C") for name, tensor in tensors.items()}
        if not all(np.isfinite(tensor).all() for tensor in tensors.values()):
            raise InputError(f"training diverged, so {path} is left as it was; lower learning_rate")
        checksum = self._checksum(tensors, texts)
        texts |= {"format": self.name, "version": str(self.version), "checksum": checksum}
        with atomic_write(path) as file:
            file.write(safetensors.numpy.save(tensors, texts))

    def holds(self, path: StrPath) -> bool:
        with _opened(path) as file:
            return (file.metadata() or {}).get("format") == self.name

    @contextlib.contextmanager
    def reading(self, path: StrPath) -> Iterator[tuple[Tensors, dict[str, str]]]:
        """The checked tensors and texts. Build the model in the block, which words its errors."""
        with _opened(path) as file:
            texts, names = file.metadata() or {}, file.keys()
            if texts.get("format") != self.name:
                raise InputError(self.stranger)
            if (version := texts.get("version")) != str(self.version):
                newer = f"{quoted(version)} and this metacfr reads {self.version}; upgrade metacfr"
                raise InputError(f"its format version is {self.retired.get(str(version), newer)}")
            if Path(path).stat().st_size > self.max_bytes:
                raise InputError(f"it is over the limit of {self.max_bytes:,} bytes; {AGAIN}")
            tensors = {name: file.get_tensor(name) for name in names}
        with in_field(f"model {path}"):
            if not all(np.isfinite(tensor).all() for tensor in tensors.values()):
                raise InputError(f"it holds numbers that are not finite; {AGAIN}")
            if texts.get("checksum") != self._checksum(tensors, texts):
                raise InputError(f"it is damaged or was edited (wrong checksum); {AGAIN}")
            try:
                yield tensors, texts
            except InputError:
                raise
            except (KeyError, TypeError, ValueError, RuntimeError):
                raise InputError(f"its weights and its config do not fit; {AGAIN}") from None
