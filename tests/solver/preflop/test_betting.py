import warnings
from fractions import Fraction

import numpy as np
import pytest
from pokerkit import Automation, Mode, NoLimitTexasHoldem

from solver import InputError, Table
from solver.preflop import betting
from solver.preflop.betting import OVER, Move
from solver.preflop.lines import flop_seats, full_line, named_line, walk
from solver.preflop.payoffs import Payoffs
from solver.preflop.tree import Tree
from tests.solver.preflop.tables import random_tree

# On this board a higher pair wins, so a deal can give the seats any finishing order.
BOARD, PAIRS = "2c3d4h3s2d", [f"{rank}c{rank}h" for rank in "AKQJT9876"]
AUTOMATIC = tuple(
    each
    for each in Automation
    if each.name not in ("HOLE_DEALING", "BOARD_DEALING", "CARD_BURNING")
)


def exact(amount):
    return Fraction(str(round(float(amount), 6)))


class Referee:
    """pokerkit's game at a table. Its players start at the small blind, or heads-up at the big."""

    def __init__(self, table, finishing_order):
        self.seats = table.postflop_order
        blinds = [exact(table.blinds[seat]) for seat in self.seats]
        antes = [exact(table.antes[seat]) for seat in self.seats]
        if table.seats == 2:  # which it gives the other way round
            blinds, antes = blinds[::-1], antes[::-1]
        stacks = [exact(table.stacks[seat]) for seat in self.seats]
        self.state = NoLimitTexasHoldem.create_state(
            AUTOMATIC, False, antes, blinds, max(blinds), stacks, table.seats, mode=Mode.TOURNAMENT
        )
        for seat in self.seats:
            self.state.deal_hole(PAIRS[finishing_order.index(seat)])

    @property
    def seat(self):
        state = self.state
        return (
            OVER
            if state.street_index or state.actor_index is None
            else self.seats[state.actor_index]
        )

    def play(self, move):
        if move.verb == "fold":
            self.state.fold()
        elif move.verb in ("check", "call"):
            paid = self.state.check_or_call()
            assert (paid.amount > 0) == (move.verb == "call")
        else:
            self.state.complete_bet_or_raise_to(exact(move.total))

    def winnings(self):
        """By seat, once the hand is checked down."""
        state, cards = self.state, [BOARD[:6], BOARD[6:8], BOARD[8:]]
        while state.status:
            if state.can_burn_card("??"):
                state.burn_card("??")
                state.deal_board(cards.pop(0))
            else:
                state.check_or_call()
        return [float(state.payoffs[self.seats.index(seat)]) for seat in range(len(self.seats))]


def payoff(tree, payoffs, node, seat, finishing_order):
    shares = payoffs.shares[payoffs.first[node] :][: payoffs.count[node]]
    if seat not in shares["seat"]:
        return -tree.bets[node, seat] - tree.table.antes[seat]
    (own,), others = shares[shares["seat"] == seat], shares["seat"][shares["seat"] != seat]
    beaten = np.cumprod([finishing_order.index(seat) < finishing_order.index(o) for o in others])
    return own["lose"] + own["steps"][: len(others)] @ beaten


@pytest.mark.parametrize("seed", range(30))
def test_pokerkit_agrees_with_every_action_and_every_pot(seed):
    tree, rng = random_tree(seed), np.random.default_rng(seed)
    table, payoffs = tree.table, Payoffs(tree)
    for ending in rng.choice(np.flatnonzero(tree.seat == OVER), 6):
        order = rng.permutation(table.seats).tolist()
        referee, state = Referee(table, order), betting.opening(table)
        for node in tree.path(ending):
            assert referee.seat == state.seat == tree.seat[tree.parent[node]]
            limits, theirs = betting.raise_limits(table, state), referee.state
            # pokerkit takes a first raise for a full one however short it is, and so lets a limper
            # raise it. By the rules a short all-in does not reopen the betting to a limper either.
            limped = state.acted >> state.seat & 1 and max(state.bets) < 2 * max(table.blinds)
            assert (limits is not None) == (theirs.can_complete_bet_or_raise_to() and not limped)
            for move in tree.moves(tree.parent[node]):
                if move.verb == "fold":
                    assert theirs.checking_or_calling_amount > 0
                elif move.verb in ("check", "call"):
                    assert (
                        exact(move.total - state.bets[state.seat])
                        == theirs.checking_or_calling_amount
                    )
                else:
                    assert theirs.can_complete_bet_or_raise_to(exact(move.total))
                    most = theirs.max_completion_betting_or_raising_to_amount
                    assert (move.verb == "allin") == (exact(move.total) == most)
            referee.play(move := tree.move_to(node))
            state = betting.after(table, state, move)
            assert tree.bets[node].tolist() == list(state.bets)
        assert referee.seat == state.seat == OVER
        with warnings.catch_warnings(action="ignore"):
            ours = [payoff(tree, payoffs, ending, seat, order) for seat in range(table.seats)]
            assert ours == pytest.approx(referee.winnings(), abs=1e-5)


def after(table, *moves):
    state = betting.opening(table)
    for verb, total in moves:
        state = betting.after(table, state, Move(verb, total))
    return state


def test_a_short_all_in_does_not_reopen_the_betting_but_two_can():
    table = Table(stacks=[100, 4, 5, 100, 100])
    opened, short = ("raise", 3), ("allin", 4)
    one = after(table, opened, short, ("fold", 0), ("fold", 0.5), ("call", 4))
    assert (one.seat, betting.raise_limits(table, one)) == (0, None)
    fresh = after(table, opened, short, ("fold", 0))
    assert betting.raise_limits(table, fresh) == (6, 100)
    two = after(table, opened, short, ("allin", 5), ("fold", 0.5), ("call", 5))
    assert betting.raise_limits(table, two) == (7, 100)


@pytest.mark.parametrize(
    ("keys", "line", "labels"),
    [
        ({}, "", ["fold", "raise 2.5"]),
        ({"limps": "all", "sizes": {"per_caller": 1}}, "call/call", ["fold", "call", "raise 4.5"]),
        ({"limps": ["SB"]}, "SB call", ["check", "raise 2.5"]),
        ({}, "UTG raise", ["fold", "raise 8.75"]),
        ({"sizes": {"3bet": 8, "per_caller": 2}}, "CO raise/BTN call", ["fold", "raise 10"]),
        (
            {"sizes": {"BB": {"3bet": [11, "a"]}}},
            "CO raise/BB",
            ["fold", "call", "raise 11", "allin 100"],
        ),
        ({"sizes": {"open": ["1.2x", 2, 150]}}, "", ["fold", "raise 2", "allin 100"]),
        ({"sizes": {"open": "a"}, "stacks": {"UTG": 5}}, "allin", ["fold", "call", "allin 100"]),
        ({"sizes": {"3bet": "none"}}, "CO raise", ["fold", "call"]),
        ({"straddle": 2}, "", ["fold", "raise 4"]),
        ({"straddle": 2}, "BTN raise/UTG", ["fold", "call", "raise 14"]),
        ({"stack": 12, "allin_threshold": 0.6}, "CO raise", ["fold", "call", "allin 12"]),
        ({"max_players": 2}, "CO raise/BTN call/BB", ["fold"]),
    ],
)
def test_the_menu(keys, line, labels):
    tree = Tree(Table(seats=6, **{"max_players": 3} | keys))
    assert tree.labels(walk(tree, line)) == labels


@pytest.mark.parametrize("seed", range(5))
def test_both_forms_of_a_line_lead_back_to_its_node(seed):
    tree = random_tree(seed, 600)
    for node in range(len(tree)):
        assert walk(tree, full_line(tree, node)) == walk(tree, named_line(tree, node)) == node


def test_lines_as_people_type_them():
    tree = Tree(Table(seats=6, limps=["SB"], max_players=3))
    called = walk(tree, "fold/fold/fold/raise 2.5/fold/call")
    assert walk(tree, "BTN raise/BB call") == walk(tree, " btn Open 2.5 / bb c ") == called
    assert walk(tree, "UTG raise") == walk(tree, "LJ raise") == walk(tree, "raise")
    assert flop_seats(tree, "BTN raise/BB call") == (called, [5, 3])
    assert flop_seats(tree, "CO raise/BTN call") == (walk(tree, "f/f/r/c/f/f"), [2, 3])
    assert flop_seats(Tree(Table(seats=2)), "BTN raise/BB call")[1] == [1, 0]
    for line, words in {
        "HJ raise/CO call": "CO has no action 'call' after HJ raise 2.5.*add it to `cold_calls`",
        "UTG limp": "add it to `limps`",
        "BTN raise/CO call": "CO has no turn there, as it folded",
        "UTG1 raise": "has no seat 'UTG1'",
        "BTN raise/BB call/check": "the betting is over",
        "BTN raise": "BTN takes the pot",
        "SB call": "BB is still to act",
        "CO raise/BTN call/BB call": "BB, CO, BTN see the flop",
    }.items():
        with pytest.raises(InputError, match=words):
            flop_seats(tree, line)


def test_a_large_tree_is_refused_with_a_change_that_fits():
    table, memory = Table(seats=7, limps="all", cold_calls="all"), 100e6
    with pytest.raises(InputError, match="more than 14,285 nodes, which fill 100 MB") as refusal:
        Tree(table, memory)
    words = str(refusal.value).split("set `max_players: ")[1]
    smaller = Tree(table.replace(max_players=int(words[0])), memory)
    assert words.endswith(f"which leaves {len(smaller):,}")


def test_endless_raises_are_refused_and_not_a_crash():
    with pytest.raises(InputError, match="set `5bet: a`"):
        Tree(Table(seats=2, stack=5000, sizes={"5bet": "1.001x"}))
