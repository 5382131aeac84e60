"""The public way to write a rule for the compiled kernels. It is plain data, so a save holds it."""

from __future__ import annotations

import math
import numbers
from typing import Any

from solver.engine.algorithms.catalog import ALGORITHMS, Discount, Ramp, check_updates
from solver.engine.algorithms.classic import Rule, Schedule
from solver.engine.kernels.records import DISCOUNTED, PREDICTIVE
from solver.errors import InputError, quoted

_LARGEST_POWER = 1000
Power = float | tuple[float, float]  # a constant, or the two ends of a ramp


def check_name(name: Any) -> str:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise InputError(f"name: {quoted(name)} is not a name; give a word such as 'mine'")
    if name.lower() in ALGORITHMS:
        raise InputError(f"name: {name} is a built-in algorithm; choose another name")
    return name


def check_power(field: str, value: Any, least: float = -_LARGEST_POWER) -> float:
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not real or not least <= value <= _LARGEST_POWER:
        raise InputError(
            f"{field}: {quoted(value)} is not a number from {least} to {_LARGEST_POWER}"
        )
    return float(value)


def _plain(field: str, value: Any, least: float = -_LARGEST_POWER) -> Any:
    if isinstance(value, tuple | list) and len(value) == 2:
        return [check_power(field, end, least) for end in value]
    return check_power(field, value, least)


def coefficient_rule(
    name: str,
    *,
    alpha: Power | None = None,
    beta: Power | None = None,
    gamma: Power = 1,
    plus: bool = False,
    predictive: bool = False,
    offset: float = 1,
    horizon: int = 1000,
    updates: str = "alternating",
) -> Rule:
    """A rule of the family of discounted and predictive CFR, for hold'em or any other game.

    After iteration t, positive regret is multiplied by `t**alpha / (t**alpha + offset)` and
    negative regret likewise with `beta`; None leaves it whole. `plus` drops negative regret, and
    `predictive` expects the last regret to come again. Iterate t enters the average with weight
    `t**gamma`. A pair for a power moves evenly from the one to the other over `horizon` iterations.
    """
    if isinstance(horizon, bool) or not isinstance(horizon, numbers.Integral) or int(horizon) < 1:
        raise InputError(f"horizon: {quoted(horizon)} is not a whole number of at least 1")
    if plus and beta is not None:
        raise InputError("beta: a plus rule keeps no negative regret; drop beta or plus")
    recipe: dict[str, Any] = {
        "name": check_name(name),
        "alpha": None if alpha is None else _plain("alpha", alpha),
        "beta": None if beta is None else _plain("beta", beta),
        "gamma": _plain("gamma", gamma, least=0),
        "plus": bool(plus),
        "predictive": bool(predictive),
        "offset": check_power("offset", offset, least=0),
        "horizon": int(horizon),
        "updates": check_updates(updates, "alternating"),
    }

    def power(field: str) -> float | Ramp:
        value = recipe[field]
        return Ramp(value[0], value[1], int(horizon)) if isinstance(value, list) else value

    def discount(field: str, lag: int = 1) -> Schedule:
        whole = recipe[field] is None or not recipe["offset"]
        return 1.0 if whole else Discount(power(field), recipe["offset"], lag)

    return Rule(
        name,
        power=power("gamma"),
        mode=PREDICTIVE if predictive else DISCOUNTED,
        updates=recipe["updates"],
        positive=discount("alpha"),
        negative=discount("beta"),
        floor=0.0 if plus else -math.inf,
        carry=discount("alpha", lag=0),
        recipe=recipe,
    )
