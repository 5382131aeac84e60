"""The algorithms that an evaluation compares, and the names they go by."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from metalearn.paper import models
from metalearn.paper.games.distributions import OWN, RIVER
from metalearn.paper.models import Model
from metalearn.paper.variants import VARIANTS
from solver.efg.meta import FORMAT as GENERAL_FORMAT
from solver.efg.meta import GeneralRule
from solver.efg.own_rules import UpdateRule
from solver.efg.plugins import imported_rule, is_reference
from solver.efg.solver import game_rule
from solver.engine.algorithms.catalog import ALGORITHMS, UPDATES, check_updates
from solver.engine.algorithms.classic import RULES, Rule
from solver.engine.algorithms.meta_file import FORMAT as META_FORMAT
from solver.engine.algorithms.meta_file import read_model, shipped_rule
from solver.errors import InputError, in_field, quoted, suggest

META = "meta"
# The paper's six baselines as it ran them, then the two alternating rules that it left out.
BASELINES = ("cfr", "cfr+", "pcfr", "pcfr+", "dcfr:simultaneous", "spcfr+", "dcfr", "dcfr+")
_OWN_BASELINES = ("pdcfr+", "hs-dcfr", "hs-pcfr+")  # in place of the networks, which need training


@dataclass(frozen=True)
class Contender:
    label: str
    algorithm: str
    updates: str
    model: Model | None = None  # of a network
    rule: Rule | UpdateRule | GeneralRule | None = None  # of one that runs inside the solver


def game_of(path: str) -> str:
    if GENERAL_FORMAT.holds(path):
        return OWN
    return RIVER if META_FORMAT.holds(path) else models.load(path).config.game


def is_meta(path: str) -> bool:
    return META_FORMAT.holds(path) or GENERAL_FORMAT.holds(path)


def choose(game: str, names: str | None, paths: Sequence[str]) -> list[Contender]:
    """`names` has commas between; `dcfr:simultaneous` sets the updates. `paths` replace models.

    Several models of one algorithm are all entered, each under its file's name.
    """
    given: dict[str, list[str]] = {}
    for path in dict.fromkeys(paths):
        algorithm = META if is_meta(path) else models.load(path).config.algorithm
        given.setdefault(algorithm, []).append(path)
    if names is not None:
        labels = [_label(word.strip()) for word in names.split(",") if word.strip()]
    elif given:
        counterparts = (VARIANTS[name].counterpart for name in given if name != META)
        labels = [*counterparts, "dcfr+", *given]
    else:
        labels = [*BASELINES, *(_OWN_BASELINES if game == OWN else VARIANTS)]
    if not labels:
        raise InputError("algorithms: the list is empty; write it like cfr+,npcfr")
    chosen = []
    for label in dict.fromkeys(labels):
        own = given.get(label.partition(":")[0], [])
        if len(own) > 1:
            stems = [Path(path).stem for path in own]
            titles = stems if len(set(stems)) == len(stems) else own
            for title, path in zip(titles, own, strict=True):
                chosen.append(replace(_named(game, label, path), label=f"{label} ({title})"))
        else:
            chosen.append(_named(game, label, *own))
    for algorithm in given.keys() - {contender.algorithm for contender in chosen}:
        raise InputError(
            f"model {given[algorithm][0]}: it was trained as {algorithm}; "
            f"add {algorithm} to --algorithms"
        )
    return chosen


def _reference(label: str) -> str | None:
    """The `module:name` that a label starts with, if it is a user's rule."""
    words = label.split(":")[:2]
    built_in = words[0].lower() in ALGORITHMS or words[-1].lower() in UPDATES
    return None if built_in or not is_reference(":".join(words)) else ":".join(words)


def _label(word: str) -> str:
    return word if _reference(word) else word.lower()


def _own(game: str, label: str, reference: str) -> Contender:
    with in_field("algorithms"):
        rule = imported_rule(reference)
    if game == RIVER and isinstance(rule, UpdateRule):
        raise InputError(f"algorithms: {reference} runs in Python, so not on rivers; change --game")
    updates = label[len(reference) + 1 :] if label != reference else None
    return Contender(label, rule.name, check_updates(updates, rule.updates), rule=rule)


def _named(game: str, label: str, path: str | None = None) -> Contender:
    if reference := _reference(label):
        return _own(game, label, reference)
    name, colon, written = label.partition(":")
    updates = written if colon else None
    if name in VARIANTS:
        model = models.load_for(game, name, path)
        return Contender(label, name, check_updates(updates, VARIANTS[name].updates), model)
    if name == META and game == OWN:
        general = game_rule(META, path, updates)
        return Contender(label, name, check_updates(updates, general.updates), rule=general)
    if name == META:
        if game != RIVER:
            raise InputError(
                f"algorithms: meta plays only poker or your own games; add --game {RIVER}"
            )
        rule: Rule = shipped_rule() if path is None else read_model(path).rule
    elif name in RULES:
        rule = RULES[name]
    else:
        hint = suggest(name, [*RULES, *VARIANTS, META])
        raise InputError(f"algorithms: {quoted(name)} is not known; {hint}")
    return Contender(label, name, check_updates(updates, rule.updates), rule=rule)
