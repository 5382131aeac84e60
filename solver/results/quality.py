"""What is known of how good a result is, whichever method found it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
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
    opened="This turn was solved just now, to keep to what the search promised each hand.",
)
METHODS = {method.name: method for method in (EXACT, SEARCH)}


def method_in(facts: Mapping[str, Any]) -> Method:
    """That of a save's header or a JSON summary. An exact save names none."""
    return METHODS[facts.get("method", EXACT.name)]


@dataclass(frozen=True, kw_only=True)
class Quality:
    """Percentages are of the starting pot's worth. It unpacks and indexes as its `headline`."""

    method: Method
    gap_pct: float  # by the method's own measure
    exploitability_pct: float | None  # in the full game, if that was measured
    stored_streets: int | None  # if the later ones are solved when they are opened

    @property
    def headline(self) -> tuple[str, float]:
        """The name and the figure of the best measure that is known."""
        if self.exploitability_pct is not None:
            return EXPLOITABILITY, self.exploitability_pct
        return self.method.measure, self.gap_pct

    def __iter__(self) -> Iterator[Any]:
        return iter(self.headline)

    def __getitem__(self, index: int) -> Any:
        return self.headline[index]
