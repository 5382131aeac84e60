"""Plays a solved push-or-fold table with real cards, to check the solver's model of the game.

It shares nothing with the solver but the strategy and the hand evaluator: it has its own betting,
side pots, prizes and bounties. Each deal counts every way of folding and shoving by its chance.
"""

from __future__ import annotations

import functools
import itertools

import numpy as np

from solver.poker.evaluator import evaluate

RANKS = "23456789TJQKA"


def _class_numbers(names):
    """`[card, card]`: the place of each hand among the names."""
    numbers = np.zeros((52, 52), int)
    for first, second in itertools.permutations(range(52), 2):
        high, low = sorted((first // 4, second // 4), reverse=True)
        suits = "" if high == low else "s" if first % 4 == second % 4 else "o"
        numbers[first, second] = names.index(RANKS[high] + RANKS[low] + suits)
    return numbers


@functools.cache
def _harville(payouts, stacks):
    """Each place goes to one of those left, in proportion to chips."""
    if not payouts or not any(stacks):
        return np.zeros(len(stacks))
    total = np.zeros(len(stacks))
    for winner in np.flatnonzero(stacks):
        rest = _harville(payouts[1:], (*stacks[:winner], 0, *stacks[winner + 1 :])).copy()
        rest[winner] = payouts[0]
        total += rest * stacks[winner] / sum(stacks)
    return total


def _prizes(table, final):
    everyone = (*final.round(6).tolist(), *table.icm.others)
    payouts = (*table.icm.payouts, *[0] * len(everyone))[: len(everyone)]
    prizes = _harville(payouts, everyone)[: len(final)].copy()
    out = sorted((table.stacks[seat], seat) for seat in range(len(final)) if not everyone[seat])
    for stack, seat in out:
        prizes[seat] = np.mean([payouts[-1 - n] for n, (s, _) in enumerate(out) if s == stack])
    return prizes


def _result(table, shoved, ranks):
    """What each seat wins, if those who `shoved` have hands of these ranks."""
    stacks, antes = np.array(table.stacks), np.array(table.antes)
    bets = np.array(table.blinds)
    bets[list(shoved)] = (stacks - antes)[list(shoved)]
    final, bounties, below = stacks - antes - bets, np.zeros(table.seats), 0.0
    last_pot_winners = {}
    for level in sorted({bets[seat] for seat in shoved}):
        inside = {
            seat: rank for seat, rank in zip(shoved, ranks, strict=True) if bets[seat] >= level
        }
        winners = [seat for seat in inside if inside[seat] == max(inside.values())]
        pot = np.minimum(bets, level).sum() + antes.sum() - below
        final[winners] += pot / len(winners)
        below += pot
        last_pot_winners |= dict.fromkeys(inside, winners)
    if table.icm is None:
        return final - stacks
    for seat, winners in last_pot_winners.items():
        if final[seat] < 1e-9:
            bounties[winners] += table.icm.bounties[seat] / len(winners)
    return _prizes(table, final) - _prizes(table, stacks) + bounties


def dealt_evs(solution, deals, seed=0):
    """Each seat's mean result, and its standard error, in the table's unit."""
    table, rng = solution.table, np.random.default_rng(seed)
    cards = rng.permuted(np.tile(np.arange(52, dtype=np.uint8), (deals, 1)), axis=1)
    holes, board = cards[:, 5 : 5 + 2 * table.seats].reshape(deals, -1, 2), cards[:, :5]
    classes = _class_numbers(solution.at().hands)[holes[..., 0], holes[..., 1]]
    strengths = np.array([evaluate(np.hstack([board, holes[:, s]])) for s in range(table.seats)])
    results = np.zeros((deals, table.seats))

    def play(line, shoved, chance):
        seat = len(line)
        if seat == table.seats - 1 and not shoved:
            shoved = (seat,)
        elif seat < table.seats:
            node = solution.at("/".join(line))
            assert len(node.actions) == 2, "no seat but the last may be deeper than one before it"
            going = node.strategy[1, classes[:, seat]]
            play((*line, "fold"), shoved, chance * (1 - going))
            play((*line, node.actions[1]), (*shoved, seat), chance * going)
            return
        rows = np.flatnonzero(chance > 1e-6)
        held = strengths[np.ix_(shoved, rows)]
        ranks = (held[:, None] > held).sum(axis=1)
        _, firsts, kinds = np.unique(
            10 ** np.arange(len(held)) @ ranks, return_index=True, return_inverse=True
        )
        paid = np.array([_result(table, shoved, ranks[:, first]) for first in firsts])
        results[rows] += chance[rows, None] * paid.reshape(-1, table.seats)[kinds]

    play((), (), np.ones(deals))
    return results.mean(axis=0), results.std(axis=0) / np.sqrt(deals)
