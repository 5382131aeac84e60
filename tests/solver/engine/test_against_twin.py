"""The kernels against the float64 twin: iterates, best responses and the values at nodes."""

import numpy as np
import pytest

from solver import Solver, Spot, solve
from solver.engine.algorithms.catalog import UPDATES
from solver.engine.algorithms.classic import RULES
from tests.twin import Game, Twin
from tests.twin_spots import assert_valued_as_twin, random_spot, strategy_of, toy

RAKE = {"rate": 0.08, "cap": 25}
# In pots. Single precision loses about three digits in the sums over cards.
TOLERANCE = {32: 2e-4, 64: 1e-9}


def assert_iterates_as_twin(spot, algorithm, updates, iterations, bits):
    solver = Solver(spot, algorithm, updates=updates, bits=bits)
    twin = Twin(spot, algorithm, updates)
    solver.step(iterations)
    for _ in range(iterations):
        twin.step()
    game, solution, average = twin.game, solver.solution(), twin.average()
    chips = TOLERANCE[bits] * spot.pot
    assert solution.exploitability == pytest.approx(twin.exploitability(), abs=chips)
    np.testing.assert_allclose(solution.ev, game.ev(average), rtol=0, atol=chips)
    if bits == 64:
        found = strategy_of(solution, game)
        reaches = [game.reaches(player, average) for player in (0, 1)]
        for state in game.decisions:
            own = reaches[state.player][state.line] / game.weights[state.player]
            own = own * game.live(state.player, state.board)
            error = own[:, None] * np.abs(found[state.line] - average[state.line])
            assert error.max() < 1e-7, state.line


def with_locks(spot):
    """Lock some hands at the root, and all of them at one decision on the river."""
    game = Game(spot)
    root, last = (
        game.root,
        max(game.decisions[1:], key=lambda state: (len(state.board), len(state.actions))),
    )
    some = np.zeros(1326)
    some[game.combos[0][::3]] = 1
    return spot.replace(
        locks=[
            {"hands": some, "strategy": {root.actions[0]: 0.3, root.actions[-1]: 0.7}},
            {"line": last.line, "strategy": {last.actions[0]: 0.4, last.actions[1]: 0.6}},
        ]
    )


@pytest.mark.parametrize("updates", UPDATES)
@pytest.mark.parametrize("algorithm", RULES)
def test_every_rule_follows_the_twin_on_a_river(algorithm, updates):
    # In spot 9 float32 parts from float64 at iteration 2, whatever the rule is.
    spot = random_spot(list(RULES).index(algorithm) % 9)
    assert_iterates_as_twin(spot, algorithm, updates, 12, bits=64)
    assert_iterates_as_twin(spot, algorithm, updates, 4, bits=32)


@pytest.mark.parametrize(("seed", "algorithm"), list(enumerate(RULES)))
def test_every_rule_follows_the_twin_on_a_raked_turn_with_locks(seed, algorithm):
    sizes = {"turn": {"oop": {"bet": "a"}}, "river": {"ip": {"bet": "60%"}}}
    spot = with_locks(random_spot(seed, cards=4, sizes=sizes, rake=RAKE))
    assert_iterates_as_twin(spot, algorithm, UPDATES[seed % 2], 3, bits=64)


def test_a_turn_with_raises_on_both_streets_follows_the_twin():
    sizes = {street: {"bet": "50%", "raise": "a"} for street in ("turn", "river")}
    spot = random_spot(0, cards=4, sizes=sizes, stack=None, remove_lines=["check/bet"])
    assert_iterates_as_twin(spot, "dcfr+", "alternating", 2, bits=64)


@pytest.mark.parametrize("bits", [32, 64])
@pytest.mark.parametrize("seed", range(6))
def test_river_values_match_the_twin(seed, bits):
    spot = random_spot(seed, hands=100, rake=RAKE if seed % 2 else None)
    spot = with_locks(spot) if seed % 3 == 0 else spot
    assert_valued_as_twin(solve(spot, "cfr+", iterations=8, bits=bits), TOLERANCE[bits])


@pytest.mark.parametrize("seed", range(2))
def test_turn_values_match_the_twin(seed):
    spot = with_locks(random_spot(seed, cards=4, rake=RAKE)) if seed else random_spot(0, cards=4)
    assert_valued_as_twin(solve(spot, "cfr+", iterations=8), TOLERANCE[32])


def test_a_flop_follows_the_twin():
    sizes = {"flop": {"oop": {"bet": "a"}}, "turn": {"ip": {"bet": "a"}}, "river": {}}
    spot = random_spot(0, cards=3, hands=8, sizes=sizes)
    twin = Twin(spot, "dcfr", "alternating")
    twin.step()
    twin.step()
    solution = solve(spot, "dcfr", iterations=2, bits=64)
    best, chips = twin.game.ev(twin.average(), best=True), TOLERANCE[64] * spot.pot
    np.testing.assert_allclose(solution.best_response, best, rtol=0, atol=chips)


def test_full_ranges_match_the_twin_in_single_precision():
    solution = solve(Spot("AsKd7c2h9s"), "dcfr+", iterations=100)
    assert_valued_as_twin(solution, TOLERANCE[32], nodes=3)


MANY_BETS = {"bet": "10,20,30,40,50", "raise": "a"}
ODD_SPOTS = {
    "one hand each": lambda: toy(oop="AsAh", ip="KsKh"),
    "one hand against all": lambda: Spot("AsKd7c2h9s", oop="7d7h"),
    "the same hands": lambda: Spot("AsKd7c2h9s", oop="QQ", ip="QQ"),
    "a hand with no opponent": lambda: Spot("AsKd7c2h9s", oop="QcQd,JJ", ip="QcQh,QdQs"),
    "lopsided weights": lambda: Spot("AsKd7c2h9s", oop="QQ:0.00001,T8s", ip="JJ,77:0.0001"),
    "the board plays": lambda: random_spot(0, board="AhKhQhJhTh"),
    "a tiny stack": lambda: random_spot(1, pot=1000, stack=0.5),
    "no bets": lambda: random_spot(2, sizes={"river": {}}),
    "thirty bets": lambda: random_spot(
        3, stack=None, sizes={"river": {"bet": ",".join(map(str, range(10, 160, 5))), "raise": ""}}
    ),
    "a long raising war": lambda: random_spot(
        4, pot=10, stack=30, sizes={"river": {"bet": "2c", "raise": "2c"}}
    ),
    "many ways to the river": lambda: random_spot(
        2, cards=4, hands=6, pot=10, stack=100, sizes={"turn": MANY_BETS, "river": {}}
    ),
    "all raked away": lambda: random_spot(5, rake={"rate": 1}),
    "a river that blocks a whole range": lambda: Spot(
        "Ks8d5d3c", oop="AdQd", ip="AhKh,AhQh", sizes={"turn": {"bet": "a"}, "river": {"bet": "50"}}
    ),
}


@pytest.mark.parametrize("name", ODD_SPOTS)
def test_odd_spots_match_the_twin(name):
    assert_valued_as_twin(solve(ODD_SPOTS[name](), "cfr+", iterations=6), TOLERANCE[32])
