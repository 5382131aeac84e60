"""The status of a solve, which its process tells the server and the server tells the page."""

from __future__ import annotations

from solver.report.plain import Record
from solver.results.quality import EXACT, Method


def quality_record(method: Method, gap_pct: float | None) -> Record:
    """All that the page needs to say how good a solve is, whichever method it has."""
    about = {"title": method.title, "measure": method.measure, "estimated": method.estimated}
    return about | {"gap_pct": gap_pct}


FIRST_STATUS: Record = {
    "state": "starting",
    "method": None,
    "quality": quality_record(EXACT, None),
    "algorithm": None,
    "bits": None,
    "iterations": 0,
    "seconds": 0,
    "exploitability_pct": None,
    "search_gap_pct": None,
    "target": None,
    "done": 0,
    "stopped": None,
    "curve": [],
    "notes": [],
    "compiling": False,
    "verifying": None,
    "resumable": False,
    "saved": False,
    "file": None,
    "error": None,
}
