"""What `metacfr review` does with its flags."""

from __future__ import annotations

import collections
import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from solver.console import ProgressBar, say, say_compiling, say_notes
from solver.errors import quoted
from solver.formats.tournament import notes_on_flags
from solver.report.plain import dumps
from solver.review.histories import History
from solver.review.records import SKIPPED
from solver.review.run import JSON_VERSION, Progress, Review, Session
from solver.review.terminal import (
    counted,
    duplicates_sentence,
    print_review,
    printable,
    skipped_line,
)
from solver.review.totals import counts

_SAID_WARNINGS = 10
_FLOPS_IN_CHIPS = (
    "--payouts does not reach the flop, which can be searched only in chips. Decisions on the flop "
    "are graded in chips, marked as unsure, and left out of the totals."
)
_NO_TOURNAMENT = "--payouts has no effect, because none of these hands is of a tournament."


def _warn(messages: Sequence[str]) -> None:
    for message in messages[:_SAID_WARNINGS]:
        say(f"Passed over: {printable(message)}")
    if rest := messages[_SAID_WARNINGS:]:
        say(f"Passed over: {counted(len(rest), 'more file')}, which the JSON lists.")


def dry_run(paths: Sequence[str], hero: str | None, as_json: bool) -> None:
    """Each hand is printed as it is read, and none is kept."""
    warnings, statuses = list[str](), collections.Counter[str]()
    session = Session(paths, hero, warnings.append)
    for hand in session:
        if as_json:
            before = ", " if statuses else f'{{"version": {JSON_VERSION}, "hands": ['
            print(before + dumps(hand.record()), end="")
        elif hand.status == SKIPPED:
            print(f"Skipped {skipped_line(hand.record())}")
        statuses[hand.status] += 1
    _warn(warnings)
    totals = counts(statuses, session.duplicates)
    if as_json:
        print(f'], "summary": {dumps(totals)}, "warnings": {dumps(warnings)}}}')
    else:
        print(
            f"{counted(totals['hands'], 'hand')}: {totals['ok']:,} read and replayed, "
            f"{totals['skipped']:,} skipped.{duplicates_sentence(totals)}"
        )


def review(paths: Sequence[str], flags: Mapping[str, Any]) -> Review:
    run = Review(paths, flags["hero"], flags["payouts"])
    _warn(run.warnings)
    say_notes(notes_on_flags(flags))
    if run.payouts:
        read = [hand.source for hand in run.reviewed if isinstance(hand.source, History)]
        say_notes([_FLOPS_IN_CHIPS if any(each.tournament for each in read) else _NO_TOURNAMENT])
    if flags["jobs"] and flags["scheduler"]:
        say_notes(["--jobs has no effect with --scheduler: each worker thread takes a hand."])
    with contextlib.ExitStack() as stack:
        bars: list[ProgressBar] = []

        def show(now: Progress) -> None:
            if not bars:
                bars.append(stack.enter_context(ProgressBar(total=now.total)))
            bars[0].show(now.done / now.total, f"Hands: {now.done:,} of {now.total:,}")

        where = {name: flags[name] for name in ("jobs", "scheduler")}
        run.grade(flags["out"], progress=show, on_compile=say_compiling, **where)
    if run.guessed_hero is not None:
        name = quoted(run.guessed_hero)
        say_notes([f"the hero is {name}, the only player in every hand; --hero names another"])
    if run.reused:
        say(f"Already graded, in {flags['out']}: {counted(run.reused, 'hand')}.")
    page, report = run.write(flags["out"]), run.to_dict()
    if flags["as_json"]:
        print(dumps(report))
        say(f"See {page}.")
    else:
        print_review(report)
        print(f"\nSee {page}. The CSV, the JSON and the spots are beside it.")
    if run.stopped or run.failed:
        say("The same command grades the hands that are left.")
    return run
