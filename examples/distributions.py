"""Two distributions of games to train on. Each takes a NumPy generator and gives a game.

metacfr train --game examples.distributions:leduc
"""

import itertools

from solver import Chance, Decision, build_game

RANKS = "JQK"
SIDES = 4


def leduc(rng):
    """Leduc poker in which both bet sizes are random, and each card is dealt with a bias."""
    bets = rng.uniform(1, 3), rng.uniform(2, 6)
    biases = [dict(zip(RANKS, rng.dirichlet([3, 3, 3]), strict=True)) for _ in range(3)]

    def deal(cards):
        weights = {rank: biases[len(cards)][rank] * (2 - cards.count(rank)) for rank in RANKS}
        total = sum(weights.values())
        return Chance({rank: weight / total for rank, weight in weights.items() if weight})

    def node(history):
        cards = [move for move in history if move in RANKS]
        if len(cards) < 2:
            return deal(cards)
        public = "".join(history[2:])  # c checks or calls, r bets or raises, f folds
        rounds = public.split(cards[2]) if cards[2:] else [public]
        stake = 1 + sum(bet * line.count("r") for bet, line in zip(bets, rounds, strict=False))
        line = rounds[-1]
        player = len(line) % 2
        if line.endswith("f"):
            lost = stake - bets[len(rounds) - 1]
            return lost if player == 0 else -lost
        if len(line) < 2 or line.endswith("r"):
            actions = ["cr", "fcr", "fc"][line.count("r")]
            return Decision(player, f"{cards[player]}:{public}", actions)
        if len(cards) == 2:
            return deal(cards)
        first, second = ((card == cards[2], RANKS.index(card)) for card in cards[:2])
        return stake * ((first > second) - (first < second))

    return build_game(node, "Leduc with random bets and deals")


def liars_dice(rng):
    """Liar's dice with one loaded die each. The highest face is wild."""
    faces = range(1, SIDES + 1)
    dice = [dict(zip(faces, rng.dirichlet([2] * SIDES), strict=True)) for _ in range(2)]
    bids = list(itertools.product((1, 2), faces))  # a count and a face, from low to high

    def node(history):
        if len(history) < 2:
            return Chance(dice[len(history)])
        rolls, calls, player = history[:2], history[2:], len(history) % 2
        if calls and calls[-1] == "liar":
            count, face = calls[-2]
            true = sum(roll in (face, SIDES) for roll in rolls) >= count
            return 1 if true == (player == 0) else -1  # the bidder would be next to act
        higher = [*bids[bids.index(calls[-1]) + 1 :], "liar"] if calls else bids
        return Decision(player, (rolls[player], calls), higher)

    return build_game(node, "Liar's dice with loaded dice")
