"""Every algorithm by name. The command line reads this for its help, so it loads no library."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from solver.errors import InputError

SMOOTH_STEP = 2.0  # eta of SPCFR+, for regrets in pots against a range that sums to 1


def _discount(exponent: float, offset: float = 1.0, lag: int = 1) -> Callable[[Any], Any]:
    return lambda t: (t - lag) ** exponent / ((t - lag) ** exponent + offset)


# The coefficients of each classic rule. `classic.Rule` says what they mean.
CLASSIC: dict[str, dict[str, Any]] = {
    # Zinkevich, Johanson, Bowling and Piccione, 2007
    "cfr": dict(power=0, updates="simultaneous"),
    # Tammelin, 2014
    "cfr+": dict(power=1, floor=0.0),
    # Brown and Sandholm, 2019
    "lcfr": dict(power=1, gain=lambda t: t),
    "dcfr": dict(power=2, positive=_discount(1.5), negative=0.5),
    # Xu, Li, Fu, Fu and Xing, 2022
    "dcfr+": dict(power=4, positive=_discount(1.5, offset=1.5), floor=0.0),
    # Farina, Kroer and Sandholm, 2021, with the linear average of the paper that we implement
    "pcfr": dict(power=0, mode="predictive", updates="simultaneous"),
    "pcfr+": dict(power=1, mode="predictive", floor=0.0),
    # Xu, Li, Liu, Fu, Fu, Xing and Cheng, 2024
    "pdcfr+": dict(
        power=5, mode="predictive", positive=_discount(2.3), floor=0.0, carry=_discount(2.3, lag=0)
    ),
    # Farina, Grand-Clement, Kroer, Lee and Luo, 2023: regret <- project(regret + gain * r),
    # and the strategy projects the same step again
    "spcfr+": dict(power=1, mode="smooth", gain=SMOOTH_STEP),
}
NETWORKS = ("noa", "noa+", "npcfr", "npcfr+", "snpcfr", "snpcfr+")  # in `metalearn.paper`
ALGORITHMS = ("meta", *CLASSIC, *NETWORKS)
UPDATES = ("alternating", "simultaneous")


def check_updates(updates: str | None, default: str) -> str:
    if updates is not None and updates not in UPDATES:
        raise InputError(f"updates: {updates!r} is not known; choose from {', '.join(UPDATES)}")
    return updates or default
