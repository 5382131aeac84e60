"""Reports over turns that each cost a solve. A card is kept as soon as it is worked out."""

from __future__ import annotations

from solver.app.store import Store, digest
from solver.report.plain import Record


def _name(status: Record, line: str) -> str:
    """A report holds for one strategy, so a solve that goes on starts another."""
    return f"{status['key']}-{digest([status['iterations'], line])}"


def read_report(store: Store, status: Record, line: str) -> Record:
    """What `questions.runouts` has given at `line`, by the actions after the card."""
    return store.read("report", _name(status, line)).get("decisions", {})


def add_cards(store: Store, status: Record, line: str, after: str, answer: Record) -> None:
    with store.changing():
        decisions = read_report(store, status, line)
        cards = decisions.get(after, {}).get("cards", {}) | answer["cards"]
        decisions[after] = answer | {"cards": cards}
        store.write("report", _name(status, line), {"line": line, "decisions": decisions})
