"""PioSOLVER's tree configs: `#Key#Value` settings, perhaps followed by a script."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeVar

from solver.betting import build_tree
from solver.betting.lines import line_to
from solver.betting.tree import CHANCE, Tree
from solver.errors import InputError, in_field, quoted
from solver.formats.draft import Draft, trimmed_lines
from solver.formats.pio_script import Script
from solver.poker.cards import parse_board
from solver.ranges import read_range
from solver.spot.sizes import STREETS, Size, parse_size_list
from solver.spot.values import chips, from_percent, number, share

T = TypeVar("T")

# Settings that mean something only when their switch is on. The switch is what gets reported.
_SWITCHED = re.compile(
    r"cap(mode|perstreet)?|mergesimilarbetsthreshold|unified\w+afterraise|icm\.(?!enabled).*"
)
_OFF = ("", "false", "0")


class _Config:
    """The settings of a file. Reading one takes it out, so what is left was not honoured."""

    def __init__(self, text: str) -> None:
        self.left: dict[str, tuple[str, str, int]] = {}
        for line, content in trimmed_lines(text):
            if match := re.fullmatch(r"#([\w.]{1,60})#(.*)", content):
                key, value = match[1], match[2].strip()
                if self.left.setdefault(key.lower(), (key, value, line))[1] != value:
                    raise InputError(f"line {line}: {key} is given twice; keep one")

    def take(self, key: str, parse: Callable[[str], T]) -> T | None:
        _, value, line = self.left.pop(key.lower(), (key, "", 0))
        with in_field(f"line {line}: {key}"):
            return parse(value) if value else None

    def is_on(self, key: str) -> bool:
        return bool(self.take(key, _boolean))

    def unused(self) -> list[str]:
        return [
            key if value.lower() == "true" else f"{key} {quoted(value)}"
            for name, (key, value, _) in self.left.items()
            if value.lower() not in _OFF and not _SWITCHED.fullmatch(name)
        ]


def read_pio(text: str, draft: Draft) -> None:
    config = _Config(text)
    has_sizes = any(name.endswith("size") and "config" in name for name in config.left)
    _read_spot(config, draft)
    script = Script(text, draft)
    for key, name in (("board", "Board"), ("pot", "Pot"), ("stack", "EffectiveStacks")):
        if draft.get(key) is None:
            raise InputError(f"{name} is missing; add a line #{name}#...")
    for key, name in (("oop", "Range0"), ("ip", "Range1")):
        if draft.get(key) is None:
            draft.notes.append(f"{name} is empty, so {key.upper()} has every hand")
    _read_sizes(config, draft)

    if script.added and has_sizes and script.is_outdated():
        draft.ignored.append("add_line (the tree is built from the settings and your changes)")
    elif script.added:
        script.impose_tree(has_sizes)
        # The rows already show what these settings did.
        tree_settings = r"force|cap|merge|useunified|minimum|removedlines|extralines"
        config.left = {k: v for k, v in config.left.items() if not re.match(tree_settings, k)}
    _read_removals(config, draft)
    draft.ignored += config.unused()


def _read_spot(config: _Config, draft: Draft) -> None:
    config.take("TreeBuilding", str)
    config.take("Type", _no_limit)
    found = {
        "board": config.take("Board", _board),
        "oop": config.take("Range0", read_range),
        "ip": config.take("Range1", read_range),
        "pot": config.take("Pot", chips),
        "stack": config.take("EffectiveStacks", chips),
    }
    draft.keys.update({key: value for key, value in found.items() if value is not None}, chip=1)
    rate = config.take("Rake.Fraction", str)
    cap = config.take("Rake.Cap", number)
    if config.is_on("Rake.Enabled"):
        with in_field("Rake.Fraction"):
            draft.keys["rake"] = {"rate": share(rate or 0, most=1), "cap": cap}
        if cap == 0:
            draft.notes.append("Rake.Cap is 0, so no rake is taken")


def _read_sizes(config: _Config, draft: Draft) -> None:
    if threshold := config.take("AllinThreshold", _percent):
        draft.keys["allin_threshold"] = min(from_percent(threshold), 1.0)
    # Despite its name this one is a percentage too.
    limit = config.take("AddAllinOnlyIfLessThanThisTimesThePot", _percent)
    allin = [] if limit == 0 else [str(Size("a") if limit is None else Size("a", limit=limit))]
    sizes = {
        street: {
            "oop": _read_menu(config, f"{street.title()}Config", allin),
            "ip": _read_menu(config, f"{street.title()}ConfigIP", allin),
        }
        for street in STREETS
    }
    # OOP's first action of the solve has two boxes. Either may be the one that is filled in.
    first = sizes["flop"]["oop"]
    lead = first.pop("donk")
    if first["bet"] and lead and lead != first["bet"]:
        draft.ignored.append("FlopConfig.DonkBetSize (OOP's flop bets are FlopConfig.BetSize)")
    first["bet"] = first["bet"] or lead
    draft.keys["sizes"] = sizes


def _read_menu(config: _Config, prefix: str, allin: list[str]) -> dict[str, Any]:
    added = allin if config.is_on(f"{prefix}.AddAllin") else []

    def read_list(name: str, key: str) -> list[str]:
        sizes = config.take(f"{prefix}.{key}", lambda text: parse_size_list(text, name))
        return [*map(str, sizes), *added] if sizes else []

    menu = {"bet": read_list("bet", "BetSize"), "raise": read_list("raise", "RaiseSize")}
    if not prefix.endswith("IP"):
        menu["donk"] = read_list("donk", "DonkBetSize")
    if config.is_on(f"{prefix}.Dont3bet"):
        menu["3bet"] = []
    return menu


def _read_removals(config: _Config, draft: Draft) -> None:
    """Turn the forced bets and `RemovedLines`, which name no sizes, into lines of the tree."""
    patterns = re.split(r"\\n|;", config.take("RemovedLines", str) or "")
    if config.is_on("ForceOOPBet"):
        patterns.append("Check")
    if config.is_on("ForceIPBet"):
        patterns += ["Bet", "Check, Check"]
    if not (patterns := [pattern for pattern in patterns if pattern.strip()]):
        return
    tree = build_tree(draft.spot())
    removed = draft.keys.setdefault("remove_lines", [])
    for pattern in dict.fromkeys(patterns):
        nodes = _matching(tree, [word.strip().lower() for word in pattern.split(",")])
        removed += [line_to(tree, node) for node in nodes]
        if not nodes and pattern != "Bet":
            draft.ignored.append(f"RemovedLines {quoted(pattern.strip())} (no such line)")


def _matching(tree: Tree, words: list[str]) -> list[int]:
    """The nodes that a line in words leads to, where `bet` and `raise` stand for every size."""
    reached = [0]
    for word in words:
        verbs = (word, "allin") if word in ("bet", "raise") else (word,)
        nodes = (tree.nodes[index] for index in reached)
        nodes = (tree.nodes[node.children[0]] if node.kind == CHANCE else node for node in nodes)
        reached = [
            child
            for node in nodes
            for child in node.children
            if word and tree.nodes[child].action.partition(" ")[0] in verbs
        ]
    return reached


def _boolean(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise InputError(f"{quoted(text)} is neither True nor False; write one of them")
    return text.lower() == "true"


def _percent(text: str) -> float:
    return number(text.removesuffix("%"))


def _board(text: str) -> str:
    parse_board(text)
    return text


def _no_limit(text: str) -> None:
    if text.lower() != "nolimit":
        raise InputError(f"{quoted(text)} trees are not supported; give a NoLimit one")
