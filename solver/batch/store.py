"""The folder of a batch: one result a board, each whole or absent, which is all the state."""

from __future__ import annotations

import contextlib
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solver.betting import same_game
from solver.errors import InputError
from solver.files import StrPath, atomic_write, check_writable, file_hash
from solver.report.plain import Record, dumps
from solver.solving.options import DEFAULT_TARGET
from solver.spot import Spot

FORMAT = "metacfr batch result"
VERSION = 1

_CHECKSUM = b', "checksum": '
_SAME_RESULT_OPTIONS = ("threads", "max_memory")


def _sealed(opened: bytes) -> bytes:
    return opened + _CHECKSUM + f'"{hashlib.sha256(opened).hexdigest()}"}}\n'.encode()


def seal(record: Record) -> bytes:
    """One line of JSON, whose last key is a checksum of the text before it."""
    return _sealed(dumps(record).encode().removesuffix(b"}"))


def is_sealed(text: bytes) -> bool:
    return text == _sealed(text.rpartition(_CHECKSUM)[0])


def fingerprint(spot: Spot, options: Mapping[str, Any]) -> str:
    """Changes with anything but the board that can change a result."""
    given = {key: value for key, value in options.items() if key not in _SAME_RESULT_OPTIONS}
    if not given.keys() & {"iterations", "time"} and not given.get("fast"):  # which has its own
        given.setdefault("target", DEFAULT_TARGET)
    for name in given.keys() & {"model", "value_model"}:
        given[name] = file_hash(given[name])
    described = json.dumps([spot.to_dict() | {"board": None}, given], sort_keys=True, default=repr)
    return hashlib.sha256(described.encode()).hexdigest()


def _for_tables(result: Record) -> Record:
    """Without the bulk, so that thousands of results fit in memory."""
    for node in result.get("nodes", {}).values():
        del node["strategy"]
    return result


class Store:
    def __init__(
        self, folder: StrPath, spot: Spot, options: Mapping[str, Any], saves: bool
    ) -> None:
        self.folder, self._spot, self._options, self._saves = Path(folder), spot, options, saves
        self._fingerprint = fingerprint(spot, options)
        self._same: dict[tuple[str, int], bool] = {}  # by another fingerprint and a board's length
        self.outdated = 0  # results found that are of another spot or other options
        try:
            for name in ("boards", "solves") if saves else ("boards",):
                (self.folder / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"out: cannot make the folder {error.filename}: {error.strerror}; choose another"
            ) from None
        check_writable(self._result_path("any"))

    def _result_path(self, board: str) -> Path:
        return self.folder / "boards" / f"{board}.json"

    def _save_path(self, board: str) -> Path:
        return self.folder / "solves" / f"{board}.mcfr"

    def finished(self, board: str) -> Record | None:
        """The board's result, unless it is absent, damaged, failed or out of date."""
        path = self._result_path(board)
        try:
            result = json.loads(text := path.read_bytes())
            if result["format"] == FORMAT and result["version"] > VERSION:
                raise InputError(f"out: {path} is from a newer metacfr; upgrade, or choose another")
            if not is_sealed(text) or "error" in result:
                return None
        except InputError:
            raise
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return None
        if not self._is_current(result):
            self.outdated += 1
            return None
        if self._saves and not (result["saved"] and self._save_path(board).is_file()):
            return None
        return _for_tables(result)

    def _is_current(self, result: Record) -> bool:
        """Also for a spot in other words, as when an earlier release read the same Pio config."""
        if result["fingerprint"] == self._fingerprint:
            return True
        # A tree that is the same from the river on need not be so from the flop.
        if (key := (result["fingerprint"], len(result["board"]))) not in self._same:
            self._same[key] = False
            with contextlib.suppress(InputError):
                then = Spot.from_dict(result["spot"])
                if fingerprint(then, self._options) == result["fingerprint"]:
                    self._same[key] = same_game(then, self._spot.replace(board=then.board))
        return self._same[key]

    def put(self, board: str, result: Record, save: bytes | None = None) -> Record:
        """Store a result, or `{"error": why}`. The save goes first: the result vouches for it."""
        if save is not None:
            with atomic_write(self._save_path(board)) as file:
                file.write(save)
        head = {"format": FORMAT, "version": VERSION, "fingerprint": self._fingerprint}
        result = head | {"saved": save is not None} | result
        with atomic_write(self._result_path(board)) as file:
            file.write(seal(result))
        return _for_tables(result)
