"""Each of the search's mechanisms, in a test that fails without it."""

import contextlib

import numpy as np
from pytest import approx

from benchmarks.search import flop_loss
from solver import solve
from solver.engine.analysis import History
from solver.engine.kernels.records import EXPECTED, LANES
from solver.engine.lanes import from_lanes
from solver.engine.subgames import Promise, Subgame
from solver.games.holdem import holdem
from solver.search import sampling
from solver.search.estimates import ANCHORS_ONLY, EstimatedLeaves, rarity
from solver.search.flop import FixedLeaves, Flop
from solver.search.turns import SoftGadget, TurnSettings
from tests.solver.search.flops import MANY_LEAVES, RAKE, SMALL, WIDE


class RecordingValuer:
    """Every EV is `level`, and it keeps what it was last asked."""

    level, at_work, correction_rows, rarity_bonus = 0.0, contextlib.nullcontext, 0, 0.0

    def __init__(self, anchors):
        self.anchors, self.rows = anchors, np.indices(anchors.shape, np.int16)[1]

    def __call__(self, ranges, leaves, turns, whole, corrections):
        self.ranges, self.leaves = from_lanes(ranges, len(leaves)).copy(), leaves
        self.turns, self.whole_turns = turns, turns[:whole]
        evs = np.empty((len(ranges), len(turns), *ranges.shape[1:]), np.float32)
        evs[:] = self.level
        for asked, turn in list(enumerate(turns))[whole:]:
            evs[:, asked, self.anchors[turn] != self.rows[turn]] = np.nan
        return evs


def estimated(spot):
    flop = Flop(holdem(spot, isomorphism=False))
    valuer = RecordingValuer(flop.runouts.anchors)
    reach = [np.ones((len(hands), len(flop.deals)), np.float32) for hands in flop.full_game.hands]
    return EstimatedLeaves(flop, valuer), valuer, reach


def test_each_iteration_values_a_sixth_of_the_cards_with_its_share_of_every_suit():
    leaves, valuer, reach = estimated(SMALL)
    valued = []
    for _ in range(6):
        leaves.update_ranges(reach, reach)
        cards = np.take(leaves.flop.turn_cards, valuer.turns)
        assert np.ptp(np.bincount(cards & 3, minlength=4)) <= 2 and len(cards) in (8, 9)
        valued += cards.tolist()
    assert sorted(valued) == leaves.flop.turn_cards


def test_every_card_has_its_turn_to_be_valued_for_every_hand():
    leaves, valuer, reach = estimated(WIDE)
    whole = []
    for done in range(ANCHORS_ONLY + 54):
        leaves.update_ranges(reach, reach)
        whole += valuer.whole_turns.tolist()
        assert bool(whole) == (done >= ANCHORS_ONLY)
    assert len(whole) == 54 and set(whole) == set(range(49))


def test_between_those_a_hand_moves_as_far_as_its_anchor():
    leaves, valuer, reach = estimated(WIDE)
    own = np.random.default_rng(0).random((valuer.anchors.shape[1], 1))
    valuer.level = own
    for _ in range(ANCHORS_ONLY + 54):
        leaves.update_ranges(reach, reach)
    assert np.concatenate(leaves.latest_turn_values, axis=1) == approx(
        np.concatenate(leaves.fresh_turn_values(leaves.ranges), axis=1), abs=1e-5
    )
    valuer.level = own + 0.3
    anchored, fresh = leaves.anchored_turn_values, leaves.fresh_turn_values
    assert anchored(leaves.ranges)[1] == approx(fresh(leaves.ranges)[1], abs=0.02)


def test_fresh_cards_in_place_of_stale_ones_make_it_settle_sooner():
    """The gap is 0.9%, and 1.9% if the stale cards count, moved by half as far as the fresh."""
    deeper = SMALL.replace(board="Ts9d4c", stack=400)
    assert solve(deeper, fast=True, iterations=20).search_gap_pct < 1.2


def test_learning_the_offsets_lets_it_settle_further(monkeypatch):
    gap = solve(WIDE, fast=True, iterations=120).search_gap_pct
    monkeypatch.setattr(sampling, "OFFSET_RATE", 0)
    assert gap < solve(WIDE, fast=True, iterations=120).search_gap_pct / 3


def test_a_hand_is_rare_where_it_has_less_than_its_starting_share():
    start = np.array([0.5, 0.25, 0.25, 0])
    ranges = np.array([start, [0.9, 0.1, 0, 0]], np.float32).T
    found = rarity(ranges, start)
    assert found[:, 0] == approx(0, abs=1e-6) and ranges[:, 1] @ found[:, 1] == approx(0, abs=1e-6)
    assert found[1:, 1] - found[0, 1] == approx(np.log(1.9 / np.array([0.5, 0.1, 1.1])))


def test_the_bonus_for_rare_hands_lowers_the_flop_loss(monkeypatch):
    """It is 0.11% with it, and 0.15% without."""
    loss = flop_loss(solve(WIDE, fast=True), 0.05)
    monkeypatch.setattr("solver.search.valuer.RARITY_BONUS", 0)
    assert loss < 0.85 * flop_loss(solve(WIDE, fast=True), 0.05)


def test_the_result_has_the_bonus_that_the_iterations_had():
    leaves, valuer, reach = estimated(SMALL)
    valuer.rarity_bonus, reach[0][:9] = 0.01, 0
    leaves.update_ranges(reach, reach)
    promised = FixedLeaves(leaves.flop, leaves.anchored_turn_values(leaves.ranges))
    assert (values := leaves.values(0, reach[1])).max() > 0.1
    assert promised.values(0, reach[1]) == approx(values, abs=1e-4)


def test_turns_outside_a_sample_move_as_far_as_those_in_it():
    leaves, valuer, reach = estimated(WIDE)
    for _ in range(6):
        leaves.update_ranges(reach, reach)
    valuer.level = 0.1
    sampled = leaves.anchored_turn_values(leaves.ranges, sampled=True)
    assert len(valuer.turns) == 10
    assert sampled[0] == approx(leaves.anchored_turn_values(leaves.ranges)[0], abs=0.02)


def test_what_a_hand_gains_on_its_anchor_on_the_whole_card_is_extrapolated():
    leaves, valuer, reach = estimated(WIDE)
    for _ in range(ANCHORS_ONLY):
        leaves.update_ranges(reach, reach)
    due = valuer.turns
    for _ in range(5):
        leaves.update_ranges(reach, reach)
    own, anchors = leaves.flop.hand_slices[0], valuer.anchors[:, leaves.flop.hand_slices[0]]
    never_anchor = (anchors != np.arange(own.stop))[due].all(axis=0)
    valuer.level = np.zeros((valuer.anchors.shape[1], 1))
    valuer.level[own, 0] = never_anchor
    leaves.update_ranges(reach, reach)
    gaining = never_anchor & (anchors[valuer.whole_turns[0]] >= 0)
    evs = leaves.values(0, reach[1]) / leaves.flop.facing(0, reach[1]) / leaves.flop.pot_at_deal
    evs = evs[:, leaves.flop.is_leaf]
    assert gaining.sum() > 10 and evs[gaining] == approx(0.76, abs=0.03)
    assert evs[~gaining] == approx(0)


def test_the_leaves_that_count_most_are_revalued_most_and_none_is_forgotten():
    leaves, valuer, reach = estimated(MANY_LEAVES)
    count, pots = len(leaves.flop.leaves), leaves.flop.pot_at_deal[leaves.flop.is_leaf]
    for each in reach:
        each[:, leaves.flop.is_leaf] = np.where(np.arange(count) < count - LANES, 0.2, 1) / pots
    for _ in range(6):
        leaves.update_ranges(reach, reach)
    times = np.zeros(count)
    for _ in range(60):
        leaves.update_ranges(reach, reach)
        times[valuer.leaves] += 1
        assert len(valuer.leaves) == LANES < count
    assert times[: count - LANES].min() > 0 and times[: count - LANES].max() < times[-LANES:].min()


def test_a_leaf_that_a_player_has_left_keeps_its_usual_range_and_a_trace_of_every_hand():
    leaves, valuer, reach = estimated(SMALL)
    current, average = ([np.zeros_like(each) for each in reach] for _ in range(2))
    current[0][0], average[0][1] = 0.01, 1
    leaves.update_ranges(current, average)
    oop, ip = (valuer.ranges[seat, 0] for seat in leaves.flop.hand_slices)
    assert oop[1] == approx(0.98, abs=0.002) and oop.min() > 1e-7
    assert ip == approx(leaves.flop.full_game.reach[1])


def test_the_two_evs_add_up_to_the_pot_less_a_possible_rake_at_every_leaf():
    lines = "check/check", "bet 40/call", "check/bet 40/call"
    plain, raked = (solve(SMALL.replace(rake=r), fast=True, iterations=9) for r in (None, RAKE))
    for node in map(plain.at, lines):
        assert node.oop.mean_ev + node.ip.mean_ev == approx(node.pot, abs=0.03)
    for node in map(raked.at, lines):
        rake = node.pot - node.oop.mean_ev - node.ip.mean_ev
        assert RAKE["rate"] * node.pot - 0.03 < rake < RAKE["cap"] + 0.03


def test_safe_resolving_halves_the_exploitability(monkeypatch):
    """It is 0.38% with the gadget, and 0.90% when turns are solved from the two ranges alone."""
    assert solve(SMALL, fast=True, verify=True).exploitability_pct < 0.5
    monkeypatch.setattr(SoftGadget, "update", lambda gadget, gain: None)
    assert solve(SMALL, fast=True, verify=True).exploitability_pct > 0.75


def test_a_hand_is_promised_its_estimate_and_what_it_gave_up_on_the_way():
    found = solve(SMALL, fast=True, iterations=1)
    root, deal, turn = (found.at(line) for line in ("", "bet 40/call", "bet 40/call/Ts"))
    subgame = Subgame(*turn.position.place, own_pots=True)
    forgone = root.action_ev.array.max(axis=1) - root.action_ev.array[:, 1]
    assert forgone.max() > 0.3
    assert subgame.history(0, EXPECTED).gift * deal.pot == approx(forgone, abs=1e-3)
    promise = subgame.promise(0, np.full(len(forgone), 0.25), EXPECTED)
    assert promise.ev == approx(0.25 + forgone / deal.pot, abs=1e-5)


def test_a_promise_from_the_network_is_followed_softly():
    arrival = np.array([0.4, 0.4, 0.0])
    promise = Promise(History(arrival, np.ones(3), np.zeros(3)), np.zeros(3))
    gadget = SoftGadget(np.ones(3), promise, TurnSettings(rule=None))
    usual = gadget.entering()[0]
    for _ in range(2000):
        gadget.update(np.array([-1, 0.004, 1]))
    losing, barely_gaining, gaining = gadget.entering() / usual
    assert losing == approx(0.75) and gaining == approx(1 / 0.4)
    assert 1.1 < barely_gaining < 1.4


def test_a_hand_that_never_comes_to_a_turn_is_still_played_well_there():
    locks = [{"line": "", "hands": "77", "strategy": "check"}]
    sets = solve(SMALL.replace(locks=locks), fast=True).at("bet 40/call/2s/check/allin")
    assert sets.oop.weight["7d7c"] == 0
    assert sets.strategy["7d7c"] == approx([0, 1], abs=0.01)
