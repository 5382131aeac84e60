"""PioSOLVER's tree configs: `#Key#Value` settings, perhaps followed by a script."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from solver.betting.builder import distinct_decisions
from solver.errors import InputError, in_field, quoted
from solver.formats.draft import Draft, commands, trimmed_lines
from solver.formats.pio_edits import Editor, pio_sizes, split_edits
from solver.formats.pio_script import Script
from solver.poker.cards import parse_board
from solver.ranges import read_range
from solver.spot.amounts import GAP
from solver.spot.icm import parse_payouts, parse_stacks
from solver.spot.sizes import STREETS, Size
from solver.spot.values import chips, from_percent, number, share, whole_number

T = TypeVar("T")

# Settings that mean something only when their switch is on. The switch is what gets reported.
_SWITCHED = re.compile(r"unified\w+afterraise|icm\.(?!enabled).*")
_SHOWN_BY_ROWS = re.compile(r"useunified|minimum|(flop|turn|river)config")
_ICM_FORMAT = "Pio ICM structure"
_OFF = ("", "false", "0")


class _Config:
    """The settings of a file. Reading one takes it out, so what is left was not honoured."""

    def __init__(self, text: str) -> None:
        self.left: dict[str, tuple[str, str, int]] = {}
        # A script that solves many times may repeat the settings, as a label for each save.
        first_solve = next((each.line for each in commands(text) if each.name == "go"), math.inf)
        for line, content in trimmed_lines(text):
            if match := re.fullmatch(r"#([\w.]{1,60})#(.*)", content):
                key, value = match[1], match[2].strip()
                earlier = self.left.setdefault(key.lower(), (key, value, line))[1]
                if earlier != value and not (line > first_solve and key.lower() == "board"):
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
    _read_icm(config, draft)
    script = Script(text, draft)
    for key, name in (("board", "Board"), ("pot", "Pot"), ("stack", "EffectiveStacks")):
        if draft.get(key) is None:
            raise InputError(f"{name} is missing; add a line #{name}#...")
    for key, name in (("oop", "Range0"), ("ip", "Range1")):
        if draft.get(key) is None:
            draft.notes.append(f"{name} is empty, so {key.upper()} has every hand")

    # What is said about the settings does not hold for a tree that comes from the rows.
    settings = replace(draft, keys=dict(draft.keys), notes=[], ignored=[], unmet=[])
    _read_sizes(config, settings)
    _read_limits(config, settings)
    settings.unmet += _read_edits(config, settings)
    if script.added and not (has_sizes and script.is_outdated()):
        script.impose_tree(settings if has_sizes else None)
        config.left = {k: v for k, v in config.left.items() if not _SHOWN_BY_ROWS.match(k)}
    else:
        draft.keys.update(settings.keys)
        if script.added:
            draft.unmet.append("add_line (the tree is built from the settings and your changes)")
        elif script.removed:
            draft.keys.setdefault("remove_lines", []).extend(row.line for row in script.removed)
        draft.notes += settings.notes
        draft.ignored += settings.ignored
        draft.unmet += settings.unmet
        _say_if_ip_4bets(draft)
    draft.unmet += config.unused()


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
        if cap == 0 and not draft.changes.keys() & {"rake", "rake_cap"}:
            draft.notes.append("Rake.Cap is 0, so no rake is taken")


def _read_icm(config: _Config, draft: Draft) -> None:
    if not config.is_on("ICM.Enabled") or "icm" in draft.changes:
        return
    if (form := config.take("ICM.ICMFormat", str) or _ICM_FORMAT).lower() != _ICM_FORMAT.lower():
        draft.unmet.append(f"ICM.Enabled (its format is {quoted(form)})")
        return
    icm: dict[str, Any] = {}
    for key, flag, parse in (("Payouts", "payouts", _payouts), ("Stacks", "stacks", _stacks)):
        if flag in draft.changes:
            continue
        if (found := config.take(f"ICM.{key}", parse)) is None:
            draft.unmet.append(f"ICM.Enabled (it has no ICM.{key})")
            return
        icm |= found
    draft.keys["icm"] = icm
    if "oop" in icm:
        draft.notes.append("ICM.Stacks is read as the chips behind of OOP, IP and then the others")


def _items(text: str) -> list[str]:
    """A list has a backslash and an n between its items. Blanks stay, but for those at its end."""
    items = [item.strip() for item in re.split(r"(?:\\+r)*\\+n|\\+r", text)]
    while items and not items[-1]:
        items.pop()
    return items


def _payouts(text: str) -> dict[str, Any]:
    if not all(payouts := _items(text)):
        raise InputError(f"it has {GAP}")
    return {"payouts": parse_payouts(payouts)}


def _stacks(text: str) -> dict[str, Any]:
    if not all((stacks := _items(text))[:2]):
        raise InputError(f"it has {GAP}")
    return parse_stacks(stacks[:2] + [stack for stack in stacks[2:] if stack and number(stack)])


def _read_sizes(config: _Config, draft: Draft) -> None:
    if threshold := config.take("AllinThreshold", _percent):
        draft.keys["allin_threshold"] = min(from_percent(threshold), 1.0)
    # Despite its name this one is a percentage too.
    limit = config.take("AddAllinOnlyIfLessThanThisTimesThePot", _percent)
    allin = [] if limit == 0 else [str(Size("a") if limit is None else Size("a", limit=limit))]
    unified = _read_unified_raise(config, draft)
    sizes = {
        street: {
            "oop": _read_menu(config, f"{street.title()}Config", allin, unified),
            "ip": _read_menu(config, f"{street.title()}ConfigIP", allin, unified),
        }
        for street in STREETS
    }
    # OOP's first action of the solve has two boxes. Either may be the one that is filled in.
    first = sizes["flop"]["oop"]
    lead = first.pop("donk")
    if first["bet"] and lead and lead != first["bet"]:
        draft.ignored.append("FlopConfig.DonkBetSize (OOP's flop bets are FlopConfig.BetSize)")
    first["bet"] = first["bet"] or lead
    draft.keys.update(sizes=sizes, rounding="even")


def _read_unified_raise(config: _Config, draft: Draft) -> list[str]:
    if not config.is_on("UseUnifiedRaiseAfterRaise"):
        return []
    sizes = config.take("UnifiedRaiseAfterRaise", lambda text: pio_sizes(text, "raise"))
    if not sizes:
        draft.unmet.append("UseUnifiedRaiseAfterRaise (it has no UnifiedRaiseAfterRaise)")
        return []
    if "raises" in draft.changes:  # which is to replace every raise
        return []
    draft.notes.append(
        "UnifiedRaiseAfterRaise is read as the size of every raise once the hand has had one, on "
        "any street; Pio's rule is not public"
    )
    return list(map(str, sizes))


def _read_menu(
    config: _Config, prefix: str, allin: list[str], unified: list[str]
) -> dict[str, Any]:
    added = allin if config.is_on(f"{prefix}.AddAllin") else []

    def read_list(name: str, key: str) -> list[str]:
        sizes = config.take(f"{prefix}.{key}", lambda text: pio_sizes(text, name))
        return [*map(str, sizes), *added] if sizes else []

    menu = {"bet": read_list("bet", "BetSize"), "raise": read_list("raise", "RaiseSize")}
    if not prefix.endswith("IP"):
        menu["donk"] = read_list("donk", "DonkBetSize")
    if config.is_on(f"{prefix}.Dont3bet"):
        menu["3bet"] = []
    if unified:
        menu["raise_after_raise"] = [*unified, *added]
    return menu


def _read_limits(config: _Config, draft: Draft) -> None:
    """The cap on a street's bets, which counts the first, and the merging of close sizes."""
    cap = config.take("Cap", lambda text: whole_number(text, least=0))
    caps = config.take("CapPerStreet", _caps) or [cap or 0] * len(STREETS)
    mode = config.take("CapMode", _cap_mode) or "allin"
    if config.is_on("CapEnabled") and any(caps):
        raises = {street: cap - 1 for street, cap in zip(STREETS, caps, strict=True) if cap}
        draft.keys.update(raise_cap=raises, cap_mode=mode)
    threshold = config.take("MergeSimilarBetsThreshold", _percent)
    if config.is_on("MergeSimilarBets"):
        if threshold is None:
            draft.unmet.append("MergeSimilarBets (it has no MergeSimilarBetsThreshold)")
        else:
            draft.keys["merge_sizes"] = from_percent(threshold)
            draft.notes.append("MergeSimilarBets is read as merge_sizes; Pio's rule is not public")


def _read_edits(config: _Config, draft: Draft) -> list[str]:
    """Turn the hand edits and forced bets into lines, and return those that could not be."""
    edits = {
        key: [edit for name in (key, f"{key}_2") for edit in config.take(name, split_edits) or ()]
        for key in ("ExtraLines", "RemovedLines")
    }
    forced = ["Check"] * config.is_on("ForceOOPBet")
    forced += ["Bet", "Check, Check"] * config.is_on("ForceIPBet")
    if not (forced or any(edits.values())):
        return []
    editor, unmet = Editor(draft.spot()), []
    for key, ours in (("ExtraLines", "add_lines"), ("RemovedLines", "remove_lines")):
        for edit in dict.fromkeys(edits[key]):
            if lines := editor.lines(edit, add=ours == "add_lines"):
                draft.keys.setdefault(ours, []).extend(lines)
            else:
                unmet.append(f"{key} {quoted(edit)} (no such line)")
    for edit in forced:
        draft.keys.setdefault("remove_lines", []).extend(editor.lines(edit))
    return unmet


def _say_if_ip_4bets(draft: Draft) -> None:
    """Some take Dont3bet to stop IP's later raises too, and no file from Pio settles it."""
    spot = draft.spot()
    stopped = [ip.three_bet == () for _, ip in spot.sizes.menus]
    for line, state, moves in distinct_decisions(spot) if any(stopped) else ():
        if state.player and state.wagers > 2 and stopped[state.street] and len(moves) > 2:
            draft.notes.append(f"Dont3bet is read as leaving IP's 4-bets in, as after {line}")
            return


def _caps(text: str) -> list[int]:
    caps = [whole_number(word, least=0) for word in re.split(r"(?:\\+n|[\s,;])+", text) if word]
    if len(caps) != len(STREETS):
        raise InputError(f"found {len(caps)} numbers; give the flop's, turn's and river's")
    return caps


def _cap_mode(text: str) -> str:
    if text.lower() not in ("limit", "nolimit"):
        raise InputError(f"{quoted(text)} is neither Limit nor NoLimit; write one of them")
    return "limit" if text.lower() == "limit" else "allin"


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
