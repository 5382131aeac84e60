"""The trees that TexasSolver's versions build from the same commands."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solver.betting.builder import distinct_decisions
from solver.betting.moves import Stakes, legal_moves, size_list
from solver.errors import InputError, in_field, quoted, suggest
from solver.formats.draft import Command, Draft
from solver.poker.names import PLAYER_NAMES
from solver.spot.sizes import STREETS, Size, parse_size_list
from solver.spot.values import chips, number, whole_number

# The console program, the GUI of the last release, and the GUI since June 2022.
VERSIONS = ("console", "v0.2.0", "master")
TREE_COMMANDS = (
    "set_pot",
    "set_effective_stack",
    "set_bet_sizes",
    "set_allin_threshold",
    "set_raise_limit",
)
_KINDS = ("bet", "raise", "donk", "allin")
_CONSOLE_LIMIT, _GUI_LIMIT = 4, 3  # bets and raises on a street


def parse_version(value: object) -> str:
    name = str(value).strip().lower()
    if name not in VERSIONS:
        raise InputError(f"texassolver: unknown version {quoted(value)}; {suggest(name, VERSIONS)}")
    return name


@dataclass(frozen=True)
class TreeSettings:
    """What `build_tree` reads, with TexasSolver's defaults."""

    pot: float = 10.0
    stack: float = 20.0
    pot_when_stack_set: float = 10.0
    threshold: float = 0.67
    raise_limit: int | None = None
    lists: dict[tuple[str, str, str], tuple[Size, ...]] = field(default_factory=dict)

    @property
    def behind(self) -> float:
        """TexasSolver stores the stack with half of the pot that it has seen so far added."""
        return self.stack + (self.pot_when_stack_set - self.pot) / 2

    def after(self, command: Command) -> TreeSettings:
        if command.name == "set_pot":
            return replace(self, pot=chips(command.argument))
        if command.name == "set_effective_stack":
            return replace(self, stack=chips(command.argument), pot_when_stack_set=self.pot)
        if command.name == "set_allin_threshold":
            if (threshold := number(command.argument)) > 2:
                raise InputError(f"{threshold:g} is not a fraction; write one such as 0.67")
            return replace(self, threshold=threshold)
        if command.name == "set_raise_limit":
            return replace(self, raise_limit=whole_number(command.argument, least=1))
        words = re.findall(r"[^\s,;]+", command.argument.lower())
        if len(words) < 3:
            raise InputError("give a player, a street and a kind, as in oop,flop,bet,50")
        for word, choices in zip(words, (PLAYER_NAMES, STREETS, _KINDS), strict=False):
            if word not in choices:
                raise InputError(f"unknown word {quoted(word)}; {suggest(word, choices)}")
        player, street, kind = words[:3]
        return replace(self, lists=self.lists | {(player, street, kind): _sizes(words[3:])})


def _sizes(words: list[str]) -> tuple[Size, ...]:
    """Percentages, in which an `x` is still to be given its version's meaning."""
    sizes = []
    for word in words:
        if not re.fullmatch(r"[0-9.]+[%x]?|a|allin", word):
            raise InputError(
                f"bad size {quoted(word)}; TexasSolver's sizes are percentages, such as 50"
            )
        if not re.fullmatch(r"[0.]+", word):  # a size of 0 gives no bet
            (size,) = parse_size_list(word.replace("x", "%"), "bet", typed=False)
            sizes.append(size._replace(unit="x") if word.endswith("x") else size)
    return tuple(sizes)


def set_tree(tree: TreeSettings, draft: Draft) -> None:
    """Give the draft the rules of the version that the user chose, or else of the likeliest."""
    multiples = [size for sizes in tree.lists.values() for size in sizes if size.unit == "x"]
    from_gui = tree.raise_limit is not None or bool(multiples)
    version = draft.texassolver or ("v0.2.0" if from_gui else "console")
    draft.keys.update(_rules(tree, draft, version))
    if multiples:
        size = multiples[0]
        draft.notes.append(
            f"{size} is {_percent(size, version)} of the pot, as in TexasSolver's "
            f"{'console' if version == 'console' else 'GUI'}, and not a multiple of the bet"
        )
    if version == "console" and tree.raise_limit not in (None, _CONSOLE_LIMIT):
        draft.ignored.append(f"set_raise_limit (the console always uses {_CONSOLE_LIMIT})")
    for (player, street, kind), listed in tree.lists.items():
        if kind == "donk" and listed and (player == "ip" or street == "flop"):
            draft.ignored.append(f"{player},{street},donk (TexasSolver never uses it either)")
    _say_if_inexact(draft)
    if draft.texassolver is None:
        # A file without the GUI's marks may still be run by a console built from master.
        tree = tree if from_gui else replace(tree, raise_limit=_CONSOLE_LIMIT)
        _say_version(tree, draft, version)


def _say_if_inexact(draft: Draft) -> None:
    """TexasSolver holds 12.2% as slightly less, so that 12.2% of 250 rounds down and not up."""
    spot = draft.spot()
    for line, state, moves in distinct_decisions(spot):
        stakes = Stakes(spot, state)
        for size in size_list(spot, state)[1]:
            if size.unit != "%":
                continue
            theirs = math.floor(float(np.float32(size.value)) / 100 * stakes.pot + 0.5)
            ours = stakes.total_for(size)
            if state.faced + theirs != ours < stakes.most and stakes.wager(ours) in moves:
                draft.notes.append(
                    f"{stakes.wager(ours).label} {f'after {line}' if line else 'at the root'} is "
                    "rounded up from a half, and rounding error may make TexasSolver's a chip less"
                )
                return


def _say_version(tree: TreeSettings, draft: Draft, version: str) -> None:
    others = [other for other in VERSIONS if _differ(draft, _rules(tree, draft, other))]
    if others:
        draft.notes.append(
            f"assumed TexasSolver {version}; for the different tree of {' or '.join(others)}, "
            f"add --texassolver {others[-1]}"
        )


def _differ(draft: Draft, rules: dict[str, Any]) -> bool:
    """Whether the draft's tree would be another under these rules."""
    if rules.items() <= draft.keys.items():
        return False
    spot, other = draft.spot(), replace(draft, keys=draft.keys | rules).spot()
    return any(
        legal_moves(other, state)[0] != moves for _, state, moves in distinct_decisions(spot)
    )


def _percent(size: Size, version: str) -> Size:
    if size.unit != "x":
        return size
    return Size("%", size.value if version == "console" else round(100 * size.value, 9))


def _rules(tree: TreeSettings, draft: Draft, version: str) -> dict[str, Any]:
    with in_field("pot"):
        pot = chips(draft.get("pot"))
    with in_field("stack"):
        stack = chips(draft.get("stack"))
    # TexasSolver counts half the pot as already committed, and master also as part of the stack.
    exact = stack if "stack" in draft.changes else tree.behind
    limit = tree.threshold * (exact + pot / 2 if version == "master" else exact) - pot / 2
    sizes: dict[str, Any] = {street: {player: {} for player in PLAYER_NAMES} for street in STREETS}
    for street in STREETS:
        for player in PLAYER_NAMES:
            allin = ["a"] if (player, street, "allin") in tree.lists else []
            for kind in _KINDS[: 3 if player == "oop" and street != "flop" else 2]:
                listed = tree.lists.get((player, street, kind), ())
                sizes[street][player][kind] = [str(_percent(s, version)) for s in listed] + allin
    wagers = _CONSOLE_LIMIT if version == "console" else tree.raise_limit or _GUI_LIMIT
    return {
        "sizes": sizes,
        "raise_cap": wagers - 1,
        # Totals are whole chips, so any limit below one chip turns every size into all-in.
        "allin_threshold": min(max(limit, 0.5) / stack, 1.0),
        "short_raises": "drop" if version == "master" else "keep",
    }
