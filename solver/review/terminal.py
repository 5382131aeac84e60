"""A review in the terminal. Whatever comes from a hand history is printed as plain text."""

from __future__ import annotations

import collections
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Column, Table

from solver.review.notes import assumptions
from solver.review.records import GRADES, SKIPPED
from solver.review.reviewed import Record
from solver.review.totals import SPLITS, cost, money_text

_COSTLIEST, _LISTED = 10, 6


def printable(text: str) -> str:
    """With control characters escaped, which a terminal would otherwise obey."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def skipped_line(hand: Record) -> str:
    number = f" hand {hand['id']}:" * bool(hand["id"])
    return printable(f"{hand['file']}:{hand['file_line']}:{number} {hand['reason']}")


def duplicates_sentence(totals: Record) -> str:
    count = totals["duplicates"]
    return f" Left out: {counted(count, 'hand')} that came again." * bool(count)


def _print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], words: int) -> None:
    """The first `words` columns are text, and the rest figures."""
    columns = (
        Column(heading, justify="left" if place < words else "right", overflow="fold")
        for place, heading in enumerate(headings)
    )
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(printable, row), style="bold" if row[1] == "" else None)
    print()
    Console(highlight=False, markup=False, emoji=False).print(table)


def _print_totals(totals: Record) -> None:
    money = ", ".join(money_text(*each) for each in totals["loss"].items())
    print(
        f"\nEstimated EV lost: {totals['loss_bb_per_100']:,.1f} big blinds per 100 hands "
        f"({totals['loss_bb']:,.1f} in all{f'; {printable(money)}' * bool(money)})."
    )
    grades = ", ".join(f"{grade} {count:,}" for grade, count in totals["grades"].items())
    print(f"Decisions: {grades}.")
    if totals["unsure"] or totals["ungraded"]:
        print(
            f"Left out of the totals: {totals['unsure']:,} unsure "
            f"({totals['unsure_loss_bb']:,.1f} big blinds), {totals['ungraded']:,} not graded."
        )
    rows: list[tuple[str, ...]] = []
    for split, title in SPLITS.items():
        rows += [(title, "", "", "", "")] * bool(totals[f"by_{split}"])
        for row in totals[f"by_{split}"]:
            name = row["name"][0].upper() + row["name"][1:]
            losses = f"{row['loss_bb']:,.2f}", f"{row['loss_bb_per_100']:,.1f}"
            rows.append((f"  {name}", f"{row['decisions']:,}", f"{row['errors']:,}", *losses))
    if rows:
        _print_table(("", "Decisions", "Errors", "Loss, bb", "bb/100"), rows, words=1)


def _rounded(action: str) -> str:
    verb, _, size = action.partition(" ")
    return f"{verb} {round(float(size), 2):g}" if size else verb


def _print_costliest(hands: Sequence[Record]) -> None:
    rows: list[tuple[str, ...]] = []
    for hand in sorted(hands, key=cost):
        errors = [d for d in hand["decisions"] if d["sure"] and d["grade"] != GRADES[0]]
        if errors and len(rows) < _COSTLIEST:
            worst = max(errors, key=lambda decision: decision["loss_bb"])
            what = f"{worst['street']}: {_rounded(worst['action'])}", _rounded(worst["best"])
            loss = f"{hand['sure_loss_bb']:,.2f}"
            rows.append((hand["id"], hand["seat"], hand["cards"], *what, loss))
    if rows:
        headings = "Costliest hands", "Seat", "Cards", "Worst decision", "Best", "Loss, bb"
        _print_table(headings, rows, words=5)


def _print_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        more = [f"and {len(lines) - _LISTED:,} more, in the page"] * (len(lines) > _LISTED)
        print(f"\n{title}:", *lines[:_LISTED], *more, sep="\n  ")


def _commonest(texts: Iterable[str], noun: str) -> list[str]:
    found = collections.Counter(texts).most_common()
    return [f"{counted(count, noun)}: {printable(text)}" for text, count in found]


def print_review(report: Record) -> None:
    totals, hands = report["summary"], report["hands"]
    print(
        f"{counted(totals['hands'], 'hand')}: {totals['ok']:,} graded, {totals['partly']:,} partly "
        f"graded, {totals['skipped']:,} skipped.{duplicates_sentence(totals)}"
    )
    if totals["rated_hands"]:
        _print_totals(totals)
        _print_costliest(hands)
    assumed = [f"{counted(count, 'hand')}: {printable(text)}" for text, count in assumptions(hands)]
    _print_list("Assumed", assumed)
    reasons = (decision["reason"] for hand in hands for decision in hand["ungraded"])
    _print_list("Not graded", _commonest(reasons, "decision"))
    _print_list("Skipped", [skipped_line(hand) for hand in hands if hand["status"] == SKIPPED])
