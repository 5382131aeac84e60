"""Every algorithm by name. The command line reads this for its help, so it loads no library."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from solver.errors import InputError

SMOOTH_STEP = 2.0  # eta of SPCFR+, for regrets in pots against a range that sums to 1


def _discount(exponent: float, offset: float = 1.0, lag: int = 1) -> Callable[[Any], Any]:
    return lambda t: (t - lag) ** exponent / ((t - lag) ** exponent + offset)


class Ramp(NamedTuple):
    """A power that moves evenly with the iteration, and is level after the horizon."""

    start: float
    end: float
    horizon: int = 1000

    def __call__(self, t: Any) -> Any:
        return self.start + (self.end - self.start) * t.clip(max=self.horizon) / self.horizon


class Discount(NamedTuple):
    """`_discount` for any real power. Iteration 1 has no regret to discount."""

    power: float | Ramp
    offset: float = 1.0
    lag: int = 1

    def __call__(self, t: Any) -> Any:
        t = (t - self.lag).clip(min=1)
        power = self.power(t) if isinstance(self.power, Ramp) else self.power
        small = t ** -abs(power)  # its reciprocal could overflow
        above, below = small ** (power < 0), small ** (power > 0)
        return above / (above + self.offset * below)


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
    # Zhang, McAleer and Sandholm, 2024: HS-DCFR(30) and HS-PCFR+(30), for a run of 1,000 iterations
    "hs-dcfr": dict(
        power=Ramp(30, 25), positive=Discount(Ramp(1, 4)), negative=Discount(Ramp(-1, -3))
    ),
    "hs-pcfr+": dict(power=Ramp(30, 25), mode="predictive", floor=0.0),
}
# A preflop table sums its average's weights in float32, where a steeper power would overflow.
MOST_TABLE_POWER = 6
TABLE_RULES = tuple(name for name, rule in CLASSIC.items() if not isinstance(rule["power"], Ramp))
NETWORKS = ("noa", "noa+", "npcfr", "npcfr+", "snpcfr", "snpcfr+")  # in `metalearn.paper`
ALGORITHMS = ("meta", *CLASSIC, *NETWORKS)
UPDATES = ("alternating", "simultaneous")


def check_updates(updates: str | None, default: str) -> str:
    if updates is not None and updates not in UPDATES:
        raise InputError(f"updates: {updates!r} is not known; choose from {', '.join(UPDATES)}")
    return updates or default
