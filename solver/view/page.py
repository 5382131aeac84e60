"""Write a solve's page, with as many streets as fit its size limit."""

from __future__ import annotations

import math
import random
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from solver.betting.lines import join
from solver.console import ProgressBar
from solver.errors import InputError
from solver.files import StrPath, atomic_write, check_writable
from solver.spot.sizes import STREETS
from solver.view.description import describe
from solver.view.document import ASSETS, document, pack
from solver.view.streets import pack_street

if TYPE_CHECKING:
    from solver.results.solution import Solution

MAX_BYTES = 20_000_000

_SCRIPTS = ("model", "state", "filter", "grid", "charts", "line", "strategy", "ranges", "explorer")
_ASSETS = [ASSETS / f"{name}.html" for name in ("page", "dialogs")]
_ASSETS += [ASSETS / f"{name}.css" for name in ("page", "tabs", "phone")]
_ASSETS += [ASSETS / f"{name}.js" for name in (*_SCRIPTS, "main")]
_SAMPLE = 48  # betting rounds to pack before their mean size may rule a street out
_ROOM_FOR_NOTE = 300

Blocks = dict[str, dict[str, str]]


class _TooLarge(Exception):
    def __init__(self, size: float) -> None:
        self.size = size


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
    with ProgressBar(f"Packing the {name}", len(deals)) as bar:
        for count, (line, card) in enumerate(deals, 1):
            block, first, more = pack_street(solution, start := join(line, card), blocks["boards"])
            blocks["streets"][start] = block
            following += more
            runouts[line] |= {key: first[key] for key in ("player", "actions")}
            runouts[line]["cards"][card] = {
                "frequencies": first["frequencies"],
                "equity": first["sides"][0]["meanEquity"],
                "ev": first["sides"][0]["meanEv"],
            }
            size += _size(start, block)
            expected = size * len(deals) / count
            if size > room or (count >= _SAMPLE and expected > 1.5 * room):
                raise _TooLarge(expected)
            bar.advance()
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
    data: dict[str, Any] = describe(solution) | {"boards": {}, "runouts": {}, "leftOut": ""}
    block, _, chances = pack_street(solution, "", data["boards"])
    data["streets"] = {"": block}

    def size() -> int:
        return len(document(title, _ASSETS, data)) + _ROOM_FOR_NOTE

    if size() > limit:
        raise InputError(f"--max-size: the first street alone needs {_megabytes(size())}; raise it")
    quality = solution.quality
    to_come = list(STREETS[len(solution.spot.cards) - 2 :])
    while chances:
        name, missing = to_come[0], f"Left out: the {' and '.join(to_come)}"
        if name == "river" and quality.stored_streets is not None:
            data["leftOut"] = f"{missing}, which {quality.method.holder} does not hold."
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
