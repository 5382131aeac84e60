"""The commands that read a node."""

from __future__ import annotations

import os

import numpy as np

from solver.formats.pio_words import read_player
from solver.poker.cards import COMBO_NAMES
from solver.poker.names import PLAYER_NAMES
from solver.spot import Spot
from solver.upi.loaded import LoadedTree
from solver.upi.places import INCOMPLETE, Place
from solver.upi.session import Session, command
from solver.upi.values import (
    end_evs,
    exploitability_below,
    line_matchups,
    node_equities,
    node_evs,
    range_mean,
    ranges_at,
    require_walkable,
    spot_equities,
    total_matchups,
)
from solver.upi.vectors import figure, vector


def _set_equities(session: Session, player: int) -> tuple[np.ndarray, np.ndarray]:
    return spot_equities(Spot.from_dict(session.given("board", *PLAYER_NAMES)), player)


def _for_people(name: str, values: np.ndarray, matchups: np.ndarray) -> list[str]:
    rows = (
        f"{COMBO_NAMES[combo]}: {values[combo]:.6f}; {matchups[combo]:.6f}"
        for combo in np.flatnonzero(~np.isnan(values))
    )
    return [f"{name}: {range_mean(values, matchups):.6f}", *rows, ""]


def _block(tree: LoadedTree, place: Place) -> list[str]:
    if place.id in tree.locks:
        return place.block("LOCKED" if tree.is_locked(place) else "COMBO_LOCKED")
    if tree.stored_streets is None or tree.rebuilt:
        return place.block()
    # Clients tell the size of a save by the street of the first node that has the second flag.
    last = place.kind == "SPLIT_NODE" and place.node.street + 1 == tree.stored_streets
    return place.block(INCOMPLETE if place.kind == "ROOT" else "UNSOLVED SCHEMATIC_SPLIT" * last)


@command
def show_node(session: Session, node: str) -> list[str]:
    return _block(session.tree, session.tree.root.find(node))


@command
def show_children(session: Session, node: str) -> list[str]:
    children = enumerate(session.tree.root.find(node).children())
    return [
        line for at, child in children for line in (f"child {at}:", *_block(session.tree, child))
    ]


@command
def show_all_lines(session: Session) -> list[str]:
    """Pio 3.10 marks each card with `?`, which pious cannot read."""
    return list(session.tree.root.all_lines(os.environ.get("METACFR_UPI_LINES") != "bare"))


@command
def show_hand_order(session: Session) -> list[str]:
    return [" ".join(COMBO_NAMES)]


@command
def show_range(session: Session, player: str, node: str | None = None) -> list[str]:
    seat = read_player(player)
    if node is None and (PLAYER_NAMES[seat] in session.keys or not session.loaded):
        return [vector(session.given(PLAYER_NAMES[seat])[PLAYER_NAMES[seat]].weights)]
    tree = session.tree
    with tree.reading() as solution:
        return [vector(ranges_at(tree, solution, tree.root.find(node or "r"))[seat])]


def _strategy(tree: LoadedTree, node: str) -> np.ndarray:
    with tree.reading() as solution:
        return tree.strategy(solution, tree.root.find(node))


@command
def show_strategy(session: Session, node: str) -> list[str]:
    return list(map(vector, _strategy(session.tree, node)))


@command
def show_strategy_pp(session: Session, node: str) -> list[str]:
    hands = zip(COMBO_NAMES, _strategy(session.tree, node).T.tolist(), strict=True)
    rows = (f"{name}: " + "".join(f"{p:10.6f}" for p in mix) for name, mix in hands if any(mix))
    return [*rows, ""]


@command
def print_all_strats(session: Session) -> list[str]:
    tree, lines = session.tree, list[str]()
    waiting = [tree.root.follow("0")]
    require_walkable(waiting[0], "send show_strategy for the nodes that you need")
    with tree.reading() as solution:
        while waiting:
            place = waiting.pop()
            lines.append(place.id)
            if place.kind.endswith("_DEC"):
                lines += map(vector, tree.strategy(solution, place))
            waiting += reversed(place.children())
    return lines


@command
def show_win_evs(session: Session, player: str, node: str) -> list[str]:
    tree = session.tree
    return [" ".join(map(figure, end_evs(tree.spot, read_player(player), tree.root.find(node))))]


@command
def calc_ev(session: Session, player: str, node: str) -> list[str]:
    return list(
        map(vector, node_evs(session.tree, read_player(player), session.tree.root.find(node)))
    )


@command
def calc_ev_pp(session: Session, player: str, node: str) -> list[str]:
    return _for_people(
        "EV", *node_evs(session.tree, read_player(player), session.tree.root.find(node))
    )


@command
def calc_eq_node(session: Session, player: str, node: str) -> list[str]:
    rows = node_equities(session.tree, read_player(player), session.tree.root.find(node))
    return [*map(vector, rows), figure(range_mean(*rows))]


@command
def calc_eq(session: Session, player: str) -> list[str]:
    return list(map(vector, _set_equities(session, read_player(player))))


@command
def calc_eq_pp(session: Session, player: str, node: str | None = None) -> list[str]:
    if node is None:
        return _for_people("EQ", *_set_equities(session, read_player(player)))
    return _for_people(
        "EQ", *node_equities(session.tree, read_player(player), session.tree.root.find(node))
    )


@command
def calc_global_freq(session: Session, node: str) -> list[str]:
    tree = session.tree
    return [
        figure(total_matchups(tree, [tree.root.find(node)]) / total_matchups(tree, [tree.root]))
    ]


@command
def calc_line_freq(session: Session, line: str) -> list[str]:
    tree = session.tree
    return [figure(line_matchups(tree, line) / total_matchups(tree, [tree.root]))]


@command
def calc_matchups_line(session: Session, line: str) -> list[str]:
    return [figure(line_matchups(session.tree, line))]


@command
def explo_partial(session: Session, node: str) -> list[str]:
    tree = session.tree
    if (place := tree.root.find(node)).index:
        return [figure(exploitability_below(tree, place))]
    with tree.measuring() as solution:
        return [figure(solution.exploitability or 0.0)]
