"""What was assumed in a review, with the notes that differ only by their figures made one."""

from __future__ import annotations

import collections
import functools
import re
from collections.abc import Iterable

from solver.review.reviewed import Record

_FIGURE = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?)(?![\w-])")
_LISTING = re.compile(r"([^:]+: )(.+; .+)\.")

Wording = tuple[str, ...]  # the text around a note's figures


@functools.lru_cache(maxsize=4096)
def _points(note: str) -> dict[Wording, list[str]]:
    """A note that lists several things, as in `It differs: a; b.`, makes a point of each."""
    listing = _LISTING.fullmatch(note)
    texts = [f"{listing[1]}{item}." for item in listing[2].split("; ")] if listing else [note]
    return {tuple(parts[::2]): parts[1::2] for parts in map(_FIGURE.split, texts)}


def _span(figures: Iterable[str]) -> str:
    least, *_, most = sorted([*figures] * 2, key=float)
    return least if float(least) == float(most) else f"{least} to {most}"


def assumptions(hands: Iterable[Record]) -> list[tuple[str, int]]:
    """Each with its count of hands, the commonest first. A figure that varies is a span."""
    counts = collections.Counter[Wording]()
    figures = collections.defaultdict[Wording, list[list[str]]](list)
    for notes, count in collections.Counter(tuple(hand["notes"]) for hand in hands).items():
        points = [point for note in notes for point in _points(note).items()]
        counts.update(dict.fromkeys(dict(points), count))
        for wording, own in points:
            figures[wording].append(own)
    merged = []
    for wording, count in counts.most_common():
        spans = [*map(_span, zip(*figures[wording], strict=True)), ""]
        merged.append(("".join(a + b for a, b in zip(wording, spans, strict=True)), count))
    return merged
