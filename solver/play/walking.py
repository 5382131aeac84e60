"""Following two players from the flop on, with their ranges and the values that each was promised.

Each street is solved from its start. An action that this solve lacks, or hardly takes, is answered
by a safe re-solve, which also finds the range that would take it. So no action leaves a player
without a range. Arrays are `[combo]` or `[player, combo]`, and values are a `Lookahead`'s.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.betting.tree import DECISION
from solver.engine.analysis import History
from solver.engine.subgames import RANGE_FLOOR, Promise
from solver.games.game import Game
from solver.play.buckets import Buckets
from solver.play.effort import RARE, WEIGHTS, Budget
from solver.play.lookahead import Entrant, Lookahead, Planner, estimated_turn
from solver.play.streets import Rules, Street, action_at, tree_after
from solver.poker.cards import blocked_by
from solver.search.turns import SoftGadget, TurnSettings
from solver.solving.added_size import AddedSizeGadget
from solver.spot import Spot

_TRACE = 1e-4  # of a range: what all hands together are given at the start of each street
_FEARED = 0.01  # the same for the opponent of an agent, which may hold anything
_TEMPTED = 0.05  # of a range: those that end a street by a call or a check that the solve shuns
_PLAYED = 1e-6  # of a range: an agent cannot have chosen a rarer action
_LEAST = 1e-9  # of an arrival, where one is divided by
_KEPT = 6  # solves
# The time kept back for a re-solve, beside 1 for the solve before it.
_AFTER_A_WAGER, _AFTER_A_CHECK = 0.5, 0.15


@dataclass(frozen=True, eq=False)
class Point:
    """Where a hand is, in the latest solve. `street` has the actions so far."""

    street: Street
    spot: Spot  # of that solve's street, with all hands
    lookahead: Lookahead
    node: int
    start: np.ndarray  # the ranges that came to the flop, less the hands that the board blocks
    opening: np.ndarray  # those that came to this street
    arrival: np.ndarray  # how likely each hand is to come on from the flop; the likeliest is 1
    gifts: np.ndarray  # what each gave up on the way, and so may be let win back
    chances: tuple[float, ...] = ()  # the share of its range that took each action since the flop
    odd: tuple[str, ...] = ()  # the actions among them that a solve lacked or hardly took

    @property
    def ranges(self) -> np.ndarray:
        return self.start * self.arrival

    @property
    def player(self) -> int | None:
        node = self.lookahead.tree.nodes[self.node]
        return node.player if node.kind == DECISION else None


def _with(by_player: np.ndarray, player: int, own: np.ndarray) -> np.ndarray:
    changed = by_player.copy()
    changed[player] = own
    return changed


def _tempted(losses: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each hand's chance of an action, if those that lose least by it make up `_TEMPTED`."""
    losses, shares = losses - losses[weights > 1e-3 * weights.max()].min(), weights / weights.sum()
    scales = losses.max(initial=_LEAST) * 0.7 ** np.arange(32)[:, None]
    chances = np.exp(-np.maximum(losses, 0) / scales)
    return chances[max(np.count_nonzero(chances @ shares >= _TEMPTED) - 1, 0)]


def _promise(point: Point, player: int, buckets: Buckets, ev: np.ndarray) -> Promise:
    """`ev` is `[bucket]` in the pots of the point's street, before the gifts."""
    arrival = buckets.mean(point.arrival[player], point.start[player])
    gift = buckets.mean(point.gifts[player], point.ranges[player] + _LEAST) / point.street.pot
    return Promise(History(arrival, np.ones(len(arrival)), gift), ev + gift)


class _Solved(NamedTuple):
    budget: Budget
    lookahead: Lookahead
    entered: np.ndarray | None  # after an odd action: the share of each hand that took it


class Walker:
    """`hero` is the player whom an agent plays, and who is then safe from street to street too.

    Without one, each street is solved from the two ranges, with a `trace` of the hands that would
    not have come. `kept` holds the latest solves.
    """

    def __init__(
        self,
        planner: Planner,
        rules: Rules,
        hero: int | None = None,
        kept: dict[tuple[object, ...], _Solved] | None = None,
        trace: float = _TRACE,
    ) -> None:
        self._planner, self._rules, self._hero, self._kept = planner, rules, hero, kept
        floors = [trace] * 2 if hero is None else [RANGE_FLOOR, _FEARED][:: 1 - 2 * hero]
        self._floors = np.array(floors)[:, None]

    def widened(self, ranges: np.ndarray) -> np.ndarray:
        """With a trace of every hand, so that any cards can be asked about."""
        return ranges + self._floors * ranges.mean(axis=1, keepdims=True)

    def walk(
        self, streets: list[Street], origin: Point | np.ndarray, budget: Budget
    ) -> Iterator[Point]:
        """Each decision after one that the agent played, or from the first street's ranges."""
        point = origin if isinstance(origin, Point) else None
        streets = [s for s in streets if point is None or len(s.board) >= len(point.street.board)]
        for number, street in enumerate(streets):
            weight, *others = (WEIGHTS[len(each.board) - 2] for each in streets[number:])
            if point is None or point.street.board != street.board:
                share = budget.part(weight, sum(others) + weight * _kept_back(street.totals))
                yield (point := self._opened(street, point or origin, share))
            for done in range(len(point.street.totals) + 1, len(street.totals) + 1):
                share = budget.part(weight, sum(others) + weight * _kept_back(street.totals, done))
                point = self._after(point, street, share, played=point is origin)
                if point.player is not None:
                    yield point

    def _opened(self, street: Street, origin: Point | np.ndarray, budget: Budget) -> Point:
        """The start of a street, whose tree has all the sizes that are known to have been used."""
        before = origin if isinstance(origin, Point) else None
        start = (origin.start if isinstance(origin, Point) else origin) * ~blocked_by(street.board)
        arrival, gifts = np.ones(start.shape), np.zeros(start.shape)
        if before is not None:
            coming = np.average(before.arrival, axis=1, weights=start, keepdims=True)
            arrival = np.minimum(before.arrival + self._floors * (coming + _LEAST), 1)
            gifts = before.gifts
        spot, ranges = street.spot(self._rules, budget.lean), start * arrival

        def entrant(game: Game, buckets: list[Buckets]) -> Entrant:
            assert before is not None and self._hero is not None
            player = 1 - self._hero
            own = buckets[player]
            if len(street.board) == 4:
                ev = estimated_turn(street, self._rules, game, player)
            else:
                ev = before.lookahead.river_value(before.node, street.board[-1], player)[own.combos]
            here = replace(before, street=street, start=start, arrival=arrival)
            promise = _promise(here, player, own, ev / street.pot)
            settings = TurnSettings(self._planner.rule)
            gadget = SoftGadget(own.summed(start[player]), promise, settings)
            return Entrant(player, gadget, lambda: game.weights[player])

        def solve() -> _Solved:
            tree, safely = tree_after(spot, ()), before is not None and self._hero is not None
            arguments = street.board, tree, self._rules, ranges, budget, entrant if safely else None
            return _Solved(budget, self._planner.solve(*arguments), None)

        lookahead = self._remembered((spot, ranges.tobytes()), budget, solve).lookahead
        so_far = (before.chances, before.odd) if before else ((), ())
        opened = street._replace(totals=())
        return Point(opened, spot, lookahead, 0, start, ranges, arrival, gifts, *so_far)

    def _after(self, point: Point, street: Street, budget: Budget, played: bool) -> Point:
        """The point after the street's next action. If the agent `played` there, it is its own."""
        lookahead, done, player = point.lookahead, len(point.street.totals), point.player
        assert player is not None
        nodes, weights = lookahead.tree.nodes, point.ranges[player]
        place = action_at(lookahead.tree, point.node, street.totals[done])
        taking = np.zeros(len(weights)) if place is None else lookahead.strategy(point.node)[place]
        chance = float(taking @ weights / weights.sum())
        rare, values = chance < (_PLAYED if played else RARE), lookahead.action_values(point.node)
        moved = replace(
            point,
            street=street._replace(totals=street.totals[: done + 1]),
            chances=(*point.chances, chance),
            odd=point.odd + (_described(street, done),) * rare,
        )
        child = None if place is None else nodes[point.node].children[place]
        if child is None or (rare and nodes[child].kind == DECISION):
            return self._answered(moved, street, values.max(axis=0), budget)
        losses = values.max(axis=0) - values[place]
        if rare:
            taking = np.maximum(taking, _tempted(losses, weights))
        gifts = _with(point.gifts, player, point.gifts[player] + losses)
        return replace(moved, node=child, arrival=_narrowed(point, player, taking), gifts=gifts)

    def _answered(self, moved: Point, street: Street, best: np.ndarray, budget: Budget) -> Point:
        """Re-solve after an action. `moved` has it in its street, but is still at the decision."""
        player, totals, pot = moved.player, moved.street.totals, street.pot
        assert player is not None
        spot, coming = street.spot(self._rules, budget.lean), moved.ranges[player] + _LEAST
        ranges = moved.ranges + RANGE_FLOOR * moved.start * moved.arrival.mean()
        entered = np.zeros(len(best))

        def entrant(game: Game, buckets: list[Buckets]) -> Entrant:
            own, spent = buckets[player], moved.lookahead.tree.nodes[moved.node].spent
            start = own.summed(moved.start[player]) / moved.start[player].sum()
            promise = _promise(moved, player, own, own.mean(best, coming) / pot)
            pots = 1 + sum(spent) / pot, 1 + 2 * totals[-1] / pot
            gadget = AddedSizeGadget(start, promise, *pots)

            def settled() -> np.ndarray:
                entered[:] = own.spread(gadget.arrival() / (promise.history.arrival + _LEAST))
                found = start * gadget.arrival()
                return found / found.sum() + RANGE_FLOOR * start

            return Entrant(player, gadget, settled)

        def solve() -> _Solved:
            arguments = street.board, tree_after(spot, totals), self._rules, ranges, budget, entrant
            return _Solved(budget, self._planner.solve(*arguments), entered)

        _, lookahead, taking = self._remembered((spot, totals, moved.lookahead), budget, solve)
        assert taking is not None
        # What a hand falls short of its promise here is a gift for any action that follows.
        gift = np.maximum(best + moved.gifts[player] - lookahead.value(0, player), 0)
        arrival, gifts = _narrowed(moved, player, taking), _with(moved.gifts, player, gift)
        return replace(moved, spot=spot, lookahead=lookahead, node=0, arrival=arrival, gifts=gifts)

    def _remembered(
        self, key: tuple[object, ...], budget: Budget, solve: Callable[[], _Solved]
    ) -> _Solved:
        if self._kept is None:
            return solve()
        solved = self._kept.pop(key, None)
        if solved is None or not solved.budget.covers(budget):
            solved = solve()
        self._kept[key] = solved
        if len(self._kept) > _KEPT:
            del self._kept[next(iter(self._kept))]
        return solved


def _narrowed(point: Point, player: int, taking: np.ndarray) -> np.ndarray:
    arrival = (point.arrival[player] + _LEAST) * taking * (point.start[player] > 0)
    return _with(point.arrival, player, arrival / arrival.max())


def _kept_back(totals: tuple[float, ...], done: int = 0) -> float:
    """For the re-solves that the actions after so many may need."""
    faced = (0.0, *totals)
    if any(total > before for before, total in zip(faced[done:], totals[done:], strict=False)):
        return _AFTER_A_WAGER
    return _AFTER_A_CHECK * (not done and bool(totals))


def _described(street: Street, action: int) -> str:
    total, faced = street.totals[action], street.totals[action - 1] if action else 0
    verb = ("check", "call")[faced > 0] if total <= faced else ("bet of", "raise to")[faced > 0]
    amount = f" {total:g}" if total > faced else ""
    where = ("flop", "turn", "river")[len(street.board) - 3]
    return f"{('OOP', 'IP')[action % 2]}'s {verb}{amount} on the {where}"
