"""The commands that write a strategy, and lock it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from solver.errors import InputError
from solver.poker.cards import COMBO_COUNT, COMBO_NAMES
from solver.spot.locks import MAX_LOCKS
from solver.upi.loaded import LoadedTree
from solver.upi.places import Place
from solver.upi.session import Session, command
from solver.upi.strategies import Fixed, held_hands
from solver.upi.vectors import read_numbers, vector
from solver.upi.wire import REFUSED, CommandError


@command
def set_strategy(session: Session, node: str, *shares: str) -> None:
    tree = session.idle_tree
    place = tree.root.find(node)
    hands = held_hands(tree.spot, place)
    given = read_numbers(shares, len(place.steps()) * COMBO_COUNT).reshape(-1, COMBO_COUNT)
    given = np.where(hands, given, 0)
    # A client's own sums may leave a share a little outside.
    if (bad := np.flatnonzero(~(abs(given - 0.5) <= 0.501).all(axis=0))).size:
        raise InputError(f"{COMBO_NAMES[bad[0]]} has a share that is not from 0 to 1")
    given = given.clip(0, 1)
    totals = given.sum(axis=0)
    with tree.reading() as solution:
        strategy = tree.strategy(solution, place).copy()
    np.divide(given, totals, out=strategy, where=totals > 0)
    if lock := tree.locks.get(place.id):
        _set_locks(tree, [Fixed(place, strategy * lock.hands)])
    tree.edit(Fixed(place, strategy))


def _set_locks(tree: LoadedTree, changes: Iterable[Fixed]) -> None:
    """All of them, or none if that is more than a spot can hold."""
    locks = dict(tree.locks)
    for lock in changes:
        locks.pop(lock.place.id, None)
        if lock.hands.any():
            locks[lock.place.id] = lock
        if len(locks) > MAX_LOCKS:
            raise CommandError(
                REFUSED, f"it would pass the limit of {MAX_LOCKS:,} locks; lock fewer nodes"
            )
    tree.locks = locks


def _lock(tree: LoadedTree, places: Sequence[Place], hands: np.ndarray | bool = True) -> None:
    with tree.reading() as solution:
        _set_locks(tree, (Fixed(each, tree.strategy(solution, each) * hands) for each in places))


def _unlock(tree: LoadedTree, places: Sequence[Place]) -> None:
    for place in places:
        tree.locks.pop(place.id, None)


@command
def lock_node(session: Session, node: str) -> None:
    _lock(session.idle_tree, [session.tree.root.find(node)])


@command
def combo_lock_node(session: Session, node: str, *marks: str) -> None:
    tree, numbers = session.idle_tree, read_numbers(marks, COMBO_COUNT)
    if not np.isfinite(numbers).all():
        raise InputError("give 1 for a hand to lock, and 0 for a free one")
    _lock(tree, [tree.root.find(node)], numbers != 0)


@command
def lock_line(session: Session, line: str) -> None:
    _lock(session.idle_tree, session.tree.root.run_outs(line))


@command
def unlock_node(session: Session, node: str) -> None:
    _unlock(session.idle_tree, [session.tree.root.find(node)])


@command
def unlock_line(session: Session, line: str) -> None:
    _unlock(session.idle_tree, session.tree.root.run_outs(line))


@command
def unlock_all(session: Session) -> None:
    session.idle_tree.locks = {}


@command
def combo_unlock_all(session: Session) -> None:
    tree = session.idle_tree
    tree.locks = {key: lock for key, lock in tree.locks.items() if tree.is_locked(lock.place)}


@command
def show_locked_combos(session: Session, node: str) -> list[str]:
    lock = session.tree.locks.get(session.tree.root.find(node).id)
    return [vector(lock.hands if lock else np.zeros(COMBO_COUNT)), ""]
