"""The files of a review: its page, and the JSON, the CSV and the spots beside it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from solver.batch.tables import write_csv
from solver.betting.lines import format_chips
from solver.files import atomic_write, check_writable
from solver.report.plain import dumps
from solver.review.page import review_page
from solver.review.reviewed import Record, Reviewed

PAGE, JSON, CSV = "review.html", "review.json", "review.csv"

_OF_A_HAND = (
    *("id", "site", "file", "file_line", "time", "status", "hero", "seat", "cards", "board"),
    *("pot_kind", "currency", "big_blind", "pot"),
)
_OF_A_DECISION = ("street", "action", "best", "loss_bb", "loss", "grade", "sure", "error", "reason")


def check_outputs(folder: Path) -> None:
    for name in (PAGE, JSON, CSV):
        check_writable(folder / name)


def _csv_rows(hands: Sequence[Record]) -> Iterator[Record]:
    """A row for each decision, and one for a hand that has none."""
    for hand in hands:
        # As text, since a number in a cell keeps only seven digits.
        amounts = {key: hand[key] and format_chips(hand[key]) for key in ("big_blind", "pot")}
        facts = {key: hand[key] for key in (*_OF_A_HAND, "spot")} | amounts
        decisions = sorted(hand["decisions"] + hand["ungraded"], key=lambda each: each["step"])
        for decision in decisions or [{"reason": hand["reason"]}]:
            sure = str(decision["sure"]).lower() if "sure" in decision else None
            yield facts | decision | {"sure": sure}


def _write(path: Path, content: bytes) -> None:
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:
            return
    with atomic_write(path) as file:
        file.write(content)


def write_reports(folder: Path, reviewed: Sequence[Reviewed], report: Record) -> Path:
    """`report` is the JSON of those hands. The CSV is last, as a spreadsheet may hold it open."""
    for hand in reviewed:
        if hand.spot_file and hand.grading and hand.grading.spot:
            _write(folder / hand.spot_file, hand.grading.spot.encode())
    _write(folder / JSON, f"{dumps(report)}\n".encode())
    _write(folder / PAGE, review_page(reviewed, report))
    write_csv(folder / CSV, (*_OF_A_HAND, *_OF_A_DECISION, "spot"), _csv_rows(report["hands"]))
    return folder / PAGE
