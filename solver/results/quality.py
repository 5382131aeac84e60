"""What is known of how good a result is, whichever method found it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

EXPLOITABILITY = "exploitability"


@dataclass(frozen=True, kw_only=True)
class Method:
    """What holds for every result of one way to solve."""

    name: str  # in the JSON and in saves
    title: str  # for a person
    measure: str  # what its gap, the distance from equilibrium that a run goes by, is called
    gap_key: str  # the JSON's key for that gap
    estimated: bool  # whether its gap and its first street's EVs rest on a network
    holder: str  # what a result is called that leaves later streets out
    opened: str  # what to say of a node on such a street


EXACT = Method(
    name="exact",
    title="Exact",
    measure=EXPLOITABILITY,
    gap_key="exploitability_pct",
    estimated=False,
    holder="a small save",
    opened="Solved again just now: the save leaves out the rivers.",
)
SEARCH = Method(
    name="search",
    title="Fast search",
    measure="search gap",
    gap_key="search_gap_pct",
    estimated=True,
    holder="a search",
    opened="This turn was solved just now, after the search of the flop.",
)
METHODS = {method.name: method for method in (EXACT, SEARCH)}


def method_in(facts: Mapping[str, Any]) -> Method:
    """That of a save's header or a JSON summary. An exact save names none."""
    return METHODS[facts.get("method", EXACT.name)]


class Quality(tuple[str, float]):
    """Percentages are of the starting pot's worth. As a tuple it is its `headline`."""

    method: Method
    gap_pct: float  # by the method's own measure
    exploitability_pct: float | None  # in the full game, if that was measured
    stored_streets: int | None  # if the later ones are solved when they are opened

    def __new__(
        cls,
        method: Method,
        gap_pct: float,
        exploitability_pct: float | None,
        stored_streets: int | None,
    ) -> Quality:
        exact = exploitability_pct
        headline = (method.measure, gap_pct) if exact is None else (EXPLOITABILITY, exact)
        quality = super().__new__(cls, headline)
        quality.method, quality.gap_pct = method, gap_pct
        quality.exploitability_pct, quality.stored_streets = exact, stored_streets
        return quality

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.method, self.gap_pct, self.exploitability_pct, self.stored_streets

    @property
    def headline(self) -> tuple[str, float]:
        """The name and the figure of the best measure that is known."""
        return self[0], self[1]
