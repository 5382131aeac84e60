"""The general `meta`, one infostate at a time and in float64."""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np

from tests.solver.efg.trees import terminals
from tests.twin_rules import normalised, positive

NOISE = 1e-13


def contrast(a, b):
    return (a - b) / (a + b) if a + b else 0.0


def grown(x):
    return np.exp(4 * np.arcsinh(np.clip(x, -8, 8) / 4))


def share(output, t):
    odds = grown(output) * 12 / (t + 5)
    return odds / (1 + odds)


def update(weights, state, values, t, shared):
    """Returns the value to pass up, the agreement, and that agreement's weight."""
    layer, units = weights[:288].reshape(18, 16), weights[288:-1].reshape(8, 10)
    size, reach, count = state.policy.sum(), state.average.sum(), len(values)
    played, usual = state.policy / size, state.average / reach
    mean = played @ values
    least = NOISE * (1 + abs(mean))
    gained = np.where(abs(values - mean) > least, values - mean, 0)
    felt = np.maximum(gained, -2.5 * state.policy)
    felt, last, trend = np.where(abs(felt) > 3 * least, felt, 0), state.last, state.trend
    if not felt.any() and not last.any():
        state.share = share(shared @ layer[:5, -1] + weights[-1], t)
        return mean, 0, 0

    change, distance = abs(felt).sum(), abs(usual - played).sum()
    agreement, novelty = 2 * felt @ last / (felt @ felt + last @ last), change / (change + size)
    own = [
        agreement,
        contrast(felt @ felt, last @ last),
        2 * novelty - 0.3,
        contrast(state.pace, 0.2 * size),
        contrast(change, state.pace),
        felt @ trend / (np.linalg.norm(felt) * np.linalg.norm(trend) or 1),
        3 * played @ played - 2,
        contrast(abs(gained).sum(), 0.3 * count * size),
        contrast(reach, 0.12),
        contrast(distance, 0.2),
        2 * felt @ (usual - played) / (change * (distance + 0.01) + least),
        state.inner - 0.5,
        4 / count - 1.3,
    ]
    out = np.append(shared, own) @ layer
    forget, gain, gain_played, damping, damping_novel, commit, anchor, carry = out[:8]
    optimism, optimism_played, optimism_steady, follow, retreat, context, look, averaging = out[8:]

    rank, back = 2 * played / (played + played @ played), (usual - played) * size
    steadiness = 0.75 * state.steadiness + 0.5 * felt * last / (felt**2 + last**2 + 1e-300)
    inputs = [np.ones(count), rank - 0.5]
    inputs += [3 * each / (change + state.pace + least) for each in (felt, last, trend)]
    inputs += [steadiness, (usual - played) / (usual + played + 1e-6), np.full(count, context)]
    more = units[:, 8:].T @ positive(units[:, :8] @ inputs) * (abs(felt) + abs(last)) / 2
    regret = (
        np.clip(1 - 0.1 * forget, 0.1, 1.3) * state.regret
        + grown(gain) * ((1 + max(gain_played, -0.9) * rank) * gained + more[0])
        + (0.3 * max(damping, 0) + novelty * max(damping_novel, 0)) * change * played
        + np.clip(0.1 * anchor, -0.5, 0.5) * back
        + 0.5 * commit * rank * np.maximum(state.prediction, -2.5 * state.policy)
    )
    state.prediction = (
        np.clip(0.4 * carry, -0.9, 0.9) * state.prediction
        + grown(gain) * (1 + optimism + optimism_played * rank) * gained
        + grown(gain) * (follow * trend + optimism_steady * steadiness * felt + more[1])
        + np.clip(0.2 * retreat, -1, 1) * back
    )
    state.regret = positive(regret)
    state.policy = positive(regret + state.prediction) + NOISE * played
    state.last, state.trend, state.steadiness = felt, 0.7 * trend + 0.3 * felt, steadiness
    state.pace, state.share = 0.85 * state.pace + 0.15 * change, share(averaging, t)
    better = normalised(state.policy) @ gained
    return mean + np.clip(look / 2, 0, 1) * better, agreement, reach * change


def twin_meta(node, weights, iterations):
    """`{(player, infostate): probabilities}` of the average strategy."""
    parents, matrix = {}, defaultdict(float)
    for sequences, payoff in terminals(node, parents=parents):
        matrix[sequences] += payoff
    unit, states, plan, pooled = max(map(abs, matrix.values())), {}, {None: 1.0}, [0.0, 0.0]

    def replan(key):
        (parent, moves), state = parents[key], states[key]
        reaches = plan[parent] * normalised(state.policy)
        plan.update({(key, move): reach for move, reach in zip(moves, reaches, strict=True)})
        state.average = state.average + state.share * (reaches - state.average)

    for key, (parent, moves) in parents.items():
        names = "regret", "prediction", "last", "trend", "steadiness", "average"
        zeros = dict.fromkeys(names, np.zeros(len(moves)))
        policy = np.full(len(moves), NOISE)
        states[key] = SimpleNamespace(**zeros, policy=policy, pace=0, inner=False, share=1)
        if parent and len(moves) > 1:
            states[parent[0]].inner = True
        replan(key)

    for t in range(1, iterations + 1):
        for player in (0, 1):
            values, own = defaultdict(float), [key for key in parents if key[0] == player]
            for sequences, payoff in matrix.items():
                sign = -1 if player else 1
                values[sequences[player]] += sign * payoff / unit * plan[sequences[1 - player]]
            timed = 1, 2 * t / (t + 16) - 1.2, 3 / (t + 1) - 0.2
            shared, votes = np.array([*timed, 2 * pooled[player], 2 * pooled[1 - player]]), []
            for key in reversed(own):
                parent, moves = parents[key]
                here = np.array([values[key, move] for move in moves])
                worth, *vote = update(weights, states[key], here, t, shared)
                values[parent] += worth
                votes.append(vote)
            agreements, says = np.transpose(votes)
            pooled[player] = (pooled[player] + agreements @ says / (says.sum() or 1)) / 2
            for key in own:
                replan(key)
    return {key: normalised(state.average) for key, state in states.items()}
