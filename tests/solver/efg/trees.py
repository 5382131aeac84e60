"""Random games, and a slow, obvious solver that walks their histories."""

import zlib
from collections import defaultdict

import numpy as np
from scipy.optimize import linprog

from solver import Chance, Decision
from tests.twin_rules import normalised


def random_game(seed, depth=5):
    """Moves are (who, action). Who moves next is public, but some moves are hidden from others."""

    def rng(*key):
        return np.random.default_rng([seed, zlib.crc32(repr(key).encode())])

    def seen(history, player):
        hidden = [rng("hidden", index, player).random() < 0.5 for index in range(len(history))]
        return tuple(
            (who, "?") if who != player and secret else (who, action)
            for (who, action), secret in zip(history, hidden, strict=True)
        )

    nodes = {}

    def make(history):
        if len(history) >= depth or (len(history) > 1 and rng("end", history).random() < 0.2):
            return float(rng("payoff", history).uniform(-1, 3))
        who = int(rng("who", len(history)).integers(3)) if len(history) > 2 else 2 - len(history)
        if who == 2:
            chances = rng("chances", history).dirichlet([2, 2, 2])
            return Chance({(2, action): chance for action, chance in enumerate(chances)})
        view = seen(history, who)
        count = rng("count", view).choice([1, 2, 2, 3, 3])
        return Decision(who, view, [(who, action) for action in range(count)])

    def node(history):
        if history not in nodes:
            nodes[history] = make(history)
        return nodes[history]

    return node


def terminals(node, history=(), chance=1.0, last=(None, None), parents=None):
    """Each terminal's last sequences and weighted payoff. `parents` gets each infostate's."""
    here = node(history)
    if isinstance(here, Chance):
        for move, share in here.outcomes.items():
            yield from terminals(node, (*history, move), chance * share, last, parents)
    elif isinstance(here, Decision):
        key = here.player, str(here.infostate)
        parents[key] = last[here.player], list(here.actions)
        for move in here.actions:
            after = ((key, move), last[1]) if here.player == 0 else (last[0], (key, move))
            yield from terminals(node, (*history, move), chance, after, parents)
    else:
        yield last, chance * here


def value_by_linear_program(node):
    """Maximise f·q over plans x with Ex = e and F'q <= A'x."""
    parents = {}
    ends = list(terminals(node, parents=parents))
    index, flows = [], []
    for player in (0, 1):
        own = {key: each for key, each in parents.items() if key[0] == player}
        sequences = [None, *((key, move) for key, (_, moves) in own.items() for move in moves)]
        index.append({sequence: number for number, sequence in enumerate(sequences)})
        flow = np.zeros((1 + len(own), len(sequences)))
        flow[0, 0] = 1
        for row, (key, (parent, moves)) in enumerate(own.items(), 1):
            flow[row, index[player][parent]] = -1
            flow[row, [index[player][key, move] for move in moves]] = 1
        flows.append(flow)
    payoffs = np.zeros((len(index[0]), len(index[1])))
    for (first, second), payoff in ends:
        payoffs[index[0][first], index[1][second]] += payoff
    (e, f), free = flows, len(flows[1])
    return -linprog(
        np.append(np.zeros(len(payoffs)), -np.eye(free)[0]),
        np.hstack([-payoffs.T, f.T]),
        np.zeros(payoffs.shape[1]),
        np.hstack([e, np.zeros((len(e), free))]),
        np.eye(len(e))[0],
        [(0, None)] * len(payoffs) + [(None, None)] * free,
    ).fun


def twin_average(node, rule, updates, iterations):
    """`{(player, infostate): probabilities}` after CFR by recursion, with a rule of twin_rules."""
    current, regrets, sums = {}, {}, defaultdict(float)

    def value(history, player, own, others, instant, reached):
        here = node(history)
        if isinstance(here, Chance):
            return sum(
                share * value((*history, move), player, own, others * share, instant, reached)
                for move, share in here.outcomes.items()
            )
        if not isinstance(here, Decision):
            return -here if player else here
        key, mine = (here.player, str(here.infostate)), here.player == player
        played = current.setdefault(key, normalised(np.zeros(len(here.actions))))
        values = np.zeros(len(played))
        for index, (move, share) in enumerate(zip(here.actions, played, strict=True)):
            reaches = (own * share, others) if mine else (own, others * share)
            values[index] = value((*history, move), player, *reaches, instant, reached)
        if mine:
            instant[key] += others * (values - played @ values)
            reached[key] = own
        return played @ values

    for t in range(1, iterations + 1):
        for players in [(0,), (1,)] if updates == "alternating" else [(0, 1)]:
            instant, reached = defaultdict(float), {}
            for player in players:
                value((), player, 1.0, 1.0, instant, reached)
            for key, regret in instant.items():
                sums[key] += rule.weight(t) * reached[key] * current[key]
                before = regrets.get(key, rule.start(np.zeros(len(regret))))
                regrets[key], scores = rule.update(before, regret, t)
                current[key] = normalised(scores, 1e-14)
    return {key: normalised(total) for key, total in sums.items()}


def assert_plays(solution, average):
    assert sum(map(len, solution.strategy)) == len(average)
    for (player, name), expected in average.items():
        ours = list(solution.strategy[player][name].values())
        assert np.abs(ours - expected).max() < 1e-8, name
