"""A spot's tournament in words, for the terminal and the pages."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

from solver.betting.lines import ev_decimals
from solver.spot.values import plain_number

if TYPE_CHECKING:
    from solver.spot import Spot

_LISTED = 10  # a final table is listed whole


def list_text(amounts: Sequence[float], most: int | None = None) -> str:
    """As a spot reads it, with `4x5` for four times 5. Past `most` entries it is cut short."""
    entries = []
    for amount, equal in itertools.groupby(map(plain_number, amounts)):
        count = len(list(equal))
        entries += [f"{count}x{amount}"] if count > 2 else [str(amount)] * count
    if most is not None and len(entries) > most:
        entries[most - 1 : -1] = ["..."]
    return ", ".join(entries)


def premium_text(premium: float) -> str:
    return f"{premium:+z.1%}"


def stake_facts(spot: Spot) -> list[tuple[str, str]]:
    """What the tournament makes of this pot, as headings and text. In chips there are none."""
    if spot.risk_premium is None:
        return []
    oop, ip = map(premium_text, spot.risk_premium)
    return [
        ("Pot's worth", f"{spot.pot_worth:.{ev_decimals(spot.pot_worth)}f} in prizes"),
        ("Risk premium", f"OOP {oop}, IP {ip}"),
    ]


def tournament_facts(spot: Spot) -> list[tuple[str, str]]:
    """The tournament as it was read, and then its `stake_facts`."""
    if (icm := spot.icm) is None:
        return []
    stacks = "OOP {}, IP {}".format(*map(plain_number, icm.stacks))
    if icm.curves:
        facts = [("ICM", "curves of {:,} and {:,} points".format(*map(len, icm.curves)))]
    else:
        error = f"off by at most {icm.error:.2g}" if icm.error else "exact"
        facts = [
            ("ICM", f"{icm.players:,} players left; prize equities are {error}"),
            ("Payouts", list_text(icm.payouts[: icm.players], _LISTED)),
        ]
        stacks += f"; others {list_text(icm.others, _LISTED)}" if icm.others else ""
    facts.append(("Stacks", stacks))
    if any(icm.bounties):
        facts.append(("Bounties", "{} on OOP, {} on IP".format(*map(plain_number, icm.bounties))))
    return facts + stake_facts(spot)


def stacks_after(spot: Spot, spent: Sequence[float]) -> list[float]:
    """The chips that each player really has left. In a tournament not all of them can be bet."""
    behind = spot.icm.stacks if spot.icm else (spot.stack, spot.stack)
    return [chips - gone for chips, gone in zip(behind, spent, strict=True)]
