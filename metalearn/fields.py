"""Checks the fields of a frozen config, as they come from YAML or the command line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from solver.errors import InputError, in_field, quoted, suggest
from solver.spot.values import number, whole_number

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_COUNT = 1, 10**9  # the limits of a number that has none of its own


def check_fields(
    config: Any, choices: Mapping[str, Sequence[str]], limits: Mapping[str, tuple[float, float]]
) -> None:
    """Give each field the type that it is annotated with, or say what is wrong with it."""
    for field in fields(config):
        name, value = field.name, getattr(config, field.name)
        with in_field(name):
            if field.type == "str":
                value = _choice(value, choices[name])
            elif field.type == "bool":
                value = _flag(value)
            else:
                value = _amount(value, field.type == "int", *limits.get(name, _COUNT))
        object.__setattr__(config, name, value)


def _choice(value: Any, choices: Sequence[str]) -> str:
    if str(value).lower() not in choices:
        raise InputError(f"{quoted(value)} is not known; {suggest(value, choices)}")
    return str(value).lower()


def _flag(value: Any) -> bool:
    if str(value).lower() not in _FLAGS:
        raise InputError(f"{quoted(value)} is neither true nor false; give one of those")
    return _FLAGS[str(value).lower()]


def _amount(value: Any, whole: bool, least: float, most: float) -> float:
    amount = whole_number(value, int(least)) if whole else number(value)
    if not least <= amount <= most:
        raise InputError(f"{amount:g} is out of range; give a number from {least:g} to {most:,}")
    return amount
