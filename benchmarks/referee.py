"""Hold `Hand` to pokerkit over random hands: every turn, legal action, pot and payout."""

from __future__ import annotations

import collections
import random
from fractions import Fraction

import click
from pokerkit import Automation, Mode, NoLimitTexasHoldem, State

from benchmarks import harness
from solver import Hand, InputError, Table
from solver.poker.cards import CARD_NAMES

_DEALING = ("HOLE_DEALING", "BOARD_DEALING", "CARD_BURNING")
AUTOMATIC = tuple(each for each in Automation if each.name not in _DEALING)
CHIP = Fraction(1, 100)


def exact(amount: float) -> Fraction:
    return Fraction(str(round(amount, 6)))


def random_table(rng: random.Random) -> Table:
    """Stacks differ, and many are short, so that side pots and short all-ins are common."""
    seats = rng.randint(2, 9)
    ante, bb_ante = rng.choice([(0, 0), (0, 0), (0.1, 0), (0, 1)])
    straddle = 2 * (seats > 3 and rng.random() < 0.15)
    least = 100 * (1 + bb_ante + straddle) + 11
    stacks = [(least + rng.randrange(rng.choice([200, 2000, 20000]))) / 100 for _ in range(seats)]
    # Heads-up with equal blinds, pokerkit has the big blind act first.
    blinds = [rng.choice([0.5, 0.5, 0.4, 1 if seats > 2 else 0.5]), 1]
    return Table(stacks=stacks, blinds=blinds, ante=ante, bb_ante=bb_ante, straddle=straddle)


def their_game(table: Table) -> State:
    """pokerkit's players start at the small blind. Heads-up it takes the posts the other way."""
    order = table.postflop_order
    posting = order[::-1] if table.seats == 2 else order
    antes = [exact(table.antes[seat]) for seat in posting]
    blinds = [exact(table.blinds[seat]) for seat in posting]
    game = NoLimitTexasHoldem(AUTOMATIC, False, antes, blinds, 1, mode=Mode.TOURNAMENT)
    # Its least raise is the big blind even after a straddle, unless the street is told otherwise.
    straddled = NoLimitTexasHoldem(AUTOMATIC, False, antes, blinds, max(blinds))
    game.streets = (straddled.streets[0], *game.streets[1:])
    return game([exact(table.stacks[seat]) for seat in order], table.seats)


def _allows(hand: Hand, action: str) -> bool:
    try:
        hand.then(action)
    except InputError:
        return False
    return True


def _act(hand: Hand, state: State, rng: random.Random) -> Hand:
    """Compare what is legal, and take one random action in both games."""
    call, verb = state.checking_or_calling_amount, "raise" if any(state.bets) else "bet"
    assert exact(hand.to_call) == call and exact(hand.pot) == state.total_pot_amount
    assert _allows(hand, "fold") == _allows(hand, "call") == state.can_fold()
    assert _allows(hand, "check") == (call == 0)
    assert (hand.raise_limits is not None) == state.can_complete_bet_or_raise_to()
    least = state.min_completion_betting_or_raising_to_amount or 2 * max(state.bets) + 1
    most = state.max_completion_betting_or_raising_to_amount or least
    for total in (least - CHIP, least, most, most + CHIP):
        assert _allows(hand, f"{verb} {float(total)}") == state.can_complete_bet_or_raise_to(total)
    if hand.raise_limits and rng.random() < 0.3:
        between = min(least + CHIP * rng.randrange(600), most)
        total = rng.choice([least, between, between, most if most < 30 else between])
        state.complete_bet_or_raise_to(total := most if rng.random() < 0.05 else total)
        return hand.then(f"{verb} {float(total)}")
    if call and rng.random() < 0.35:
        state.fold()
        return hand.then("fold")
    state.check_or_call()
    return hand.then("call" if call else "check")


def check(seed: int) -> Hand:
    """Play one random hand in both, and give it. An AssertionError names the first difference."""
    rng = random.Random(seed)
    table, deck = random_table(rng), rng.sample(CARD_NAMES, 52)
    hand, state, order = Hand(table), their_game(table), table.postflop_order
    cards = [deck.pop() + deck.pop() for _ in order]
    for seat in order:
        state.deal_hole(cards[seat])
    try:
        while not hand.over:
            if hand.cards_due:
                assert state.actor_index is None
                dealt = "".join(deck.pop() for _ in range(hand.cards_due))
                state.burn_card("??")
                state.deal_board(dealt)
                hand = hand.then(dealt)
            else:
                assert state.actor_index is not None and order[state.actor_index] == hand.seat
                hand = _act(hand, state, rng)
        assert not state.status
        net = hand.result(cards).net
        assert all(abs(net[s] - paid) < 1e-8 for s, paid in zip(order, state.payoffs, strict=True))
    except AssertionError as error:
        raise AssertionError(f"seed {seed}: {hand!r} with {cards}") from error
    return hand


@harness.benchmark
@harness.count_option("--hands", 500, "Random hands, from the seeds 0 up.")
def main(hands: int) -> list[harness.Row]:
    """Count the hands in which pokerkit and `Hand` differ, and name each on standard error."""
    seen = collections.Counter({"hands": hands, "differ": 0})
    for seed in range(hands):
        try:
            hand = check(seed)
        except AssertionError as error:
            click.echo(error, err=True)
            seen["differ"] += 1
            continue
        seen["actions"] += len(hand.steps)
        seen["showdowns"] += len(hand.live) > 1
        seen["with side pots"] += len(hand.pots) > 1
    return [dict(seen)]


if __name__ == "__main__":
    main()
