"""The streets of a hand as two players' spots, with the sizes that were really used."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from solver.betting.builder import next_state, shared_tree
from solver.betting.lines import format_chips, tidy_chips, walk_adding
from solver.betting.moves import Move, Stakes, State, legal_moves
from solver.betting.tree import Tree
from solver.errors import InputError
from solver.play.hand import Hand, Step
from solver.poker.cards import card_name
from solver.preflop.postflop import POSTFLOP
from solver.spot import Spot
from solver.spot.rake import Rake

_NEAR = 1.3  # a real size within this factor of one of the menu takes its place
CHIP = {"chip": 0.01}
_FLOP = POSTFLOP | CHIP
_LEAN_TURN = _FLOP | {
    "sizes": {"bet": "75%", "raise": "75%"},
    "raise_cap": 1,
    "add_allin": 3.0,
}
_TURN = _LEAN_TURN | {
    "sizes": {"turn": {"bet": "33%,75%", "raise": "60%"}, "river": POSTFLOP["sizes"]["river"]}
}
_RIVER = _FLOP | {"sizes": {"bet": "33%,75%,150%,a", "raise": "60%,a"}}


class Rules(NamedTuple):
    """What holds on every street after the flop. `keys` are a spot's, if the user gave sizes."""

    rake: Rake
    least_bet: float = 0.0
    keys: dict[str, Any] | None = None

    @classmethod
    def of(cls, spot: Spot) -> Rules:
        rules = {key: item for key, item in spot.rules.to_plain().items() if "lines" not in key}
        return cls(spot.rake, 0.0, {"sizes": spot.sizes, "chip": spot.chip, **rules})


class Street(NamedTuple):
    """`totals` has each action so far as the actor's bet after it. OOP begins, and nobody folds."""

    board: tuple[int, ...]
    pot: float
    stack: float  # the effective one
    totals: tuple[float, ...] = ()

    def spot(self, rules: Rules, lean: bool = False) -> Spot:
        """With all hands, and with the street's real sizes in its tree."""
        usual = (_FLOP, _LEAN_TURN if lean else _TURN, _RIVER)[len(self.board) - 3]
        keys = {"board": [card_name(card) for card in self.board], "rake": rules.rake}
        keys |= {"pot": self.pot, "stack": self.stack} | (rules.keys or usual)
        faced = (0.0, 0.0, *self.totals)
        raises = zip(faced, faced[1:], self.totals, strict=False)
        if any(bet < total < min(2 * bet - own, self.stack) - 1e-7 for own, bet, total in raises):
            keys["short_raises"] = "keep"
        spot = Spot.from_dict(keys)
        added, removed = _edits(spot, self.totals, rules.least_bet)
        return spot.replace(add_lines=added, remove_lines=removed) if added else spot


def tree_after(spot: Spot, totals: Sequence[float]) -> Tree:
    """What follows some actions. Chips are still counted from the start of the street."""
    tree, node = shared_tree(spot), 0
    for total in totals:
        place = action_at(tree, node, total)
        assert place is not None
        node = tree.nodes[node].children[place]
    return tree.below(node)[0] if node else tree


def action_at(tree: Tree, node: int, total: float) -> int | None:
    """The place among a decision's actions of the one that leaves the actor with this bet."""
    player = tree.nodes[node].player
    for place, child in enumerate(map(tree.nodes.__getitem__, tree.nodes[node].children)):
        if child.action != "fold" and abs(child.spent[player] - total) < 2e-6:
            return place
    return None


def _typed(move: Move) -> str:
    """With all its decimals, since a shorter amount may be taken for a neighbour."""
    verb, _, amount = move.label.partition(" ")
    return f"{verb} {move.total:.7f}" if amount and verb != "allin" else verb


def _edits(spot: Spot, totals: Sequence[float], least_bet: float) -> tuple[list[str], list[str]]:
    """The lines to add and to remove, so that the tree has these actions and no illegal bet."""
    added, removed, line = list[str](), list[str](), ""
    first = State(len(spot.cards) - 3, 0, 0.0)
    states = {"": first, "check/": first._replace(player=1)}
    real: dict[str, float] = {}
    for total in totals:
        state, real[line] = states[line], total
        passive = Move("call" if state.wagers else "check", total)
        move = Stakes(spot, state).wager(total) if total > state.faced else passive
        line += _typed(move) + "/"
        if following := next_state(spot, state, move):
            states[line] = following
    for line, state in states.items():
        if state.street != first.street:
            continue
        stakes = Stakes(spot, state)
        offered = {move.total for move in legal_moves(spot, state)[0] if move.total > state.faced}
        wanted = {min(max(total, least_bet), stakes.most) for total in offered}
        if (total := real.get(line, 0.0)) > state.faced and total not in wanted:
            apart = {
                abs(math.log((other - state.faced) / (total - state.faced))): other
                for other in wanted - {stakes.most}
            }
            if total < stakes.most and min(apart, default=math.inf) <= math.log(_NEAR):
                wanted.remove(apart[min(apart)])
            wanted.add(total)
        added += [line + _typed(stakes.wager(total)) for total in sorted(wanted - offered)]
        removed += [line + _typed(stakes.wager(total)) for total in sorted(offered - wanted)]
    return added, removed


def streets_after(spot: Spot, line: str) -> list[Street]:
    """Those of a line of any legal sizes from a spot, less a last fold."""
    legs = walk_adding(shared_tree(spot), spot.cards, line)
    streets, spent = [Street(spot.cards, spot.pot, spot.stack)], 0.0
    for tree, steps in legs:
        for node, _, card in [(0, "", None)] * bool(tree.line) + list(steps):
            reached, street = tree.nodes[node], streets[-1]
            if card is not None:
                spent = reached.spent[0]
                pot, stack = spot.pot + 2 * spent, spot.stack - spent
                streets.append(Street((*street.board, card), tidy_chips(pot), tidy_chips(stack)))
            elif reached.action != "fold":
                total = min(round(max(reached.spent) - spent, 6), street.stack)
                streets[-1] = street._replace(totals=(*street.totals, total))
    return streets


class Duel(NamedTuple):
    """The two who are left in a hand, OOP first, and their streets up to the hand's own."""

    seats: tuple[int, ...]
    streets: list[Street]
    crowded: bool  # whether others were still in on the flop


def duel(hand: Hand) -> Duel:
    """For a hand at a decision after the flop."""
    if len(seats := hand.live) > 2:
        names = ", ".join(hand.names[seat] for seat in seats)
        raise InputError(
            f"{names} are all still in the hand, and after the flop metacfr cannot advise with "
            "three or more players; ask before the flop, or once two are left"
        )
    stacks = [hand.stacks[seat] for seat in seats]
    pot, streets, crowded = hand.pot, [], False
    for street in range(hand.street, 0, -1):
        steps = [step for step in hand.steps if step.street == street]
        own = [[step.added for step in steps if step.seat == seat] for seat in seats]
        bets = [sum(added) for added in own]
        stacks = [stack + bet for stack, bet in zip(stacks, bets, strict=True)]
        stack, pot = round(min(stacks), 6), pot - sum(bets)
        totals = tuple(min(total, stack) for total in _totals(steps, seats))
        streets.append(Street(hand.board_cards[: street + 2], round(pot, 6), stack, totals))
        others = [step.added for step in steps if step.seat not in seats]
        pot, crowded = pot - sum(others), crowded or bool(others)
    return Duel(seats, streets[::-1], crowded)


def _totals(steps: list[Step], seats: tuple[int, ...]) -> Iterator[float]:
    """Until the last of the others has acted, the shortest way for two to come to the same bets."""
    alone = max((n + 1 for n, step in enumerate(steps) if step.seat not in seats), default=0)
    shared = [step for step in steps[:alone] if step.seat in seats]
    latest = {step.seat: step.total for step in shared}
    oop, ip = (latest.get(seat, 0.0) for seat in seats)
    if oop == ip == 0:
        yield from [0.0] * len(latest)
    elif oop == ip:
        leader = next(step.seat for step in shared if step.total == oop)
        yield from [0.0] * (leader == seats[1]) + [oop, ip]
    elif oop < ip:
        yield from (oop, ip)
    else:
        yield from (0.0, ip, oop) if ip else (oop,)
    yield from (step.total for step in steps[alone:])


def playable(hand: Hand, label: str) -> str:
    """An action of a solve as the hand takes it, whose stacks may be larger."""
    verb, _, amount = label.partition(" ")
    if not amount or (limits := hand.raise_limits) is None:
        return label
    total = min(max(float(amount), limits[0]), limits[1])
    verb = "allin" if total == limits[1] else "raise" if any(hand.bets) else "bet"
    return f"{verb} {format_chips(total)}"
