"""Write a solve's page, with as many streets as fit its size limit."""

from __future__ import annotations

import json
import math
import random
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from solver.errors import InputError
from solver.files import StrPath, atomic_write, check_writable
from solver.poker.names import DRAWS, MADE_HANDS
from solver.results.rounds import join
from solver.spot.sizes import STREETS
from solver.view.document import ASSETS, document, pack
from solver.view.streets import WEIGHT_DECADES, ev_decimals, pack_street
from solver.view.tally import tally

if TYPE_CHECKING:
    from solver.results.solution import Solution

MAX_BYTES = 20_000_000

_SCRIPTS = ("model.js", "grid.js", "charts.js", "line.js", "strategy.js", "ranges.js", "main.js")
_ASSETS = [ASSETS / name for name in ("page.html", "page.css", "tabs.css", *_SCRIPTS)]
_SAMPLE = 48  # betting rounds to pack before their mean size may rule a street out
_MAX_CURVE_POINTS = 1000
_ROOM_FOR_NOTE = 300

Blocks = dict[str, dict[str, str]]


class _TooLarge(Exception):
    def __init__(self, size: float) -> None:
        self.size = size


def _curve(solution: Solution) -> list[tuple[int, float]]:
    """Exploitability in percent of the pot, by iteration."""
    measured = {iteration: chips for iteration, _, chips in solution.checks}
    measured |= dict(enumerate(solution.trace or (), 1))
    points = sorted(measured.items())[:: 1 + len(measured) // _MAX_CURVE_POINTS]
    kept = dict(points) | {solution.iterations: solution.exploitability}
    return [(int(i), float(f"{100 * chips / solution.spot.pot:.4g}")) for i, chips in kept.items()]


def _plain(value: object) -> str:
    """A value of a spot file as it would be typed."""
    if isinstance(value, dict):
        return "\n".join(f"{key}: {_inline(part)}" for key, part in value.items())
    if isinstance(value, list):
        return "\n".join(map(_inline, value))
    return str(value).replace(",", ", ")  # so that a range wraps between hands


def _inline(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace('"', "")


def spot_facts(spot: dict[str, Any]) -> list[tuple[str, str]]:
    """A spot's dictionary as headings and text."""
    names = {"oop": "OOP", "ip": "IP"}
    return [
        (names.get(key, key.replace("_", " ").capitalize()), _plain(value))
        for key, value in spot.items()
        if key != "version"
    ]


def _description(solution: Solution) -> dict[str, Any]:
    solved = [
        ("Algorithm", solution.algorithm),
        ("Iterations", f"{solution.iterations:,}"),
        ("Exploitability", f"{solution.exploitability_pct:.3g}%"),
    ]
    return {
        "headline": solved,
        "about": spot_facts(solution.spot.to_dict()) + solved,
        "notes": list(solution.notes),
        "curve": _curve(solution),
        "decimals": ev_decimals(solution.spot.pot),
        "weightDecades": WEIGHT_DECADES,
        "madeHands": MADE_HANDS,
        "draws": DRAWS,
        "leftOut": "",
    }


def _size(key: str, block: str) -> int:
    return len(key) + len(block) + len('"":"",')


def _next_street(
    solution: Solution, name: str, chances: list[str], room: int
) -> tuple[Blocks, list[str]]:
    """The blocks after every card at the lines `chances`, and the chance lines that follow them."""
    deals = [(line, card) for line in chances for card in solution.at(line).cards]
    random.Random(0).shuffle(deals)  # so that the first few are a fair sample
    blocks: Blocks = {"streets": {}, "boards": {}}
    runouts: dict[str, dict[str, Any]] = defaultdict(lambda: {"cards": {}})
    following, size = [], 0
    with tally(f"Packing the {name}", len(deals)) as advance:
        for count, (line, card) in enumerate(deals, 1):
            block, first, more = pack_street(solution, join(line, card), blocks["boards"])
            blocks["streets"][first["line"]] = block
            following += more
            runouts[line]["actions"] = first["actions"]
            runouts[line]["cards"][card] = {
                "frequencies": first["frequencies"],
                "equity": first["sides"][0]["meanEquity"],
                "ev": first["sides"][0]["meanEv"],
            }
            size += _size(first["line"], block)
            expected = size * len(deals) / count
            if size > room or (count >= _SAMPLE and expected > 1.5 * room):
                raise _TooLarge(expected)
            advance()
    blocks["runouts"] = {line: pack(cards) for line, cards in runouts.items()}
    size = sum(_size(*item) for group in blocks.values() for item in group.items())
    if size > room:
        raise _TooLarge(size)
    return blocks, following


def _megabytes(size: float) -> str:
    """Rounded up to two digits."""
    step = 10 ** (math.floor(math.log10(size)) - 1)
    return f"{math.ceil(size / step) * step / 1e6:,g} MB"


def write_page(solution: Solution, out: StrPath, max_bytes: int | None = None) -> list[str]:
    """Write the page, of at most `max_bytes`, and return notes on the streets that it left out."""
    check_writable(out)
    limit = MAX_BYTES if max_bytes is None else max_bytes
    title = f"{solution.spot.board} · metacfr"
    data: dict[str, Any] = _description(solution) | {"boards": {}, "runouts": {}}
    block, _, chances = pack_street(solution, "", data["boards"])
    data["streets"] = {"": block}

    def size() -> int:
        return len(document(title, _ASSETS, data)) + _ROOM_FOR_NOTE

    if size() > limit:
        raise InputError(f"--max-size: the first street alone needs {_megabytes(size())}; raise it")
    to_come = list(STREETS[len(solution.spot.cards) - 2 :])
    while chances:
        name, missing = to_come[0], f"Left out: the {' and '.join(to_come)}"
        if name == "river" and solution.stored_streets is not None:
            data["leftOut"] = f"{missing}, which a small save does not hold."
            break
        try:
            blocks, chances = _next_street(solution, name, chances, limit - size())
        except _TooLarge as error:
            data["leftOut"] = (
                f"{missing}. The {name} needs a page of about {_megabytes(size() + error.size)}; "
                "raise --max-size to include it."
            )
            break
        for group, added in blocks.items():
            data[group] |= added
        del to_come[0]

    with atomic_write(out) as file:
        file.write(document(title, _ASSETS, data))
    return [data["leftOut"]] if data["leftOut"] else []
