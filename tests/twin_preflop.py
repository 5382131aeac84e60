"""A slow, obvious valuation of a table in chips, in the model that docs/preflop.md describes."""

import numpy as np

from solver.preflop.classes import CLASSES, dealt_beside
from solver.preflop.showdowns import showdowns


def _ending(tree, node, hero, reach, factor):
    """Layer by layer: each is won by beating all who have paid into it."""
    table, bets, live = tree.table, tree.matched(node), tree.live_seats(node)
    value = np.full(CLASSES, -bets[hero] - table.antes[hero])
    pot = bets.sum() + sum(table.antes)
    kept = 1 - (len(live) > 1) * min(table.rake.rate * pot, table.rake.cap) / pot
    bettors = [seat for seat in live if tree.bets[node, seat] < table.limits[seat]]
    taken = 0.0
    for level in sorted({bets[seat] for seat in live if bets[seat] <= bets[hero]}):
        rivals = [seat for seat in live if seat != hero and bets[seat] >= level]
        rivals.sort(key=lambda seat: (seat not in bettors, -tree.bets[node, seat]))
        share = showdowns().beats_all([reach[seat] for seat in rivals]) if rivals else 1.0
        if len(bettors) > 1 and {hero, *rivals} == set(bettors):
            share = share * (1 + factor(node, hero))
        layer = np.minimum(bets, level).sum() + sum(table.antes) - taken
        value, taken = value + kept * layer * share, taken + layer
    return value


def values(tree, strategy, hero, factor, best=False, node=0, reach=None, left=None):
    """The hero's EV by class. `strategy(node)` is `[action, class]`, and `factor(node, seat)` is
    the share of its equity that playing a flop adds.

    By seat, `reach` is how often each class plays to here, and `left` how much of that seat's range
    each class of another leaves.
    """
    reach, left = (each or [np.ones(CLASSES)] * tree.table.seats for each in (reach, left))
    if hero not in tree.live_seats(node):
        return np.full(CLASSES, -tree.bets[node, hero] - tree.table.antes[hero])
    beliefs = [own * np.prod(left, axis=0) / its for own, its in zip(reach, left, strict=True)]
    if not tree.count[node]:
        return _ending(tree, node, hero, beliefs, factor)
    seat, mix, found = tree.seat[node], strategy(node), []
    chances = (mix * beliefs[seat]) @ dealt_beside().T
    for child, shares, chance in zip(tree.children(node), mix, chances, strict=True):
        new_reach, new_left = list(reach), list(left)
        if seat != hero:
            new_reach[seat], new_left[seat] = reach[seat] * shares, chance / chance.mean()
        found.append(values(tree, strategy, hero, factor, best, child, new_reach, new_left))
    if seat == hero:
        return np.max(found, axis=0) if best else (mix * found).sum(axis=0)
    return (chances * found).sum(axis=0) / chances.sum(axis=0)
