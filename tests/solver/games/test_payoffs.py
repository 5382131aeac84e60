"""Games in which a tie is not the midpoint, and what one player loses the other does not win."""

from dataclasses import replace

import numpy as np
import pytest

from solver import InputError, Solver, solve
from solver.engine.rewards import RiverBatch
from solver.games.holdem import holdem
from solver.results.rounds import Round
from tests.twin import FOLD, Game, Twin
from tests.twin_spots import assert_valued_as_twin, random_spot, toy

RAKE = {"rate": 0.08, "cap": 25}
TURN = {"turn": {"oop": {"bet": "a"}}, "river": {"ip": {"bet": "60%"}}}
# Each has many ties, among them those of a hand that both ranges hold.
SPOTS = {
    "river": lambda: random_spot(1, board="AhAdKsKc7h"),
    "raked river": lambda: random_spot(2, board="9h8d7s6c5h", rake=RAKE),
    "turn": lambda: random_spot(3, cards=4, hands=24, board="AhAdKhKd", sizes=TURN),
}


def curves(spot):
    """OOP fears risk and IP seeks it. A pot is worth a few hundredths."""

    def utility(player, chips):
        held = (chips + 1.1 * spot.stack) / (spot.pot + spot.stack)
        return 0.03 * held**2 if player else 1 + 0.1 * held**0.5

    return utility


class Curved(Game):
    """The twin, which pays each pair of hands the utility of the chips that it wins."""

    def __init__(self, spot):
        super().__init__(spot)
        self.utility = curves(spot)
        self.worth_of_pot = sum(self.worth(player, spot.pot) for player in (0, 1)) / 2

    def worth(self, player, chips):
        return self.utility(player, chips) - self.utility(player, 0)

    def sunk(self, state, player):
        return -self.worth(player, -state.spent[player])

    def payoff(self, state, player, other):
        board, matched = tuple(sorted(state.board)), min(state.spent)
        pot = self.spot.pot + 2 * matched
        pot -= min(self.spot.rake.cap, self.spot.rake.rate * pot)
        assert state.kind == FOLD or len(board) == 5
        pairs = self.pairs(board)
        shares = pairs * state.player if state.kind == FOLD else self.shares(board)
        if player:
            pairs, shares = pairs.T, (pairs - shares).T
        return (pairs * self.worth(player, shares * pot - matched)) @ other


def game_of(spot):
    return replace(holdem(spot), utility=curves(spot))


@pytest.mark.parametrize("name", SPOTS)
def test_the_iterates_follow_the_twin(name):
    spot = SPOTS[name]()
    solver, twin = Solver(game_of(spot), "cfr+", bits=64), Twin(spot, "cfr+", "alternating")
    twin.game = game = Curved(spot)
    for _ in range(4):
        solver.step()
        twin.step()
    solution, close = solver.solution(), 1e-9 * game.worth_of_pot
    np.testing.assert_allclose(solution.ev, game.ev(twin.average()), rtol=0, atol=close)
    expected = 100 * twin.exploitability() / game.worth_of_pot
    assert solution.exploitability_pct == pytest.approx(expected, abs=1e-7)
    assert abs(sum(solution.ev) / game.worth_of_pot - 1) > 1e-3


@pytest.mark.parametrize(("bits", "tolerance"), [(32, 2e-4), (64, 1e-9)])
@pytest.mark.parametrize("name", SPOTS)
def test_the_values_at_nodes_match_the_twin(name, bits, tolerance):
    spot = SPOTS[name]()
    solution = solve(game_of(spot), iterations=8, bits=bits)
    assert_valued_as_twin(solution, tolerance, game=Curved(spot))


def test_a_round_holds_the_values_of_its_nodes():
    spot = SPOTS["river"]()
    solution = replace(solve(game_of(spot), iterations=8, bits=64), _spot=spot)
    betting = Round(solution, "")
    for index in betting.strategies:
        node = solution.at(betting.lines[index])
        hands = betting.sides[node.player == "ip"].combos
        order = [node.ev.combos.tolist().index(combo) for combo in hands]
        expected = node.action_ev.array[order]
        np.testing.assert_allclose(betting.action_ev(index).T, expected, atol=1e-12)


def test_a_certain_chop_is_worth_the_chips_after_it():
    spot = toy(board="AhKhQhJhTh", oop="22", ip="22,33", sizes={"river": {}})
    game = replace(holdem(spot), utility=lambda player, chips: (chips + 100) ** (0.5, 2)[player])
    assert solve(game, iterations=1, bits=64).ev == pytest.approx((150**0.5 - 10, 150**2 - 100**2))


@pytest.mark.parametrize("player", [0, 1])
def test_rewards_match_the_twin_and_their_gradient_the_rewards(player):
    spot, rng = SPOTS["raked river"](), np.random.default_rng(player)
    game, twin = game_of(spot), Curved(spot)
    batch, strategy = RiverBatch([game], np.float64), twin.uniform()
    rows, nodes = {}, Solver(game, "cfr+").solution()
    given = [np.zeros((1, batch.rows[p], len(game.hands[p]))) for p in (0, 1)]
    for state in (state for state in twin.decisions if len(state.actions) > 1):
        first = batch.program.row_of[nodes.at(state.line).index]
        rows[state.line] = slice(first, first + len(state.actions))
        hands = len(game.hands[state.player])
        strategy[state.line] = rng.dirichlet(np.full(len(state.actions), 5), hands)
        given[state.player][0, rows[state.line]] = strategy[state.line].T

    rewards, record = batch.rewards(given, player), {}
    twin.values(twin.root, player, strategy, twin.weights[1 - player], record=record)
    opposing = twin.reaches(1 - player, strategy)
    for line in record.keys() & rows.keys():
        faced, _ = twin.showdown(spot.cards, player, opposing[line])
        expected = record[line].T / twin.worth_of_pot - faced / 2
        np.testing.assert_allclose(rewards[0, rows[line]], expected, atol=1e-12)

    incoming = rng.normal(size=rewards.shape)
    for owner, gradient in enumerate(batch.gradients(given, player, rewards, incoming)):
        nudge = 1e-6 * rng.normal(size=gradient.shape)
        ends = [
            [s + sign * nudge if p == owner else s for p, s in enumerate(given)] for sign in (1, -1)
        ]
        change = (
            incoming * (batch.rewards(ends[0], player) - batch.rewards(ends[1], player))
        ).sum()
        assert 2 * (gradient * nudge).sum() == pytest.approx(change, rel=1e-6)


@pytest.mark.parametrize("utility", [lambda _, chips: 1.0, lambda _, chips: abs(chips)])
def test_a_curve_that_is_flat_or_falls_is_refused(utility):
    with pytest.raises(InputError, match="utility"):
        Solver(replace(holdem(toy()), utility=utility))
