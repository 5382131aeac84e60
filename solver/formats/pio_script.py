"""The commands in a PioSOLVER file, which hold its exact ranges and tree."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from solver.betting import build_tree
from solver.betting.tree import DECISION, Tree
from solver.errors import InputError, in_field, quoted
from solver.formats import tournament
from solver.formats.draft import Command, Draft, commands
from solver.formats.pio_words import (
    IcmTables,
    Row,
    Totals,
    rake_keys,
    read_row,
    starting_pot,
    wager_ends,
)
from solver.poker.cards import parse_board
from solver.poker.names import PLAYER_NAMES
from solver.ranges import read_range
from solver.spot.tree_rules import MAX_EDITED_LINES
from solver.spot.values import chips, number, share, whole_number

# Commands that only pace a session with the solver.
_PACING = ("build_tree", "is_ready", "set_end_string", "wait_for_solver", "free_tree", "exit")
# Commands that report, store or tune. Any other that is not honoured may change the game.
_SAME_GAME = re.compile(
    r"(show|calc|dump|estimate|explo|stdout)\w*|label:.*|skip_if_done|echo|stop|clear_cache"
    r"|add_info_line|reset_(tree_info|end_string)|load_all_nodes|small_strats"
    r"|set_(info_freq|algorithm|recalc_accuracy|always_recalc)|rebuild_\w+|solve_all_splits"
    r"|solver_time|node_count|list_algorithms|ignore_mem_check|take_a_break|print_all_strats|bench"
    r"|set_(first_iteration_player|compression_\w+|adjust_strat)|change_step"
)
_GAME_KEYS = ("pot", "stack", "rake", "icm")
_SAME_TREE = {"board", "oop", "ip", "rake", "rake_cap", "locks", "icm", *tournament.FLAGS}


class Script:
    """Runs a file's commands against a draft. They override the settings above them.

    The draft is left as it stood at the first `go`, and is told of every solve.
    """

    def __init__(self, text: str, draft: Draft) -> None:
        self.draft = draft
        self.added: list[Row] = []
        self.removed: list[Row] = []
        self._accuracy_in_chips = 0.0
        self._tables = IcmTables()
        first = None
        for command in commands(text):
            with in_field(command.place):
                self._run(command)
            if command.name == "go":
                draft.add_solve(self.draft.keys.get("board"), self._setup(), command.line)
                if first is None:
                    first = self.added[:], self.removed[:], self._accuracy_in_chips
                    self.draft = replace(draft, keys=dict(draft.keys), settings={}, notes=[])
        if first is not None:
            self.draft, (self.added, self.removed, self._accuracy_in_chips) = draft, first
        if self._accuracy_in_chips and draft.get("pot") is not None:
            with in_field("pot"):
                draft.settings["target"] = 100 * self._accuracy_in_chips / chips(draft.get("pot"))

    def _setup(self) -> object:
        keys = self.draft.keys
        ranges = [keys[player].weights.tobytes() for player in PLAYER_NAMES if player in keys]
        return ranges, [keys.get(key) for key in _GAME_KEYS], self.added[:], self.removed[:]

    def is_outdated(self) -> bool:
        """Whether the user changed something that the rows were worked out from."""
        changes, keys = self.draft.changes, self.draft.keys
        if "board" in keys and len(parse_board(keys["board"])) != len(self.draft.spot().cards):
            return True
        if "stacks" in changes and changes["stack"] == keys.get("stack"):
            return bool(set(changes) - _SAME_TREE - {"stack"})
        return bool(set(changes) - _SAME_TREE)

    def impose_tree(self, settings: Draft | None) -> None:
        """Give the draft the tree of the rows, in the words of `settings` if they agree."""
        draft = self.draft
        wanted = {row.totals[:end] for row in self.added for end in wager_ends(row.totals)}
        built = None
        with suppress(InputError):  # the rows may be sound where the settings are not
            built = settings and _wager_paths(build_tree(settings.spot()))
        if settings and built == wanted:
            draft.keys.update(settings.keys)
        else:
            if settings:
                draft.notes.append("the add_line rows differ from the settings; the rows are used")
            draft.keys.update(sizes={"bet": ""}, add_lines=[row.line for row in self.added])
            if any(row.least_short < draft.keys.get("stack", 0) for row in self.added):
                draft.keys["short_raises"] = "keep"
        draft.keys.setdefault("remove_lines", []).extend(row.line for row in self.removed)

    def _run(self, command: Command) -> None:
        name, words = command.name, command.argument.replace('"', "").split()
        if name in ("add_line", "remove_line"):
            rows = self.added if name == "add_line" else self.removed
            rows.append(read_row(words))
            if len(rows) > MAX_EDITED_LINES:
                raise InputError(f"the file is over the limit of {MAX_EDITED_LINES:,} rows")
        elif name == "clear_lines":
            self.added, self.removed = [], []
        elif name == "set_range":
            self._set_range(words)
        elif name == "set_board":
            cards, earlier = parse_board(" ".join(words)), self.draft.keys.get("board")
            self._set("board", " ".join(words), earlier and parse_board(earlier) != cards)
        elif name in ("set_eff_stack", "set_pot"):
            key = "pot" if name == "set_pot" else "stack"
            amount = starting_pot(words) if key == "pot" else chips(command.argument)
            self._set(key, amount, self.draft.keys.get(key, amount) != amount)
        elif name == "set_rake" and len(words) == 2:
            self._set_stakes(rake_keys(*words))
        elif name in ("reset_icm_tables", "set_icm_point", "set_icm"):
            self._set_icm(name, words)
        elif not self._set_option(name, words) and name not in _PACING:
            entries = self.draft.ignored if _SAME_GAME.fullmatch(name) else self.draft.unmet
            entries.append(name if re.fullmatch(r"\w{1,40}", name) else quoted(name))

    def _set_option(self, name: str, words: list[str]) -> bool:
        settings = self.draft.settings
        first, unit = [*words, "", ""][:2]
        if name == "set_isomorphism":
            settings["isomorphism"] = any(whole_number(word, least=0) for word in words)
        elif name == "set_threads":
            if threads := whole_number(first, least=0):
                settings["threads"] = threads
        elif name == "set_accuracy" and unit in ("", "chips"):
            self._accuracy_in_chips = number(first)
        elif name == "set_accuracy" and unit == "fraction":
            if target := 100 * share(first, most=1):
                settings["target"], self._accuracy_in_chips = target, 0.0
        elif name == "go" and unit == "steps":
            settings["iterations"] = whole_number(first, least=1)
        elif name == "go" and first and unit in ("", "seconds"):
            settings["time"] = number(first)
        else:
            return name == "go" and not words
        return True

    def _set_icm(self, name: str, words: list[str]) -> None:
        if name == "reset_icm_tables":
            self._tables = IcmTables()
        elif name == "set_icm_point":
            if len(words) != 3 or words[0].lower() not in PLAYER_NAMES:
                raise InputError("give OOP or IP, its final chips and their prize")
            self._tables.add(*words)
        elif len(words) != 2:
            raise InputError("give OOP's chips behind and IP's")
        elif self._tables.filled:
            self._set_stakes(self._tables.spot_keys(*words))
        else:
            self.draft.unmet.append("set_icm (no set_icm_point gives both players a curve)")

    def _set_stakes(self, keys: dict[str, Any]) -> None:
        for key, value in keys.items():
            if value is None:
                self.draft.keys.pop(key, None)
            else:
                self.draft.keys[key] = value

    def _set_range(self, words: list[str]) -> None:
        player = words[0].lower() if words else ""
        if player not in PLAYER_NAMES:
            raise InputError("give OOP or IP, and then 1,326 weights")
        given, earlier = read_range(" ".join(words[1:])), self.draft.keys.get(player)
        # The settings show weights rounded.
        differs = earlier is not None and np.abs(earlier.weights - given.weights).max() > 0.01
        self._set(player, given, differs)

    def _set(self, key: str, value: Any, differs: object) -> None:
        if differs and key not in self.draft.changes:
            self.draft.notes.append(f"{key}: the script differs from the # setting, and is used")
        self.draft.keys[key] = value


def _wager_paths(tree: Tree) -> set[Totals]:
    """Every bet and raise of a tree, as the row that ends in it."""
    paths: list[Totals] = [()]
    wagers = set()
    for node in tree.nodes[1:]:
        parent, path = tree.nodes[node.parent], paths[node.parent]
        if parent.kind == DECISION:
            path += (node.spent[parent.player],)
            if path[-1] > max(parent.spent):
                wagers.add(path)
        paths.append(path)
    return wagers
