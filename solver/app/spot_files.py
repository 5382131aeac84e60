"""Files into the form, and the form as a file."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Sequence

from solver.app.folder import Folder
from solver.app.forms import file_record
from solver.app.origins import keep_origin
from solver.app.settings import read_options
from solver.errors import InputError
from solver.files import StrPath, read_text
from solver.formats.converting import spot_text
from solver.formats.pio_save import config_in_save
from solver.formats.reading import read_spot_file
from solver.ranges import format_range, read_range
from solver.report.plain import Record
from solver.results.quality import METHODS, SEARCH
from solver.spot import Spot
from solver.spot.yaml_text import comments

# A spot file has no key for these, so they go in a comment. No note starts in this way.
_SETTINGS_MARK = "#: app 1 "
_SETTINGS_ROW = re.compile(rf"^{_SETTINGS_MARK}(.*)", re.MULTILINE)


def _flags(options: Record, method: str | None) -> str:
    flags = [f"--{name} {value}" for name, value in options.items() if name != "isomorphism"]
    flags += ["--no-isomorphism"] * (options.get("isomorphism") is False)
    return " ".join(flags + ["--fast"] * (method == SEARCH.name))


def yaml_of(
    spot: Spot, notes: Sequence[str], name: str, options: Record, method: str | None
) -> str:
    head = comments(notes)
    if flags := _flags(options, method):
        head += comments([f"Only the app reads the next row. Give `metacfr solve` these: {flags}"])
    if name or options or method:
        row = json.dumps({"name": name, "options": options, "method": method}, ensure_ascii=False)
        row = "".join(mark if mark.isprintable() else json.dumps(mark)[1:-1] for mark in row)
        head += f"{_SETTINGS_MARK}{row}\n"
    return head + spot_text(spot)


def _settings_in(text: str) -> Record:
    if not (row := _SETTINGS_ROW.search(text)):
        return {}
    try:
        kept = json.loads(row[1])
        method = kept["method"] if kept["method"] in METHODS else None
        options = read_options(kept["options"])
        return {"title": str(kept["name"]), "options": options, "method": method}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"the row that starts {_SETTINGS_MARK.strip()!r} is damaged; mend it or remove it"
        ) from None


def read_form(folder: Folder, name: str, path: StrPath, *, ranges: bool = False) -> Record:
    """With `ranges`, a file that holds only a range gives its text as `range`."""
    try:
        record = file_record(name, read_spot_file(path))
    except InputError:
        with contextlib.suppress(InputError):
            if ranges:
                weights, notes = read_range(read_text(path))
                return {"name": name, "range": format_range(weights), "notes": notes}
        raise
    try:
        text = read_text(path)
    except InputError:  # a save of PioSOLVER's, or the name of a ready spot
        text = config_in_save(path) or ""
    origin = keep_origin(folder, name, text) if text else None
    return record | {"origin": origin} | _settings_in(text)
