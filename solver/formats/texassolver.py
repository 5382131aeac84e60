"""TexasSolver's command files."""

from __future__ import annotations

import math
import re
from typing import Any

from solver.errors import InputError, in_field, quoted, suggest
from solver.formats.draft import Command, Draft, commands
from solver.formats.texas_tree import TREE_COMMANDS, TreeSettings, set_tree
from solver.poker.cards import COMBOS, parse_board
from solver.poker.names import PLAYER_NAMES
from solver.ranges import read_range
from solver.spot.values import number, whole_number

_SMALLEST_WEIGHT = 0.005
_SIX = 4  # the rank
_OUTPUT_COMMANDS = ("set_print_interval", "set_dump_rounds", "dump_result")
_SOLVE_COMMANDS = ("set_thread_num", "set_accuracy", "set_max_iteration", "set_use_isomorphism")
_GAME_COMMANDS = (*TREE_COMMANDS, "set_board", "set_range_oop", "set_range_ip", "build_tree")
_COMMANDS = (*_GAME_COMMANDS, *_SOLVE_COMMANDS, *_OUTPUT_COMMANDS, "start_solve")


def read_texassolver(text: str, draft: Draft) -> None:
    tree = _run(text, draft)
    for key, name in (("board", "set_board"), ("oop", "set_range_oop"), ("ip", "set_range_ip")):
        if draft.get(key) is None:
            raise InputError(f"{name} is missing; add it before start_solve")
    _check_cards(draft)
    _set_stakes(tree, draft)
    set_tree(tree, draft)


def _run(text: str, draft: Draft) -> TreeSettings:
    """Run the commands in order, and return the tree of the first solve."""
    current, built, first = TreeSettings(), None, None
    keys: dict[str, Any] = {}
    built_for = 3  # cards on the board at build_tree

    def solve(line: int) -> None:
        nonlocal first
        if first is None:
            first = built or current
            draft.keys.update(keys)
            if built and built != current:
                draft.ignored.append("tree settings after build_tree (as in TexasSolver)")
            if built and "board" in keys and built_for != len(parse_board(keys["board"])):
                draft.unmet.append("build_tree before set_board (the tree starts at the board)")
        ranges = [keys[player].weights.tobytes() for player in PLAYER_NAMES if player in keys]
        draft.add_solve(keys.get("board"), (built or current, ranges), line)

    for command in commands(text):
        with in_field(command.place):
            if command.name in TREE_COMMANDS:
                current = current.after(command)
            elif command.name == "set_board":
                parse_board(command.argument)
                keys["board"] = command.argument
            elif command.name in ("set_range_oop", "set_range_ip"):
                keys[command.name.removeprefix("set_range_")] = read_range(command.argument)
            elif command.name == "build_tree":
                built, built_for = (
                    current,
                    len(parse_board(keys["board"])) if "board" in keys else 3,
                )
            elif command.name == "start_solve":
                solve(command.line)
            elif command.name not in _SOLVE_COMMANDS:
                _skip(command, draft)
            elif first is None:
                _set_option(command, draft.settings)
    if first is None:
        solve(0)
    return first or current


def _skip(command: Command, draft: Draft) -> None:
    name = command.name
    if name == "dump_result":
        if not any(entry.startswith(name) for entry in draft.ignored[:50]):
            where = quoted(command.argument)
            draft.ignored.append(f"{name} (nothing is written to {where}; use --export)")
    elif name in _OUTPUT_COMMANDS:
        draft.ignored.append(name)
    else:
        # Looking for the nearest name is slow, and only the first few are shown.
        hint = suggest(name, _COMMANDS) if len(draft.ignored) + len(draft.unmet) < 40 else ""
        hint = f"; {hint}" if hint.endswith("?") else ""
        # A slip in a size, or a command of some fork such as set_rake, changes the game.
        harmless = any(known in hint for known in (*_SOLVE_COMMANDS, *_OUTPUT_COMMANDS))
        entries = draft.unmet if re.fullmatch(r"\w+_\w+", name) and not harmless else draft.ignored
        entries.append(f"{quoted(name)} (line {command.line}: unknown{hint})")


def _set_option(command: Command, settings: dict[str, Any]) -> None:
    name, argument = command.name, command.argument
    if name == "set_accuracy":
        if target := number(argument):
            settings["target"] = target
    elif name == "set_max_iteration":
        settings["iterations"] = whole_number(argument, least=1)
    elif name == "set_thread_num":
        if argument != "-1":  # TexasSolver's way to ask for all cores, which is our default
            settings["threads"] = whole_number(argument, least=1)
    else:
        settings["isomorphism"] = bool(whole_number(argument, least=0))


def _check_cards(draft: Draft) -> None:
    cards = list(parse_board(draft.keys["board"])) if "board" in draft.keys else []
    for player in PLAYER_NAMES:
        weights = draft.get(player).weights
        cards += COMBOS[weights > 0, 1].tolist()
        if player not in draft.changes and ((weights > 0) & (weights <= _SMALLEST_WEIGHT)).any():
            draft.notes.append(f"{player}: weights up to 0.005, which TexasSolver drops, are kept")
    # Short deck is a flag of the program, so the cards are all that the file shows of it.
    if min(cards, default=0) // 4 == _SIX:
        draft.notes.append("no card is below a six, but this is solved as hold'em, not short deck")


def _set_stakes(tree: TreeSettings, draft: Draft) -> None:
    stack = tree.behind
    if "stack" not in draft.changes:
        if stack < 1:
            raise InputError(
                f"set_effective_stack: it leaves {stack:g} chips behind, and TexasSolver bets "
                "whole chips; give at least 1, after set_pot"
            )
        if stack != tree.stack:
            draft.notes.append(
                f"set_effective_stack does not follow set_pot, so the stack is {stack:g}, as in "
                f"TexasSolver; put it after set_pot to get {tree.stack:g}"
            )
        if stack % 1:
            draft.notes.append(
                f"the stack of {stack:g} is cut to whole chips; TexasSolver shoves the same, but "
                "plays on with the fraction"
            )
    if 4 * tree.pot % 1 and "pot" not in draft.changes:
        draft.notes.append(
            f"with a pot of {tree.pot:g}, rounding error makes some of TexasSolver's amounts a "
            "chip smaller than these"
        )
    draft.keys.update(pot=tree.pot, stack=math.floor(stack), chip=1)
    if tree.pot in (1, 2) and "pot" not in draft.changes:
        draft.unmet.append("the blinds that TexasSolver assumes when the pot is 1 or 2")
