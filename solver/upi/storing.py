"""The commands that write and open saves, which are those of `metacfr solve --save`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

import solver
from solver.betting.lines import format_chips
from solver.errors import InputError, quoted
from solver.files import SIGNATURE, check_writable, has_signature
from solver.formats.pio_save import config_in_save
from solver.poker.cards import CARD_NAMES
from solver.poker.names import PLAYER_NAMES
from solver.ranges import read_range
from solver.results.quality import method_in
from solver.spot import Spot
from solver.storage.saves import read_header
from solver.upi.loaded import LoadedTree
from solver.upi.parts import Part
from solver.upi.places import INCOMPLETE
from solver.upi.rebuilding import make_whole
from solver.upi.session import Session, command
from solver.upi.strategies import Fixed, from_locks
from solver.upi.vectors import vector

# Of the `upi` entry in a save's header, which holds what a session has beside its solve.
VERSION = 2  # which adds the parts; a save without any is written as version 1
_SWITCHES = ("rake.enabled", "icm.enabled")


def _path_and_mode(words: Sequence[str], modes: Sequence[str]) -> tuple[str, str]:
    """pious sends a path with spaces in it unquoted. The first mode is the default."""
    if len(words) > 1 and words[-1].lower() in modes:
        return " ".join(words[:-1]), words[-1].lower()
    if len(words) > 1 and "." in words[-2] and words[-1].isidentifier():
        raise InputError(f"{quoted(words[-1])} is not one of {', '.join(modes)}")
    return " ".join(words), modes[0]


@command
def dump_tree(session: Session, path: str, *size: str) -> list[str]:
    path, kept = _path_and_mode((path, *size), ("full", "no_rivers", "no_turns"))
    tree = session.tree
    check_writable(path)  # before what may be a long solve
    alerts = make_whole(session) if kept == "full" else []
    solve = tree.solve(current=True)
    edits = {node: edit.strategy.tolist() for node, edit in tree.edits.items()}
    beside = {"version": 1, "info": session.info, "edits": edits}
    if tree.parts:
        beside |= {"version": VERSION, "parts": [part.to_plain() for part in tree.parts]}
    if tree.changed:
        beside["spot"] = tree.locked_spot().to_dict()
    solver.save(solve, path, small=kept != "full", extra={"upi": beside})
    return [*alerts, "dump_tree ok!"]


def _header(path: str) -> tuple[Spot, dict[str, Any], dict[str, Any]]:
    """The spot that was solved, the facts of its solve, and what was saved beside it."""
    if not has_signature(path) and config_in_save(path):
        raise InputError(
            f"{path} is a save of PioSOLVER's, whose format is not public; solve its config again "
            "with `metacfr solve FILE --save NEW`, and load that"
        )
    spot, facts = read_header(path)
    beside = facts.get("extra", {}).get("upi", {})
    if beside.get("version", VERSION) > VERSION:
        raise InputError(f"{path} was written by a newer metacfr-upi; upgrade metacfr")
    waiting = Spot.from_dict(beside["spot"]) if "spot" in beside else spot
    info = beside.get("info") or _with_stakes(_info_lines(spot), waiting)
    return spot, facts, beside | {"info": info, "spot": waiting}


def _info_lines(spot: Spot) -> list[str]:
    """For a save that has none of its own."""
    settings = {
        "Type": "NoLimit",
        "Range0": spot.oop,
        "Range1": spot.ip,
        "Board": " ".join(CARD_NAMES[card] for card in spot.cards),
        "Pot": format_chips(spot.pot),
        "EffectiveStacks": format_chips(spot.stack),
    }
    return [f"#{key}#{value}" for key, value in settings.items()]


def _with_stakes(info: list[str], spot: Spot) -> list[str]:
    """Clients learn of rake and ICM only from these lines, so they must be those of the tree."""
    stakes = []
    if spot.rake.rate:
        cap = min(spot.rake.cap, spot.pot + 2 * spot.stack)  # Pio always has one
        stakes += ["Rake.Enabled#True", f"Rake.Fraction#{spot.rake.rate!r}"]
        stakes += [f"Rake.Cap#{format_chips(cap)}"]
    if spot.icm:
        stakes.append("ICM.Enabled#True")
    if spot.icm and spot.icm.payouts:
        lists = {"Payouts": spot.icm.payouts, "Stacks": (*spot.icm.stacks, *spot.icm.others)}
        stakes += [f"ICM.{key}#" + r"\n".join(map(format_chips, lists[key])) for key in lists]
    replaced = {line.split("#")[0].lower() for line in stakes}

    def holds(line: str) -> bool:
        key, _, value = line.lower().removeprefix("#").partition("#")
        return key not in replaced and not (key in _SWITCHES and value.strip() == "true")

    return [*filter(holds, info), *(f"#{line}" for line in stakes)]


@command
def load_tree(session: Session, path: str, *how: str) -> None:
    session.require_idle()
    path, mode = _path_and_mode((path, *how), ("auto", "full", "fast"))
    spot, facts, beside = _header(path)
    saved: Any
    if mode != "fast" and facts.get("resumable") and not method_in(facts).estimated:
        saved = solver.resume(path, threads=session.threads or None, max_memory=session.max_memory)
    else:
        saved = solver.load(path, threads=session.threads or None)
    tree = LoadedTree(spot, session.options(session.limits(spot.pot)), saved)
    tree.facts = facts
    tree.parts = [Part.from_plain(plain, tree.root) for plain in beside.get("parts", ())]
    if (changed := beside["spot"]) is not spot:
        tree.spot = changed.replace(locks=())
        tree.locks = from_locks(spot, tree.root, changed.locks)
    for node, strategy in beside.get("edits", {}).items():
        tree.edits[node] = Fixed(tree.root.find(node), np.array(strategy))
    ranges = {player: read_range(getattr(spot, player)) for player in PLAYER_NAMES}
    board = [CARD_NAMES[card] for card in spot.cards]
    session.keys = {**ranges, "board": board, "pot": spot.pot, "stack": spot.stack}
    session.loaded, session.info = tree, beside["info"]


@command
def show_metadata(session: Session, path: str, *more: str) -> list[str]:
    spot, facts, beside = _header(" ".join((path, *more)))
    root, stack = LoadedTree(spot, {}).root, format_chips(round(spot.stack))
    whole = facts.get("rivers", True) and not method_in(facts).estimated
    block = root.block("" if whole else INCOMPLETE)
    info = _with_stakes(beside["info"], beside["spot"])
    return [*block, stack, *map(vector, spot.weights), *info, "show_metadata ok!"]


@command
def show_save_version(session: Session, path: str, *more: str) -> list[str]:
    _header(path := " ".join((path, *more)))
    with open(path, "rb") as file:
        file.seek(len(SIGNATURE))
        return [str(int.from_bytes(file.read(4), "little"))]
