import numpy as np
import pytest

from benchmarks.preflop_dealer import dealt_evs
from solver import InputError, Table, solve, start
from solver.engine.algorithms.catalog import TABLE_RULES
from solver.engine.algorithms.classic import write_tasks
from solver.engine.algorithms.meta import COLUMNS, ROWS, LearnedRule
from solver.engine.algorithms.meta_file import SHIPPED, shipped_rule
from solver.errors import warnings_in
from solver.preflop import solver as table_solver
from solver.preflop.classes import CLASS_NAMES, PRIOR
from solver.preflop.layout import Layout, from_grids
from solver.preflop.traverser import Traverser
from tests import twin_preflop
from tests.solver.preflop.tables import LEVELS, PUSH_OR_FOLD, random_tree

AA, TRASH = CLASS_NAMES.index("AA"), CLASS_NAMES.index("72o")
THREE = Table.load("3max-100bb-rake")


@pytest.fixture(scope="module")
def three():
    return solve(THREE)


def test_push_or_fold_has_its_known_answer():
    solution = solve(Table(seats=2, stack=10, **PUSH_OR_FOLD), target=0.0001)
    assert solution.exact and solution.ev["SB"] == pytest.approx(-0.045371, abs=1e-5)
    shoves, calls = (solution.at(line).frequencies[1] for line in ("", "allin"))
    assert (shoves, calls) == pytest.approx((0.583, 0.374), abs=1e-3)


@pytest.mark.parametrize(("stack", "ev"), [(10, -0.027984), (20, -0.070623), (100, -0.058188)])
def test_heads_up_values_agree_with_poker_cfr(stack, ev):
    """The figures are from b-inary/poker-cfr."""
    sizes = dict.fromkeys(LEVELS, "2.5x,3x,3.5x,4x,a")
    solution = solve(Table(2, stack, sizes=sizes, limps=["SB"], postflop="checkdown"), threads=1)
    assert solution.exact and solution.ev["SB"] == pytest.approx(ev, abs=1e-4)
    assert solution.ev["BB"] == pytest.approx(-solution.ev["SB"], abs=2e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_kernel_values_any_strategy_as_its_twin_does(seed):
    rake = {"rate": 0.05, "cap": 0.6} if seed % 2 else None
    tree = random_tree(seed, 250, seats=2 + seed % 4, rake=rake)
    layout, rng = Layout(tree), np.random.default_rng(seed)
    traverser, average = Traverser(layout, threads=1), layout.new_table()
    average[:] = rng.random(average.shape) ** 4 + 1e-3
    values = traverser.new_values()
    values.factors[:] = rng.normal(0, 0.3, values.factors.shape)

    def factor(node, seat):
        shares = layout.payoffs.shares[layout.payoffs.first[node] :]
        return from_grids(values.factors[shares[shares["seat"] == seat][0]["flop"]])

    found = traverser.value(average, values)
    for best, by_seat in enumerate(found):
        for seat, ours in enumerate(by_seat):
            twin = twin_preflop.values(
                tree, lambda n: layout.strategy(average, n), seat, factor, best
            )
            assert ours == pytest.approx(twin, abs=2e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {"stack": 10},
        {
            "stacks": [14, 12, 10, 8, 5, 11],
            "ante": 0.1,
            "icm": {"payouts": [50, 30, 20], "others": [9], "bounties": 3},
        },
    ],
    ids=["chips", "prizes"],
)
def test_real_cards_give_each_seat_its_ev(keys):
    solution = solve(Table(seats=6, **keys, **PUSH_OR_FOLD))
    dealt, errors = (each / solution.blind_worth for each in dealt_evs(solution, 500_000))
    assert not solution.exact and errors.max() < 0.007
    assert np.array(list(solution.ev.values())) / solution.blind_worth == pytest.approx(
        dealt, abs=0.02
    )


def test_heads_up_prizes_are_exact_with_ties_and_bounties():
    icm = {"payouts": [50, 30, 20], "others": [3, 25], "bounties": {"BB": 4}}
    solution = solve(Table(stacks=[12, 8], icm=icm, **PUSH_OR_FOLD))
    dealt, errors = dealt_evs(solution, 300_000)
    assert solution.exact and (abs(list(solution.ev.values()) - dealt) < 3 * errors).all()


def test_prizes_in_a_pot_of_three_count_how_the_others_finish():
    """If the deepest of them always won, these seats would be up to 1.5 big blinds off."""
    steps = {"CO": "allin", "BTN": "call", "SB": "call", "BB": "fold"}
    line = [f"{seat} {action}" for seat, action in steps.items()]
    locks = [{"line": "/".join(line[:n]), "strategy": a} for n, a in enumerate(steps.values())]
    table = Table(stacks=[12, 8, 4, 6], icm={"payouts": [50, 30, 20]}, locks=locks, **PUSH_OR_FOLD)
    solution = solve(table, iterations=1)
    errors = list(solution.ev.values()) - dealt_evs(solution, 40_000)[0]
    assert abs(errors).max() < 0.2 * solution.blind_worth


def test_prizes_tighten_a_call_and_a_bounty_loosens_it():
    def calls(**icm):
        table = Table(stacks=[2, 15, 15], icm=icm or None, **PUSH_OR_FOLD)
        return solve(table).at("SB allin/BB").frequencies[1]

    bubble = {"payouts": [50, 50]}
    assert 3 * calls(**bubble) < calls() and 2 * calls(**bubble) < calls(**bubble, bounties=30)


def test_the_default_solve_reaches_its_target_and_loses_only_the_rake(three):
    assert three.stopped == "target" and max(three.gain.values()) <= 0.1
    assert sum(three.endings.values()) == pytest.approx(1)
    raked = 1 - three.endings["uncontested"]
    assert 0.275 * raked < -sum(three.ev.values()) < 0.6 * raked
    unraked = solve(THREE.replace(rake=None), iterations=40)
    assert sum(unraked.ev.values()) == pytest.approx(0, abs=0.002)


def test_playing_flops_rewards_position_and_suited_hands(three):
    checked = solve(THREE.replace(postflop="checkdown"))
    suited, offsuit = CLASS_NAMES.index("76s"), CLASS_NAMES.index("K4o")
    played, dealt = (each.at("BTN raise/BB").action_ev[1] for each in (three, checked))
    assert played[suited] > played[offsuit] + 0.3 and dealt[suited] < dealt[offsuit] + 0.3
    assert three.ev["BB"] < checked.ev["BB"] - 0.05


def test_action_evs_add_up_to_the_seats_ev(three):
    root, blind = three.at(), three.at("BTN raise/BB")
    assert (root.strategy * root.action_ev).sum(axis=0) @ PRIOR == pytest.approx(three.ev["BTN"])
    assert (
        not blind.action_ev[0].any() and blind.action_ev[2, AA] > 5 > 0 > blind.action_ev[1, TRASH]
    )
    assert blind.probability == pytest.approx(
        root.frequencies[1] * three.at("raise").frequencies[0], rel=0.03
    )
    assert three.at("BTN raise/BB raise/BTN").weight == pytest.approx(root.strategy[1])


@pytest.mark.parametrize("algorithm", ["meta", *TABLE_RULES])
def test_every_rule_converges(algorithm):
    table = Table(seats=3, stack=8, limps=["SB"], **PUSH_OR_FOLD)
    early, late = (solve(table, algorithm, iterations=n) for n in (4, 300))
    assert max(late.gain.values()) < min(max(early.gain.values()) / 10, 1.5)


def test_where_flops_are_played_the_searchs_weights_beat_the_general_ones():
    table = Table.load("hu-100bb")
    own, general = (solve(table, rule, iterations=128).gain for rule in (None, shipped_rule()))
    assert max(own.values()) < 0.9 * max(general.values())
    assert start(table.replace(postflop="checkdown")).rule is shipped_rule(SHIPPED)


def test_weights_whose_first_blend_rounds_below_one_solve_a_table():
    def rule(shift):
        weights = shipped_rule().weights.copy()
        weights[list(ROWS).index("averaging"), COLUMNS.index("one")] -= shift
        return LearnedRule(weights=weights)

    rules = map(rule, np.linspace(0, 3, 200))
    own = next(each for each in rules if write_tasks(each, True, 0, 2)["blend"][0, 0, 0] < 1)
    assert max(solve(Table(2, 10, **PUSH_OR_FOLD), own, iterations=50).gain.values()) < 0.1


def test_threads_bursts_and_looks_change_no_bit():
    table = Table(seats=5, icm={"payouts": [50, 30, 20]})
    whole, stepped = start(table, threads=1), start(table, threads=3)
    assert stepped._traverser.threads > 1
    whole.step(12)
    for count in 1, 4, 7:
        stepped.step(count)
        stepped.solution()
    for name, array in whole.tables.items():
        assert np.array_equal(array, stepped.tables[name]), name


def test_rare_subtrees_are_visited_less(monkeypatch):
    def updates():
        solver = start(Table(seats=5, postflop="checkdown"), threads=1)
        solver.step(40)
        return solver.tables["updates"].sum(), solver.solution().ev

    fewer, ev = updates()
    monkeypatch.setattr(table_solver, "PATIENCE", 0)
    every, full_ev = updates()
    assert fewer < 0.9 * every and ev == pytest.approx(full_ev, abs=1e-3)


def test_the_answer_to_a_raise_that_is_given_up_is_the_one_that_deterred_it():
    """The small blind soon stops 4-betting, after which the big blind's node has no reach."""
    sizes = {"open": 3, "3bet": 5, "4bet": 7, "5bet": "a"}
    table = Table(stacks=[9, 25], bb_ante=1, sizes=sizes, cold_calls=[], postflop="checkdown")
    solver = start(table)
    solver.step(200)
    assert (
        solver.tables["weighed"][solver.layout.tree.count > 0].min() > 0.1 * solver.tables["weight"]
    )
    assert 100 * solver.gap() < 0.01


def test_locks_hold_and_are_answered():
    chart = {"line": "SB", "ranges": {"allin": "QQ+,AKs:0.5"}}
    habit = {"line": "SB allin/BB", "hands": "72o", "strategy": {"call": 0.25, "fold": 0.75}}
    solution = solve(Table(seats=2, stack=10, locks=[chart, habit], **PUSH_OR_FOLD))
    shove, call = solution.at(), solution.at("allin")
    assert shove.range_text("allin") == "QQ+,AKs:0.5" and shove.locked.all()
    assert call.range_text("call") == "KK+,72o:0.25" and call.locked.sum() == 1
    assert max(solution.gain.values()) < 0.01  # a best response keeps to the locks
    assert solution.ev["SB"] < -0.4


def test_a_line_becomes_a_spot(three):
    spot = three.spot("BTN raise/BB call", "Ks9h5s")
    assert (spot.pot, spot.stack, spot.rake) == (5.5, 97.5, THREE.rake)
    assert spot.oop == three.at("BTN raise/BB").range_text("call")
    assert spot.ip == three.at().range_text("raise") and not warnings_in(spot.notes)
    assert three.spot("SB raise/BB call", "Ks9h5s").oop == three.at("SB").range_text("raise")


def test_a_tournaments_spot_has_every_stack_and_says_how_chips_became_prizes():
    icm = {"payouts": [50, 30, 20], "others": [40], "bounties": {"BTN": 2}}
    postflop = {"sizes": {"bet": "50%"}, "raise_cap": 1}
    table = Table(stacks=[30, 20, 25], bb_ante=1, icm=icm, postflop=postflop)
    solution = solve(table, iterations=20)
    spot = solution.spot("BTN raise/BB call", "Ks9h5s")
    assert (spot.pot, spot.stack, spot.rules.raise_cap) == (6.5, 21.5, 1)
    assert (spot.icm.stacks, spot.icm.others, spot.icm.bounties) == (
        (21.5, 27.5),
        (19.5, 40),
        (0, 2),
    )
    assert any("turned into prizes" in note for note in solution.notes)


def test_a_line_that_a_lock_rules_out_is_no_spot():
    solution = solve(Table(seats=2, locks=[{"line": "raise", "strategy": "fold"}]), iterations=4)
    with pytest.raises(InputError, match="BB never plays it"):
        solution.spot("raise/call", "Ks9h5s")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stack": 300}, None),
        ({"stacks": [1000, 100]}, None),
        ({"stack": 500, "postflop": "checkdown"}, None),
        ({"stack": 500}, "stacks of 500 big blinds"),
        ({"rake": {"rate": 0.2}}, "a rake of 20%"),
        ({"postflop": {"sizes": {"bet": "10%"}}}, "these postflop sizes"),
    ],
)
def test_a_table_that_the_network_never_saw_gets_a_warning(keys, words):
    warnings = warnings_in(start(Table(seats=2, **keys)).notes)
    assert [words in warning for warning in warnings] == [True] * bool(words)
