"""The set-up form: a spot as its fields, what is wrong with each, and what a solve would take."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from solver.app.settings import read_options
from solver.betting import build_tree
from solver.betting.lines import split_line, walk
from solver.betting.tree import CHANCE, DECISION, Tree
from solver.errors import InputError, warnings_in
from solver.formats.draft import SpotFile
from solver.methods import estimate
from solver.poker.cards import card_name
from solver.poker.names import PLAYER_NAMES
from solver.ranges import format_range, load_range
from solver.report.plain import Record
from solver.report.tournament import list_text, stacks_after, stake_facts, tournament_facts
from solver.results.quality import EXACT, SEARCH
from solver.search.model import shipped_model
from solver.search.scope import NOT_ADAPTED, search_notes
from solver.search.search import Search
from solver.search.setup import searchable
from solver.solving.options import DEFAULT_TARGET, SolverOptions, opening, pick
from solver.solving.resources import available_memory
from solver.spot import Spot
from solver.spot.doubts import refusing_doubts
from solver.spot.sizes import STREETS
from solver.spot.spot import KEYS
from solver.spot.values import is_blank
from solver.view.streets import node_kind, pot_shares

# Two cores solve this much exactly in about five seconds.
QUICK_TABLE_BYTES = 400e6
_FIELD = re.compile(r"([a-z0-9_]+): ")
_UNNAMED = {"lock at": "locks", "oop and ip": "oop", "icm and rake": "rake"}  # by how they start
_PRIZES_LISTED = 9
_STAND_IN_BOARD = "2c3d4h"  # so that the other fields are checked before a board is chosen


def form_of(spot: Spot) -> Record:
    """The keys of a spot file, with the sizes spelt out for every street and player, and a
    tournament's lists as text."""
    sizes = {
        street: {player: menu.to_plain() for player, menu in zip(PLAYER_NAMES, menus, strict=True)}
        for street, menus in zip(STREETS, spot.sizes.menus, strict=True)
    }
    keys = {key: value for key, value in spot.to_dict().items() if key != "version"}
    if icm := spot.icm:
        lists = {"payouts": icm.payouts, "others": icm.others}
        keys["icm"] |= {key: list_text(amounts) for key, amounts in lists.items() if amounts}
        if spot.stack == min(icm.stacks):  # left blank, it follows the players' chips
            del keys["stack"]
    return keys | {"sizes": sizes}


def file_record(name: str, file: SpotFile) -> Record:
    notes = list(dict.fromkeys([*file.notes, *file.spot.notes]))
    said = {"notes": notes, "warnings": warnings_in(notes)}
    return {"name": name, "spot": form_of(file.spot), "options": file.settings, **said}


def _field_error(error: InputError) -> Record:
    """A message such as `sizes: flop: bet: bad size` under its field, `sizes.flop.bet`."""
    message, names = str(error), []
    while named := _FIELD.match(message):
        message = message[named.end() :]
        names.append(named[1])
    names = names or [key for start, key in _UNNAMED.items() if message.startswith(start)]
    return {"field": ".".join(names), "message": message}


def _read_fields(given: Mapping[str, Any]) -> tuple[Spot | None, list[Record]]:
    """A wrong field is set aside and the rest read again, so that every mistake shows at once."""
    keys, errors = dict(given), list[Record]()
    if keys.get("pot") is not None and is_blank(keys["pot"]):
        errors.append({"field": "pot", "message": "it is empty; give the chips in the middle"})
        keys |= {"pot": None, "stack": None}  # a stack is judged by its pot
    while True:
        try:
            with refusing_doubts():
                spot = Spot.from_dict(keys)
            return (None if errors else spot), errors
        except InputError as error:
            errors.append(_field_error(error))
        key = errors[-1]["field"].partition(".")[0]
        if key == "board" and keys.get(key) != _STAND_IN_BOARD:
            keys[key] = _STAND_IN_BOARD
        elif key in keys and key in KEYS:
            del keys[key]
        else:
            return None, errors


def _range_record(value: object) -> Record | None:
    try:
        weights = load_range(value, None).weights
    except InputError:
        return None
    return {"text": format_range(weights), "weights": weights.tolist()}


def _tree_path(spot: Spot, tree: Tree, line: str) -> Record:
    """The nodes along as much of `line` as exists, with `*` for cards, as the line strip draws."""
    wanted, steps, path, index = split_line(line), list[str](), [], 0
    while True:
        node, actions, kind = tree.nodes[index], tree.actions(index), node_kind(tree, index)
        path.append(
            {
                "kind": kind,
                "player": node.player,
                "folded": node.player,
                "actions": actions,
                "potShares": pot_shares(tree, index) if node.kind == DECISION else [],
                "pot": tree.pot + sum(node.spent),
                "stacks": stacks_after(spot, node.spent),
                "board": [*map(card_name, spot.cards), *"*" * node.street],
            }
        )
        step = wanted[len(steps)] if len(steps) < len(wanted) else None
        if node.kind == CHANCE and kind != "allin":
            step, index = "*", node.children[0]
        elif step in actions:
            index = node.children[actions.index(step)]
        else:
            return {"path": path, "steps": steps}
        steps.append(step)


def _search_record(spot: Spot, tree: Tree, options: Mapping[str, Any]) -> Record:
    """What a search would take and what it would warn of, or why there can be none."""
    try:
        needed = estimate(spot, options.get("algorithm"), fast=True, **pick(SolverOptions, options))
    except InputError as error:
        return {"refusal": str(error)}
    notes = search_notes(spot, tree, shipped_model())
    warnings = [*warnings_in(notes), *(note for note in notes if note == NOT_ADAPTED)]
    facts = {"total_bytes": needed.total_bytes, "target": Search.default_target}
    return {"refusal": None, "warnings": warnings} | facts


def _size_record(spot: Spot, tree: Tree, options: Mapping[str, Any]) -> Record:
    """A search is proposed for a slow flop, unless it is in doubt and the exact solve fits."""
    needed = estimate(spot, options.get("algorithm"), **opening(options, SolverOptions))
    free = available_memory()
    fits, slow = needed.total_bytes <= free, needed.table_bytes > QUICK_TABLE_BYTES
    search = _search_record(spot, tree, options) if searchable(spot) else None
    better = search and not search["refusal"] and (not fits or (slow and not search["warnings"]))
    facts = {"free_bytes": free, "fits": fits, "target": DEFAULT_TARGET, "search": search}
    return needed._asdict() | facts | {"proposed": (SEARCH if better else EXACT).name}


def tournament_summary(spot: Spot) -> list[tuple[str, str]]:
    """How many players and prizes were read, and what they make of this pot."""
    if not spot.icm or not spot.icm.players:
        return stake_facts(spot)
    paid = spot.icm.payouts
    prizes = f"{len(paid):,} ({list_text(paid, _PRIZES_LISTED)})"
    bounties = [fact for fact in tournament_facts(spot) if fact[0] == "Bounties"]
    return [("Players", f"{spot.icm.players:,}"), ("Prizes", prizes), *bounties, *stake_facts(spot)]


def check(
    given: Mapping[str, Any],
    options: object = None,
    line: str = "",
    known: InputError | None = None,
) -> Record:
    """All that the form shows. Mistakes are part of the answer, not a failure of the request.

    `known` is one that was found elsewhere.
    """
    spot, errors = _read_fields(given)
    errors += [_field_error(known)] if known else []
    record: Record = {"errors": errors, "notes": [], "tree": None, "size": None}
    record["stakes"] = tournament_summary(spot) if spot else []
    record["ranges"] = {player: _range_record(given.get(player)) for player in PLAYER_NAMES}
    try:
        settings = read_options(options)
        if spot is not None:
            tree = build_tree(spot)
            record["notes"] = [*spot.notes, *tree.notes]
            record["tree"] = _tree_path(spot, tree, line)
            record["size"] = _size_record(spot, tree, settings)
    except InputError as error:
        errors.append(_field_error(error))
    return record


def lock_records(spot: Spot) -> list[Record]:
    """Each lock as the spot file has it, with its line in full and the combos that it fixes."""
    tree, records = build_tree(spot), []
    for lock in spot.locks:
        steps = walk(tree, spot.cards, lock.line)
        board = (*spot.cards, *(step.card for step in steps if step.card is not None))
        combos = None if lock.hands is None else lock.combos(board).nonzero()[0].tolist()
        line = "/".join(step.token for step in steps)
        records.append(lock.to_plain() | {"line": line, "combos": combos})
    return records
