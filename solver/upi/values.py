"""Ranges, EVs and equities as Pio counts them: over all 1,326 combos, and with *matchups*.

A hand's matchups are its weight times that of the opposing hands that share no card with it.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

import solver
from solver.betting.tree import FOLD
from solver.poker.cards import CARD_NAMES, CARDS, COMBO_COUNT, COMBOS, blocked_by
from solver.poker.names import PLAYER_NAMES
from solver.spot import Spot
from solver.upi.loaded import LoadedTree
from solver.upi.places import Place
from solver.upi.wire import REFUSED, WRONG_NODE, CommandError

if TYPE_CHECKING:
    from solver import Solution
    from solver.results.by_hand import ByHand

MAX_WALKED = 20_000  # nodes; a best response below a node reads each of them


def _spread(values: ByHand) -> np.ndarray:
    spread = np.full(COMBO_COUNT, math.nan)
    spread[values.combos] = values.array
    return spread


def ranges_at(
    tree: LoadedTree, solution: Solution, place: Place, known: dict[str, np.ndarray] | None = None
) -> np.ndarray:
    """`[player, combo]`: the starting weights times each player's own actions.

    `known` keeps the strategies of earlier streets, for a caller that goes through many run-outs.
    """
    ranges, known = tree.spot.weights * ~blocked_by(place.cards), {} if known is None else known
    for above, child in place.path():
        strategy = known[above.id] if above.id in known else tree.strategy(solution, above)
        if len(above.cards) < len(place.cards):
            known[above.id] = strategy
        ranges[above.player] *= strategy[above.node.children[::-1].index(child.index)]
    return ranges


def _facing(opposing: np.ndarray) -> np.ndarray:
    """For each combo, the weight of the opposing ones that share no card with it."""
    by_card = np.bincount(COMBOS.ravel(), np.repeat(opposing, 2), CARDS)
    left = opposing.sum() - by_card[COMBOS].sum(axis=1) + opposing
    return np.where(left > 1e-14 * opposing.sum(), left, 0)  # less is what rounding leaves


def _matchups(ranges: np.ndarray, player: int = 0) -> np.ndarray:
    return ranges[player] * _facing(ranges[1 - player])


def range_mean(values: np.ndarray, matchups: np.ndarray) -> float:
    total = matchups.sum()
    return float(np.nan_to_num(values) @ matchups / total) if total else math.nan


def run_outs(dealt: int, board: int = 5) -> int:
    """In how many ways, with both hands known, a board of `dealt` cards grows to `board`."""
    return math.perm(CARDS - 4 - dealt, board - dealt)


def _opponent_edited(tree: LoadedTree, place: Place, player: int) -> bool:
    edited = tree.unseen_edits()
    return any(above.id in edited and above.player != player for above, _ in place.path())


def _edited_below(tree: LoadedTree, place: Place) -> bool:
    return any(f"{edited}:".startswith(f"{place.id}:") for edited in tree.unseen_edits())


def _worth(spot: Spot, player: int, won: float) -> float:
    """Of chips won since the start of the tree, in the unit of its EVs."""
    if spot.icm is None:
        return won
    utility = spot.icm.utility(spot.pot)
    return utility(player, won) - utility(player, 0.0)


def _from_start(tree: LoadedTree, solution: Solution, player: int, place: Place) -> np.ndarray:
    """Our EVs count from a fold at the node, and Pio's from the start of the tree."""
    evs = _spread(getattr(tree.node(solution, place), PLAYER_NAMES[player]).ev)
    return evs + _worth(tree.spot, player, -place.node.spent[player])


def end_evs(spot: Spot, player: int, place: Place) -> list[float]:
    """On a win, a loss and a tie. After a fold the cards do not matter."""
    if place.kind != "END_NODE":
        raise CommandError(WRONG_NODE, f"the hand is not over at {place.id}")
    node = place.node
    pot = spot.pot + 2 * (matched := min(node.spent))
    taken = pot - min(spot.rake.rate * pot, spot.rake.cap)
    shares = [float(player != node.player)] * 3 if node.kind == FOLD else [1, 0, 0.5]
    return [_worth(spot, player, share * taken - matched) for share in shares]


def node_evs(tree: LoadedTree, player: int, place: Place) -> tuple[np.ndarray, np.ndarray]:
    with tree.reading(current=True) as solution:
        edited = _edited_below(tree, place) or _opponent_edited(tree, place, player)
        tree.require_current(edited, tree.part_at(place))
        ranges = ranges_at(tree, solution, place)
        evs = _from_start(tree, solution, player, place)
    evs[_facing(ranges[1 - player]) == 0] = math.nan
    return evs, _matchups(ranges, player)


def _showdown(cards: tuple[int, ...], ranges: np.ndarray, player: int) -> np.ndarray:
    """Equities between any two ranges, from a game with no betting."""
    if not _matchups(ranges).any():
        return np.full(COMBO_COUNT, math.nan)
    spot = Spot([CARD_NAMES[card] for card in cards], ranges[0], ranges[1], sizes={"bet": ""})
    with solver.Solver(spot).look(measure=False) as solution:
        return _spread(getattr(solution.at(), PLAYER_NAMES[player]).equity)


def _equity_rows(
    equities: np.ndarray, ranges: np.ndarray, player: int, dealt: int
) -> tuple[np.ndarray, np.ndarray]:
    equities[_facing(ranges[1 - player]) == 0] = math.nan
    return equities, _matchups(ranges, player) * run_outs(dealt)


def spot_equities(spot: Spot, player: int) -> tuple[np.ndarray, np.ndarray]:
    equities = _showdown(spot.cards, spot.weights, player)
    return _equity_rows(equities, spot.weights, player, len(spot.cards))


def node_equities(tree: LoadedTree, player: int, place: Place) -> tuple[np.ndarray, np.ndarray]:
    with tree.reading(current=True) as solution:
        ranges = ranges_at(tree, solution, place)
        if tree.part_at(place) or _opponent_edited(tree, place, player):
            both = ranges.copy()
            both[player] = tree.spot.weights[player]
            equities = _showdown(place.cards, both, player)
        else:
            side = getattr(solution.at(place.line), PLAYER_NAMES[player])
            equities = _spread(side.equity)
    return _equity_rows(equities, ranges, player, len(place.cards))


def total_matchups(tree: LoadedTree, places: list[Place]) -> float:
    known: dict[str, np.ndarray] = {}
    with tree.reading() as solution:
        return sum(_matchups(ranges_at(tree, solution, place, known)).sum() for place in places)


def line_matchups(tree: LoadedTree, line: str) -> float:
    places = tree.root.run_outs(line)
    return total_matchups(tree, places) / run_outs(len(tree.root.cards), len(places[0].cards))


def require_walkable(top: Place, mend: str) -> None:
    if (size := top.size()) > MAX_WALKED:
        problem = f"{size:,} nodes lie below {top.id}, over the limit of {MAX_WALKED:,}"
        raise CommandError(REFUSED, f"{problem}; {mend}")


def exploitability_below(tree: LoadedTree, top: Place) -> float:
    """The mean over both players of what a best response from here on gains, in each deal here."""
    require_walkable(top, "go further down")

    def best_values(place: Place, ranges: np.ndarray) -> np.ndarray:
        """`[player, combo]`: each hand's best EV, times the opposing weight that it meets."""
        if place.kind == "END_NODE":
            return weighted_evs(place, ranges)
        if not place.kind.endswith("_DEC"):
            children = place.children()
            live = [~blocked_by(child.cards) for child in children]
            dealt = [best_values(c, ranges * m) * m for c, m in zip(children, live, strict=True)]
            return np.sum(dealt, axis=0) / run_outs(len(place.cards), len(children[0].cards))
        actor, strategy, below = place.player, tree.strategy(solution, place), []
        for child, chosen in zip(place.children(), strategy, strict=True):
            narrowed = ranges.copy()
            narrowed[actor] *= chosen
            below.append(best_values(child, narrowed))
        values, own = np.sum(below, axis=0), np.array(below)[:, actor]
        values[actor] = own.max(axis=0)
        if lock := tree.locks.get(place.id):
            values[actor] = np.where(lock.hands, (strategy * own).sum(axis=0), values[actor])
        return values

    def weighted_evs(place: Place, ranges: np.ndarray) -> np.ndarray:
        values = [_from_start(tree, solution, p, place) * _facing(ranges[1 - p]) for p in (0, 1)]
        return np.nan_to_num(values)

    with tree.reading(current=True) as solution:
        above = any(_opponent_edited(tree, top, player) for player in (0, 1))
        tree.require_current(above or _edited_below(tree, top), tree.part_at(top))
        ranges = ranges_at(tree, solution, top)
        gain = (ranges * (best_values(top, ranges) - weighted_evs(top, ranges))).sum()
    deals = _matchups(ranges).sum()
    return max(0.0, gain / deals / 2) if deals else math.nan
