"""Spots for the engine's tests, and comparisons of a solution with the twin."""

from pathlib import Path

import numpy as np

from solver import Spot
from solver.betting.tree import DECISION
from solver.poker.cards import COMBOS, card_name, parse_board
from solver.poker.names import PLAYER_NAMES
from tests.twin import Game

SPOTS = Path(__file__).parents[1] / "examples" / "spots"


def example(name):
    return Spot.load(SPOTS / f"{name}.yaml")


def toy(bet="a", **changes):
    """The best hand or the worst against the one between: EVs 75 and 25 when `bet` is all-in."""
    sizes = {"river": {"oop": {"bet": bet}}}
    given = {"oop": "AA,QQ", "ip": "KK", "pot": 100, "stack": 100, "sizes": sizes}
    return Spot(**({"board": "2c2d2h3c3d"} | given | changes))


def random_spot(seed, cards=5, hands=40, **changes):
    """Uneven ranges over few cards, so that blocking, ties and shared hands are all common."""
    rng = np.random.default_rng([seed, cards])
    deck = rng.permutation(52)
    board = deck[:cards]
    if "board" in changes:
        board = parse_board(changes["board"])
    pool = np.flatnonzero(np.isin(COMBOS, deck[~np.isin(deck, board)][:20]).all(axis=1))
    weights = np.zeros((2, len(COMBOS)))
    for row in weights:
        chosen = rng.choice(pool, rng.integers(hands // 2, hands + 1), replace=False)
        row[chosen] = rng.uniform(0.05, 1, len(chosen))

    def menu(most):
        bets = [f"{size}%" for size in rng.integers(20, 160, rng.integers(1, most + 1))]
        return {"bet": ",".join(bets), "raise": rng.choice(["", "a", "70%,a"][: most + 1]).item()}

    most = 3 if cards == 5 else 1
    streets = ("flop", "turn", "river")[cards - 3 :]
    pot = round(rng.uniform(1, 300), 1)
    given = {
        "board": "".join(card_name(int(card)) for card in board),
        "oop": weights[0],
        "ip": weights[1],
        "pot": pot,
        "stack": round(pot * rng.uniform(0.5, 2 * most), 1),
        "sizes": {street: {"oop": menu(most), "ip": menu(most)} for street in streets},
    }
    return Spot(**(given | changes))


def by_combo(by_hand, combos):
    """The rows of `by_hand` for these combos, with NaN for one that it leaves out."""
    rows = np.full((len(COMBOS), *by_hand.array.shape[1:]), np.nan)
    rows[by_hand.combos] = by_hand.array
    return rows[combos]


def strategy_of(solution, game):
    """The solution's strategy at every decision of every run-out, in the twin's form."""
    strategy = {}
    for state in game.decisions:
        rows = by_combo(solution.at(state.line).strategy, game.combos[state.player])
        live = game.live(state.player, state.board)
        strategy[state.line] = np.where(live[:, None], rows, 1 / len(state.actions))
    return strategy


def assert_valued_as_twin(solution, tolerance, nodes=12, game=None):
    """The twin, given the solution's strategy, finds the same values, to `tolerance` pots."""
    game = game or Game(solution.spot)
    strategy = strategy_of(solution, game)
    chips = tolerance * game.worth_of_pot
    close = np.testing.assert_allclose
    ev, best = game.ev(strategy), game.ev(strategy, best=True)
    close(solution.ev, ev, rtol=0, atol=chips)
    close(solution.best_response, best, rtol=0, atol=chips)
    close(solution.exploitability, (best - ev).mean(), rtol=0, atol=chips)
    lines = list(game.states)
    for line in ["", *np.random.default_rng(0).permutation(lines)[:nodes].tolist()]:
        node, state = solution.at(line), game.states[line]
        for player, name in enumerate(PLAYER_NAMES):
            expected, side = game.report(line, player, strategy), getattr(node, name)
            known = np.isfinite(expected["ev"])
            combos, where = game.combos[player][known], f"{name} at {line!r}"
            for field, atol in (("weight", tolerance), ("equity", tolerance), ("ev", chips)):
                found = getattr(side, field)
                assert np.isfinite(found.array).all(), where
                close(by_combo(found, combos), expected[field][known], 0, atol, err_msg=where)
            if state.kind == DECISION and state.player == player:
                found = by_combo(node.action_ev, combos)
                close(found, expected["action_ev"][known], 0, chips, err_msg=where)
