"""The commands that describe a tree and build it."""

from __future__ import annotations

import sys

import solver
from solver.betting.lines import format_chips
from solver.errors import InputError
from solver.formats.pio_words import IcmTables, rake_keys, read_player, starting_pot
from solver.poker.cards import CARD_NAMES, parse_board
from solver.poker.names import PLAYER_NAMES
from solver.ranges import read_range
from solver.spot import Spot
from solver.spot.values import chips
from solver.upi.lines import Lines
from solver.upi.loaded import LoadedTree, check_fit
from solver.upi.session import Session, command
from solver.upi.wire import choice

_MAX_INFO_LINES = 1000


@command
def set_range(session: Session, player: str, weight: str, *more: str) -> None:
    session.keys[PLAYER_NAMES[read_player(player)]] = read_range(" ".join((weight, *more)))


@command
def set_board(session: Session, cards: str, *more: str) -> None:
    session.keys["board"] = [CARD_NAMES[card] for card in parse_board(" ".join((cards, *more)))]


@command
def set_pot(session: Session, oop: str, ip: str, pot: str) -> None:
    session.keys["pot"] = starting_pot([oop, ip, pot])


@command
def set_eff_stack(session: Session, stack: str) -> None:
    session.keys["stack"] = chips(stack, zero=True)


@command
def set_isomorphism(session: Session, flop: str, turn: str) -> None:
    session.isomorphism = choice(flop, ("0", "1")), choice(turn, ("0", "1"))


@command
def clear_lines(session: Session) -> None:
    session.lines = Lines()


@command
def add_line(session: Session, *totals: str) -> None:
    session.lines.add(totals)


@command
def remove_line(session: Session, *totals: str) -> None:
    session.lines.remove(totals)


@command
def force_line(session: Session, *totals: str) -> None:
    session.lines.force(totals)


@command
def ignore_mem_check(session: Session, switch: str) -> None:
    session.max_memory = sys.maxsize if choice(switch, ("on", "off")) == "on" else None


@command
def build_tree(session: Session) -> None:
    session.require_idle()
    spot = session.planned_spot()
    options = session.options(session.limits(spot.pot))
    tree = LoadedTree(spot, options)
    (session.loaded.check_fit if session.loaded else check_fit)(spot, options)
    session.loaded = tree


def _size(session: Session, spot: Spot) -> list[str]:
    needed = solver.estimate(spot, **session.options(session.limits(spot.pot)))
    return [f"estimated tree size: {-(-needed.total_bytes // 10**6)} MB"]


@command
def estimate_rebuild_forgotten_streets(session: Session) -> list[str]:
    return _size(session, session.tree.spot)


@command
def estimate_rebuild_tree(session: Session) -> list[str]:
    return estimate_rebuild_forgotten_streets(session)


@command
def estimate_tree(session: Session) -> list[str]:
    return _size(session, session.planned_spot())


@command
def estimate_schematic_tree(session: Session) -> list[str]:
    return estimate_tree(session)


@command
def free_tree(session: Session) -> None:
    session.require_idle()
    session.loaded = None


@command
def is_tree_present(session: Session) -> list[str]:
    return ["true" if session.loaded else "false"]


@command
def show_effective_stack(session: Session) -> list[str]:
    stack = session.loaded.spot.stack if session.loaded else session.given("stack")["stack"]
    return [format_chips(round(stack))]


@command
def show_board_no_iso(session: Session) -> list[str]:
    if session.loaded:
        return [" ".join(CARD_NAMES[card] for card in session.loaded.spot.cards)]
    return [" ".join(session.given("board")["board"])]


@command
def add_info_line(session: Session, text: str, *more: str) -> None:
    if len(session.info) >= _MAX_INFO_LINES:
        raise InputError(f"there are {_MAX_INFO_LINES:,} lines already; send reset_tree_info")
    session.info.append(" ".join((text, *more)))


@command
def reset_tree_info(session: Session) -> None:
    session.info = []


@command
def show_tree_info(session: Session) -> list[str]:
    return session.info


@command
def set_rake(session: Session, fraction: str, cap: str) -> None:
    tree = session.idle_tree
    tree.change_stakes(rake_keys(fraction, cap))


@command
def reset_icm_tables(session: Session) -> None:
    session.icm_tables = IcmTables()


@command
def set_icm_point(session: Session, player: str, stack: str, value: str) -> None:
    session.icm_tables.add(player, stack, value)


@command
def set_icm(session: Session, oop_stack: str, ip_stack: str) -> None:
    tree = session.idle_tree
    if not session.icm_tables.filled:
        raise InputError("send set_icm_point for each player first")
    tree.change_stakes(session.icm_tables.spot_keys(oop_stack, ip_stack))
