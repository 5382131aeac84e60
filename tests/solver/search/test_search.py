"""The search itself, with exact turns in the network's place, and then with the network."""

import contextlib
import itertools

import numpy as np
import pytest
from pytest import approx

from solver import InputError, Solver, Spot, estimate, solve, start
from solver.engine.algorithms.meta_file import SHIPPED as GENERAL_RULE
from solver.engine.algorithms.meta_file import shipped_rule
from solver.engine.kernels.records import BEST, EXPECTED
from solver.engine.lanes import as_lanes, from_lanes
from solver.engine.layout import Layout
from solver.engine.traverser import Traverser
from solver.errors import warnings_in
from solver.games.holdem import holdem
from solver.games.payoffs import ratio
from solver.games.subgames import subgame
from solver.search.context import turn_leaves
from solver.search.depth_limited import DepthLimitedGame
from solver.search.estimates import EstimatedLeaves
from solver.search.flop import Flop
from solver.search.setup import SHIPPED_RULE
from solver.search.valuer import NetworkValuer
from tests.solver.search.flops import MANY_LEAVES, RAKE, SMALL, WIDE, whole_strategy


class ExactValuer:
    """Solves each turn that it is asked about, and gives each hand's best response there."""

    at_work, correction_rows, rarity_bonus = contextlib.nullcontext, 0, 0.0

    def __init__(self, flop):
        self.anchors = flop.lone_anchors()
        self.rows, self.live = np.indices(self.anchors.shape, np.int16)[1], self.anchors >= 0
        self.flop, whole, self.traversers = flop, flop.full_game, {}
        for place, leaf in enumerate(flop.leaves):
            for turn, card in enumerate(flop.turn_cards):
                game = subgame(whole, leaf + 1, (card,), own_pots=True)
                self.traversers[turn, place] = Traverser(Layout(game, np.float32, True), 1)

    def __call__(self, ranges, leaves, turns, whole, corrections):
        game, ranges = self.flop.full_game, from_lanes(ranges, len(leaves))
        evs = np.zeros((len(turns), *ranges.shape), np.float32)
        for (row, turn), (column, place) in itertools.product(enumerate(turns), enumerate(leaves)):
            traverser, left = self.traversers[turn, place], ranges[:, column] * self.live[turn]
            reach = [left[seat] / left[seat].sum() for seat in self.flop.hand_slices]
            for player in range(2):
                traverser.start_with(player, reach[player])
            learner = shipped_rule().start(traverser, True, np.float32)
            learner.advance(0, 32)
            traverser.value_hands(learner.tables.average, BEST)
            evs[row, :, column] = np.concatenate(
                [ratio(traverser.root_values(p), game.facing(p, reach[1 - p])) for p in (0, 1)]
            )
        return np.stack([as_lanes(each) for each in evs], axis=1)


def test_with_exact_turns_it_reaches_the_exact_games_value():
    spot = SMALL.replace(rake=RAKE)
    flop = Flop(holdem(spot))
    limited = DepthLimitedGame(EstimatedLeaves(flop, ExactValuer(flop)))
    learner = shipped_rule(SHIPPED_RULE).start(limited.traverser, True, np.float32)
    learner.advance(0, 48)
    found = limited.values(learner.tables.average, EXPECTED)
    assert found == approx(tuple(solve(spot, target=0.02).ev), abs=0.15)


def test_verify_agrees_with_the_exact_engines_best_response():
    solution = solve(SMALL.replace(rake=RAKE), fast=True, verify=True, iterations=20)
    traverser, table = whole_strategy(solution)
    best, played = traverser.values(table, BEST), traverser.values(table, EXPECTED)
    assert solution.best_response == approx(best, abs=1e-3)
    assert solution.exploitability == approx((best - played).mean(), abs=1e-3)
    assert solution.exploitability > 0.01


def test_the_shipped_network_finds_nearly_the_exact_answer():
    found, exact = solve(SMALL, fast=True), solve(SMALL, target=0.02)
    assert found.method == "search" and found.ev == approx(tuple(exact.ev), abs=0.3)
    assert sum(found.ev) == approx(SMALL.pot, abs=0.02)
    assert found.equity == approx(tuple(exact.equity), abs=1e-5)
    assert found.at().oop.mean_ev == approx(found.ev.oop, abs=1e-3)


def test_an_all_in_has_the_exact_values_on_every_street():
    locks = [{"line": "", "strategy": "bet 40"}, {"line": "bet 40", "strategy": "allin"}]
    spot = SMALL.replace(rake=RAKE, locks=locks)
    found, exact = solve(spot, fast=True, iterations=200), solve(spot, iterations=200)
    assert found.ev == approx(tuple(exact.ev), abs=0.01)
    assert found.at().frequencies == approx([0, 1])
    for line in ("bet 40/allin", "bet 40/allin/call/As", "bet 40/allin/call/As/3c"):
        assert found.at(line).oop.ev.array == approx(exact.at(line).oop.ev.array, abs=0.01)


def bits(solution, lines=("", "bet 40", "check/check/As", "bet 40/call/3d/check/check/Kh")):
    return {line: solution.at(line).action_ev.array.tobytes() for line in lines}


def test_threads_pauses_and_the_order_of_opening_change_no_bit():
    straight, paused = solve(WIDE, fast=True, iterations=10, threads=1), start(WIDE, fast=True)
    paused.run(iterations=4)
    expected = bits(straight)
    assert bits(paused.run(iterations=10), reversed(expected)) == expected


def test_suit_isomorphism_keeps_equal_hands_equal_and_changes_little():
    merged, apart = (solve(SMALL, fast=True, isomorphism=merge) for merge in (True, False))
    assert merged.ev == approx(tuple(apart.ev), abs=0.1)
    strategy = merged.at("bet 40").strategy
    assert np.array_equal(strategy["AsKs"], strategy["AcKc"])
    clubs, spades = (merged.at(f"check/check/{card}").strategy for card in ("Tc", "Ts"))
    assert np.array_equal(clubs["9c8c"], spades["9s8s"])


def test_with_no_limit_it_settles_further_than_an_exact_solve_and_checks_seldom():
    found = solve(SMALL, fast=True)
    assert found.stopped == "target" and found.search_gap_pct <= 0.05
    assert len(found.checks) <= 4


def test_a_loose_target_is_met_in_few_iterations():
    loose, tighter = (solve(WIDE, fast=True, target=target) for target in (3, 0.5))
    assert loose.search_gap_pct <= 3 and loose.iterations <= 20 < tighter.iterations <= 50


def test_bundling_changes_the_answer_little(monkeypatch):
    bundled = solve(WIDE, fast=True)
    monkeypatch.setattr("solver.search.flop._FEWEST_BUNDLED", 2000)
    apart = start(WIDE, fast=True)
    apart.tables["average"][:] = bundled.analysis.average
    assert bundled.search_gap_pct != 100 * apart.gap() / WIDE.pot < 0.12
    assert apart.solution().ev == approx(tuple(bundled.ev), abs=0.05)


def test_its_own_weights_for_meta_are_the_default():
    models = None, SHIPPED_RULE, GENERAL_RULE
    default, own, general = (solve(SMALL, fast=True, iterations=5, model=m).ev for m in models)
    assert default == own != general


@pytest.mark.parametrize(
    ("time", "iterations", "closing"), [(0.1, 6, 10), (20, 16, 10), (37, 31, 10), (60, 53, 49)]
)
def test_a_short_search_spends_little_of_its_time_on_the_result(
    monkeypatch, time, iterations, closing
):
    """Here an iteration takes a second. `closing` is how many turns are valued at the end."""
    search, asked, value = start(WIDE, fast=True, isomorphism=False), [], NetworkValuer.__call__

    def noting(valuer, ranges, leaves, turns, *rest):
        asked.append(len(turns))
        return value(valuer, ranges, leaves, turns, *rest)

    monkeypatch.setattr(NetworkValuer, "__call__", noting)
    monkeypatch.setattr("solver.solving.loop.clock", lambda: len(asked))
    found = search.run(time=time)
    assert (found.iterations, asked[iterations:]) == (iterations, [closing])
    unhurried = solve(WIDE, fast=True, isomorphism=False, iterations=iterations)
    assert found.at().strategy.array.tobytes() == unhurried.at().strategy.array.tobytes()
    assert found.ev == approx(tuple(unhurried.ev), abs=0.1)
    assert found.search_gap_pct == approx(unhurried.search_gap_pct, rel=0.45)


def test_more_leaves_than_one_vector_holds_still_settle():
    assert len(turn_leaves(holdem(MANY_LEAVES).tree)) > 16
    assert solve(MANY_LEAVES, fast=True, iterations=120).search_gap_pct < 0.45


@pytest.mark.parametrize(("algorithm", "updates"), [("dcfr+", None), ("pcfr+", "simultaneous")])
def test_a_classic_rule_searches_too(algorithm, updates):
    early, late = (
        solve(SMALL, algorithm, updates=updates, fast=True, iterations=count) for count in (4, 100)
    )
    assert late.algorithm == algorithm and late.search_gap_pct < early.search_gap_pct / 4


@pytest.mark.parametrize(
    ("oop", "ip"), [("AsAd", "KsKd"), ("AsAd", "22+,AK"), ("AsAd,98s:0.00001", "AsKs,AdKd,3c3d")]
)
def test_tiny_and_lopsided_ranges_give_sensible_results(oop, ip):
    spot = SMALL.replace(oop=oop, ip=ip)
    found = solve(spot, fast=True, iterations=40)
    assert tuple(found.ev) == approx(tuple(solve(spot).ev), abs=5)
    for line in ("", "check/check/Ks", "check/check/As/check/check/Ad"):
        assert np.isfinite(found.at(line).action_ev.array).all()


def test_edited_flop_lines_are_played():
    spot = SMALL.replace(add_lines=["check/bet 77/call"], remove_lines=["bet 40"])
    found = solve(spot, fast=True, iterations=5)
    assert found.at().actions == ("check",) and "bet 77" in found.at("check").actions


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stack": 20_000}, "stack of more than"),
        ({"rake": {"rate": 0.2}}, "rake of more than"),
        ({"oop": "AA"}, "fewer than 8 hands"),
        ({"raise_cap": 0}, "raise_cap"),
        ({"sizes": {"bet": "5%"}}, "bets outside"),
        ({"sizes": {"flop": {"bet": "a"}, "bet": "20%,40%,60%,80%"}}, "more than 3 bet sizes"),
        ({"sizes": {"bet": "50%", "river": {}}}, "cannot bet"),
    ],
)
def test_what_it_was_not_trained_for_gets_a_warning(change, words):
    (warning,) = warnings_in(solve(SMALL.replace(**change), fast=True, iterations=1).notes)
    assert words in warning


def test_an_ordinary_search_says_what_it_is_and_warns_of_nothing():
    notes = solve(SMALL, fast=True, iterations=1).notes
    assert not warnings_in(notes)
    assert any("not an exact solve" in note and "at worst" in note for note in notes)


@pytest.mark.parametrize(
    "change",
    [{"board": "Qh7h2h3c"}, {"stack": 0}, {"sizes": {"bet": "a"}, "remove_lines": ["check"]}],
)
def test_with_no_turn_to_estimate_fast_is_exact(change):
    assert isinstance(start(SMALL.replace(**change), fast=True, verify=True), Solver)


def test_the_memory_of_a_search_does_not_grow_with_the_later_streets():
    large = Spot.load("examples/spots/flop-single-raised.yaml")
    assert estimate(large, fast=True).total_bytes < 6e8 < 1e10 < estimate(large).total_bytes
    with pytest.raises(InputError, match="--fast"):
        start(large, max_memory=1e9)
    with pytest.raises(InputError, match="memory"):
        start(large, fast=True, max_memory=1e6)


def test_a_stop_during_verify_leaves_the_search_unverified():
    search = start(SMALL, fast=True, verify=True)
    found = search.run(iterations=3, events=lambda event: event.kind == "verify" and search.stop())
    assert (found.stopped, found.exploitability) == ("interrupt", None)
    assert found.search_gap_pct > 0
