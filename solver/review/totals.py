"""A review's sums, from the records of its hands. Only a grade that is sure is held against one."""

from __future__ import annotations

import collections
import math
from collections.abc import Iterator, Mapping, Sequence

from solver.play.hand import STREETS
from solver.preflop.seats import SEAT_NAMES
from solver.review.records import GRADES, OK, PARTLY, SKIPPED
from solver.review.reviewed import ERRORS, POTS, Record

SPLITS = {"street": "Street", "seat": "Seat", "pot": "Kind of pot", "error": "Kind of error"}
_SEATS = (*SEAT_NAMES[:3], "UTG3", "UTG4", *SEAT_NAMES[3:])
_ORDERS = {"street": STREETS, "seat": _SEATS, "pot": POTS, "error": ERRORS}


def counts(statuses: Mapping[str, int], duplicates: int) -> Record:
    each = {status: statuses.get(status, 0) for status in (OK, PARTLY, SKIPPED)}
    return {"hands": sum(each.values()), **each, "duplicates": duplicates}


def groups_of(hand: Record, decision: Record) -> dict[str, str | None]:
    """The row that a decision is in, for each of the `SPLITS`."""
    own = {"street": decision["street"], "error": decision["error"]}
    return own | {"seat": hand["seat"], "pot": hand["pot_kind"]}


def _sums(decisions: Sequence[Record], hands: int) -> Record:
    loss = math.fsum(decision["loss_bb"] for decision in decisions)  # the same in any order
    return {
        "decisions": len(decisions),
        "errors": sum(decision["grade"] != GRADES[0] for decision in decisions),
        "loss_bb": loss,
        "loss_bb_per_100": 100 * loss / hands if hands else None,
    }


def _split(name: str, sure: Sequence[tuple[Record, Record]], hands: int) -> Iterator[Record]:
    groups = collections.defaultdict(list)
    for hand, decision in sure:
        groups[groups_of(hand, decision)[name]].append(decision)
    return ({"name": row, **_sums(groups[row], hands)} for row in _ORDERS[name] if row in groups)


def summary(hands: Sequence[Record], duplicates: int) -> Record:
    """A hand in which nothing could be graded is not one of the hundred in `loss_bb_per_100`."""
    rated = sum(hand["status"] == OK or bool(hand["decisions"]) for hand in hands)
    graded = [(hand, decision) for hand in hands for decision in hand["decisions"]]
    sure = [(hand, decision) for hand, decision in graded if decision["sure"]]
    unsure = [decision["loss_bb"] for _, decision in graded if not decision["sure"]]
    money = collections.defaultdict[str, list[float]](list)
    for hand, decision in sure:
        if not hand["tournament"]:  # chips of different levels do not add up to anything
            money[hand["currency"]].append(decision["loss"])
    return {
        **counts(collections.Counter(hand["status"] for hand in hands), duplicates),
        "rated_hands": rated,
        **_sums([decision for _, decision in sure], rated),
        "loss": {currency: round(math.fsum(losses), 6) for currency, losses in money.items()},
        "grades": {grade: sum(d["grade"] == grade for _, d in sure) for grade in GRADES},
        "unsure": len(unsure),
        "unsure_loss_bb": math.fsum(unsure),
        "ungraded": sum(len(hand["ungraded"]) for hand in hands),
        **{f"by_{name}": list(_split(name, sure, rated)) for name in SPLITS},
    }


def cost(hand: Record) -> tuple[float, float]:
    """A key that sorts the costliest hand first."""
    return -hand["sure_loss_bb"], -hand["loss_bb"]


def money_text(currency: str, amount: float) -> str:
    return f"{currency}{amount:,.2f}" if currency else f"{amount:,.2f} in the file's money"
