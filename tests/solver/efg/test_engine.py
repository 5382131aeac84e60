import numpy as np
import pyspiel
import pytest
from open_spiel.python.algorithms import expected_game_score, exploitability
from pytest import approx

from solver import Chance, Decision, InputError, build_game, read_game, solve, start
from solver.efg import play
from solver.engine.algorithms.catalog import CLASSIC, UPDATES
from tests.solver.efg.trees import assert_plays, random_game, twin_average, value_by_linear_program
from tests.twin_rules import RULES

OPENSPIEL_GAMES = (
    "kuhn_poker",
    "leduc_poker",
    "liars_dice(dice_sides=3)",
    "goofspiel(num_cards=3,imp_info=True)",
    "battleship(board_width=2,board_height=2,ship_sizes=[2],ship_values=[1],num_shots=2)",
    "matrix_brps",
    "nim(pile_sizes=1;2;2)",
)


@pytest.mark.parametrize("updates", UPDATES)
@pytest.mark.parametrize(("seed", "algorithm"), list(enumerate(CLASSIC)))
def test_every_rule_follows_the_twin(seed, algorithm, updates):
    node = random_game(seed)
    solution = solve(build_game(node), algorithm, updates=updates, iterations=8)
    assert_plays(solution, twin_average(node, RULES[algorithm], updates, 8))


@pytest.mark.parametrize("seed", range(6))
def test_the_value_is_a_linear_programs(seed):
    node = random_game(seed, depth=6)
    solution = solve(build_game(node), "pcfr+", target=1e-7)
    assert solution.stopped == "target" and solution.exploitability <= 1e-7
    assert solution.value == approx(value_by_linear_program(node), abs=2e-7)


@pytest.mark.parametrize("name", OPENSPIEL_GAMES)
def test_openspiel_measures_our_policy_as_we_do(name):
    solution = solve(pyspiel.load_game(name), "cfr+", iterations=10)
    policy = solution.openspiel_policy()
    assert solution.exploitability > 1e-4
    assert exploitability.exploitability(policy.game, policy) == approx(
        solution.exploitability, abs=1e-12
    )
    values = expected_game_score.policy_value(policy.game.new_initial_state(), [policy] * 2)
    assert values[0] == approx(solution.value, abs=1e-12)


def test_cfr_plus_takes_openspiels_own_steps():
    game = pyspiel.load_game("kuhn_poker")
    theirs = pyspiel.CFRPlusSolver(game)
    for _ in range(30):
        theirs.evaluate_and_update_policy()
    expected = pyspiel.exploitability(game, theirs.average_policy())
    assert solve(game, "cfr+", iterations=30).exploitability == approx(expected, abs=1e-12)


@pytest.mark.parametrize("updates", UPDATES)
def test_neither_threads_nor_pauses_change_a_bit(updates, monkeypatch):
    game = build_game(random_game(1, depth=6))
    whole = solve(game, "hs-pcfr+", updates=updates, iterations=20, threads=1)
    shared, run_together = [], play.run_together
    monkeypatch.setattr(play, "_ENTRIES_PER_THREAD", 1)
    monkeypatch.setattr(play, "run_together", lambda *args: shared.append(run_together(*args)))
    solver = start(game, "hs-pcfr+", updates=updates, threads=3)
    solver.step(7)
    early = solver.solution()
    kept = [plan.copy() for plan in early.plans]
    assert solver.run(iterations=20).strategy == whole.strategy
    assert len(shared) >= 40 and all(map(np.array_equal, early.plans, kept))


def test_a_target_is_in_the_games_payoffs_and_by_default_a_thousandth_of_their_range():
    node = random_game(2)
    game = build_game(lambda h: 1000 * node(h) if isinstance(node(h), float) else node(h))
    for goal, options in (0.05, {"target": 0.05}), (game.payoff_range / 1000, {}):
        trace = solve(game, trace=True, **options).trace
        assert trace[-1] <= goal < min(trace[:-1])
    missed = solve(game, target=1e-6, iterations=3)
    assert missed.notes == ("The target of 1e-06 was not reached in 3 iterations.",)


def test_a_listener_hears_of_progress_and_can_stop_the_run():
    solver, heard = start(read_game("openspiel:kuhn_poker")), []
    solution = solver.run(time=60, progress=lambda step: (heard.append(step), solver.stop()))
    assert solution.stopped == "interrupt" and solution.iterations == heard[-1].iteration > 0


@pytest.mark.parametrize(
    ("node", "value"),
    [
        (lambda h: 3, 3),
        (lambda h: h[0] if h else Chance({1: 0.25, 5: 0.75, 100: 0}), 4),
        (lambda h: (h[0], 10 - h[0]) if h else Decision(1, "", [2, 7]), 2),
        (lambda h: 0 if h else Decision(0, "", "ab"), 0),
    ],
    ids=["no move", "only chance", "one player and a constant sum", "no stakes"],
)
def test_a_game_with_little_in_it_is_solved(node, value):
    solution = solve(build_game(node), target=1e-9)
    assert solution.stopped == "target" and solution.value == approx(value, abs=1e-8)


def test_a_game_too_deep_for_its_reach_to_be_a_float_is_solved():
    def node(history):
        if len(history) == 2500 or history[-1:] == ("stop",):
            return len(history) % 2 / 2 + (len(history) == 1)
        return Decision(len(history) % 2, len(history), ["go", "stop"])

    solution = solve(build_game(node), iterations=50)
    assert solution.value == approx(1.5, abs=1e-4) and solution.exploitability < 1e-4
    assert all(sum(shares.values()) == approx(1) for shares in solution.strategy[0].values())


@pytest.mark.parametrize("algorithm", ["npcfr+", "cfr++"])
def test_an_algorithm_that_cannot_play_is_refused_with_those_that_can(algorithm):
    with pytest.raises(InputError, match=r"algorithm: .*choose from meta, cfr, cfr\+"):
        solve(build_game(lambda h: 0), algorithm)
