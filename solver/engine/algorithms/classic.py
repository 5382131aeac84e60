"""The classic update rules, each a few coefficients for the one traversal."""

from __future__ import annotations

import difflib
import functools
import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from solver.engine.algorithms.averaging import shares
from solver.engine.algorithms.catalog import CLASSIC, Ramp
from solver.engine.algorithms.minimizer import Algorithm, new_table
from solver.engine.kernels.records import (
    DISCOUNTED,
    LANES,
    PREDICTIVE,
    SHORT_SHIFT,
    SMOOTH,
    TASK,
    Tables,
)
from solver.engine.program import as_records
from solver.engine.traverser import Traverser
from solver.errors import InputError

# Where a regret is exactly zero, card removal leaves about 1e-16, which must not pick an action.
NOISE = 1e-13
_BLOCK = 64  # iterations whose tasks are written at once

Schedule = float | Callable[[np.ndarray], np.ndarray]  # a constant or a function of t = 1, 2, ...


@dataclass(frozen=True, eq=False)
class Rule(Algorithm):
    """With r the instantaneous regret of iteration t,

        regret <- max(regret * (positive if regret > 0 else negative) + gain * r, floor).

    The next strategy is proportional to the positive part of the regret or, for a predictive rule,
    of `carry * regret + r`. Iterate t enters the average with weight t ** power.
    """

    name: str
    power: float | Ramp
    mode: int = DISCOUNTED
    updates: str = "alternating"
    positive: Schedule = 1.0
    negative: Schedule = 1.0
    gain: Schedule = 1.0
    floor: Schedule = -math.inf
    carry: Schedule = 1.0
    lead: int = 0  # 1 if, when updates alternate, OOP's average takes the iterate after each
    recipe: dict[str, Any] | None = None  # the arguments of `coefficient_rule`, if that made it

    compiled = True

    @functools.cached_property
    def tables(self) -> int:  # type: ignore[override]
        return 3 if self.mode >= PREDICTIVE else 2

    @functools.cached_property
    def layer(self) -> np.ndarray:
        """Rows of weights for the kernel. A classic rule has none."""
        return np.zeros((0, LANES))

    def blend(self, t: np.ndarray) -> np.ndarray:
        return shares(self.power, t)

    def coefficient(self, name: str, t: np.ndarray) -> np.ndarray | float:
        schedule = getattr(self, name)
        return schedule(t) if callable(schedule) else schedule

    def fill(self, tasks: np.ndarray, t: np.ndarray) -> None:
        """Write the coefficients of consecutive iterations `t[:, None]` into their tasks."""
        tasks["mode"], tasks["blend"] = self.mode, self.blend(t)[..., None]
        for name in ("positive", "negative", "gain", "floor", "carry"):
            tasks[name] = self.coefficient(name, t)

    def schedule(self, alternating: bool, done: int, count: int) -> np.ndarray:
        """The tasks of the `count` iterations after the first `done`."""
        pieces = [
            _block(self, alternating, block)[max(done - start, 0) : done + count - start]
            for block in range(done // _BLOCK, (done + count - 1) // _BLOCK + 1)
            for start in [block * _BLOCK]
        ]
        tasks = as_records(np.concatenate(pieces), TASK).reshape(count, -1)
        if alternating and not self.lead:
            for name in ("blend", "blend_dither"):
                tasks[name][:-1, 1, 0] = tasks[name][1:, 0, 0]
            tasks["blend"][-1, 1, 0] = 0
            tasks["reach"][0, 0, 0] = True
        return tasks.reshape(-1)

    def start(self, traverser: Traverser, alternating: bool, dtype: DTypeLike) -> Minimizer:
        return Minimizer(traverser, self, alternating, dtype)


class Minimizer:
    """The `Learner` of a rule."""

    def __init__(self, traverser: Traverser, rule: Rule, alternating: bool, dtype: DTypeLike):
        self.traverser, self.rule, self.alternating = traverser, rule, alternating
        layout = traverser.layout
        assert layout.pooled or not rule.pooled  # kernels check no bounds
        regret, average = new_table(traverser, dtype), new_table(traverser, dtype)
        policy = regret if rule.tables == 2 else new_table(traverser, dtype)
        self.tables = Tables(policy, regret, average, rule.layer.astype(layout.real, "C"))
        if rule.mode == SMOOTH:
            layout.fill_uniform(regret)
        for key, locked in layout.locked.items():
            for table in (policy, average):
                layout.write(table, *key, np.maximum(locked, 0))

    def advance(self, done: int, count: int) -> None:
        schedule = _early_schedule if done + count <= _BLOCK else Rule.schedule
        self.traverser.run(self.tables, schedule(self.rule, self.alternating, done, count))


_early_schedule = functools.lru_cache(maxsize=256)(Rule.schedule)  # which nobody may change


def _preset(name: str, mode: str = "discounted", **coefficients: Any) -> Rule:
    modes = {"discounted": DISCOUNTED, "predictive": PREDICTIVE, "smooth": SMOOTH}
    return Rule(name, mode=modes[mode], **coefficients)


RULES = {name: _preset(name, **preset) for name, preset in CLASSIC.items()}


def classic_rule(name: str | Rule, offered: Collection[str] = RULES) -> Rule:
    """The rule of that name. If there is none, the error lists the `offered` names."""
    if isinstance(name, Rule) and not name.pooled:
        return name
    if isinstance(name, str) and name.lower() in RULES:
        return RULES[name.lower()]
    near = difflib.get_close_matches(str(name).lower(), offered, 1)
    hint = f" (did you mean {near[0]}?)" if near else ""
    raise InputError(f"algorithm: {name!r} is not known{hint}; choose from {', '.join(offered)}")


def _dither(t: np.ndarray, stride: float) -> np.ndarray:
    """Evenly spread rounding offsets, so that small steps are not lost in the 16-bit store."""
    return (t * stride % 1 * (1 << SHORT_SHIFT)).astype(np.int32)


def write_tasks(rule: Rule, alternating: bool, done: int, count: int) -> np.ndarray:
    """`[iteration, task]`. A player's strategy is averaged when its reach goes down the tree.

    With alternating updates OOP's reach goes down in IP's turn, when it is already the next
    iterate; `schedule` makes up for that at both ends, unless the rule wants that lead.
    """
    t = np.arange(done + 1.0, done + count + 1)
    tasks = np.zeros((count, 2 if alternating else 1), TASK)
    rule.fill(tasks, t[:, None])
    tasks["dither"] = _dither(t, math.sqrt(2))[:, None]
    tasks["blend_dither"] = _dither(t, (1 + math.sqrt(5)) / 2)[:, None, None]
    tasks["noise"] = NOISE
    tasks["value"] = np.eye(2) if alternating else True
    tasks["reach"] = tasks["value"][..., ::-1]
    return tasks


@functools.lru_cache(maxsize=256)
def _block(rule: Rule, alternating: bool, block: int) -> np.ndarray:
    return write_tasks(rule, alternating, block * _BLOCK, _BLOCK).view(np.uint8)  # copies faster
