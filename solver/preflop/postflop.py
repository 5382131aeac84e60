"""What follows the flop: the betting that values it, and that a line's `Spot` is given."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from solver.errors import InputError, quoted
from solver.spot import Spot
from solver.spot.tree_rules import RULE_KEYS
from solver.spot.values import is_blank, mapping

# The keys of a spot file with which the network's flops were searched. A change needs new data.
POSTFLOP: dict[str, Any] = {
    "sizes": {
        "flop": {"bet": "33%,75%", "raise": "50%"},
        "turn": {"bet": "75%", "raise": "60%"},
        "river": {"bet": "50%,125%", "raise": "a"},
    },
    "raise_cap": 2,
    "force_allin": 0.2,
    "add_allin": 1.0,
}
CHECKDOWN: dict[str, Any] = {"sizes": {"bet": "", "raise": ""}}
_KEYS = ("sizes", "chip", *(key for key in RULE_KEYS if not key.endswith("_lines")))


def parse_postflop(value: object) -> str | dict[str, Any]:
    """`play`, `checkdown`, or the keys of a spot file that give the betting."""
    if is_blank(value):
        return "play"
    if isinstance(value, Mapping):
        plain = Spot.from_dict({"board": "2c3c4c", **mapping(value, _KEYS)}).to_dict()
        return {key: item for key, item in plain.items() if key in _KEYS}
    if (word := str(value).strip().lower()) not in ("play", "checkdown"):
        raise InputError(
            f"{quoted(value)} is not known; give play, checkdown, or the sizes of a spot file, "
            "as in {sizes: {bet: 50%, raise: 3x}}"
        )
    return word


def betting_keys(postflop: str | dict[str, Any]) -> dict[str, Any]:
    if isinstance(postflop, dict):
        return postflop
    return CHECKDOWN if postflop == "checkdown" else POSTFLOP | {"chip": 0.01}
