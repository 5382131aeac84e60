"""The algorithms that an evaluation compares, and the names they go by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from metalearn import models
from metalearn.minimizers import VARIANTS
from metalearn.models import Model
from solver.engine.rules import RULES, check_updates
from solver.errors import InputError, quoted, suggest

# The paper's six baselines as it ran them, then the two alternating rules that it left out.
BASELINES = ("cfr", "cfr+", "pcfr", "pcfr+", "dcfr:simultaneous", "spcfr+", "dcfr", "dcfr+")


@dataclass(frozen=True)
class Contender:
    label: str
    algorithm: str
    updates: str
    model: Model | None = None


def choose(game: str, names: str | None, paths: Sequence[str]) -> list[Contender]:
    """`names` has commas between; `dcfr:simultaneous` sets the updates. `paths` replace models.

    Several models of one algorithm are all entered, each under its file's name.
    """
    given: dict[str, dict[str, Model]] = {}
    for path in paths:
        model = models.load(path)
        models.check_game(model, path, game)
        given.setdefault(model.config.algorithm, {})[path] = model
    if names is not None:
        labels = [word.strip().lower() for word in names.split(",") if word.strip()]
    elif given:
        labels = [*(VARIANTS[name].counterpart for name in given), "dcfr+", *given]
    else:
        labels = [*BASELINES, *VARIANTS]
    if not labels:
        raise InputError("algorithms: the list is empty; write it like cfr+,npcfr")
    chosen = [found for label in dict.fromkeys(labels) for found in _named(game, label, given)]
    for algorithm in given.keys() - {contender.algorithm for contender in chosen}:
        raise InputError(
            f"model {next(iter(given[algorithm]))}: it was trained as {algorithm}; "
            f"add {algorithm} to --algorithms"
        )
    return chosen


def _named(game: str, label: str, given: dict[str, dict[str, Model]]) -> list[Contender]:
    name, colon, updates = label.partition(":")
    if name not in RULES and name not in VARIANTS:
        hint = suggest(name, [*RULES, *VARIANTS])
        raise InputError(f"algorithms: {quoted(name)} cannot be evaluated; {hint}")
    usual = RULES[name].updates if name in RULES else VARIANTS[name].updates
    how = check_updates(updates if colon else None, usual)
    if name in RULES:
        return [Contender(label, name, how)]
    own = given.get(name) or {name: models.load_for(game, name)}
    if len(own) == 1:
        return [Contender(label, name, how, *own.values())]
    stems = [Path(path).stem for path in own]
    titles = stems if len(set(stems)) == len(stems) else list(own)
    return [
        Contender(f"{label} ({title})", name, how, model)
        for title, model in zip(titles, own.values(), strict=True)
    ]
