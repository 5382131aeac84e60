"""Lines with sizes that the tree lacks, and hands that the range lacks."""

import json
import pickle

import numpy as np
import pytest
from pytest import approx

from benchmarks import resolving
from solver import InputError, Solver, Spot, kuhn, load, save, solve
from solver.engine.kernels.records import BEST
from solver.engine.subgames import Subgame
from solver.solving import added_size
from tests.solver.search.flops import RAKE, SMALL

TURN = Spot.load("examples/turn.yaml")
POLAR = Spot("2c2d2h3c3d", oop="AA,QQ", ip="KK", pot=100, stack=400, sizes={"bet": "a"})


@pytest.fixture(scope="module")
def turn():
    return solve(TURN)


@pytest.fixture(scope="module")
def polar():
    return solve(POLAR, target=0.001)


def assert_sensible(node):
    """Finite, a distribution, and zero-sum."""
    for side in (node.oop, node.ip):
        assert all(np.isfinite(each.array).all() for each in (side.weight, side.ev, side.equity))
        assert side.share.array.sum() == approx(1)
    assert node.oop.mean_ev + node.ip.mean_ev == approx(node.pot, rel=2e-3)
    assert 0 <= node.probability <= 1 and node.strategy.array.sum(axis=1) == approx(1)


def regret(node):
    """What the range to act loses by its own figures, in pots."""
    lost = node.action_ev.array.max(axis=1) - node.ev.array
    return getattr(node, node.player).share.array @ lost / node.pot


@pytest.mark.parametrize("bet", [1, 10, 33, 75, 100, 250, 399])
def test_on_a_polar_river_no_other_size_profits(polar, bet):
    """With all-in alone, queens are worth nothing and aces 180."""
    calls = polar.at(f"bet {bet}", resolve=True).frequencies[1:].sum()
    assert (1 - calls) * 100 - calls * bet < 0.1
    assert 100 + calls * bet < 180.1


def test_resolving_loses_far_less_than_translating():
    spot, lacking = resolving.cases("tuning")[0]
    solution = solve(spot)
    translated, resolved = (
        resolving.exploitability(spot, lacking, solution, play)
        for play in (resolving.translated, resolving.resolved)
    )
    assert translated == approx(3.3, abs=0.5) and resolved < 0.45


def test_with_no_size_lacking_the_benchmark_measures_the_solves_own_exploitability():
    spot, _ = resolving.cases("tuning")[1]
    solution = solve(spot, iterations=20)
    for play in (resolving.translated, resolving.resolved):
        measured = resolving.exploitability(spot, {}, solution, play)
        assert measured == approx(solution.exploitability_pct, rel=1e-3)


def test_a_hand_that_should_not_be_there_cannot_profit_by_coming(monkeypatch):
    """Aces always bet the turn, so a caller who trusted that would pay off every river bet."""
    sizes = {"turn": {"oop": {"bet": "100%"}, "ip": {}}, "river": {"bet": ""}}
    spot = POLAR.replace(board="2c2d2h3c", oop="AA,QQ", sizes=sizes)

    def calls():
        node = solve(spot, target=0.001).at("check/check/4d/bet 100", resolve=True)
        return node.frequencies[1]

    assert calls() == approx(0.5, abs=0.05)
    monkeypatch.setattr(added_size, "_STRAYING", 0)
    assert calls() > 0.62


def test_a_gift_is_what_a_best_response_gives_up(polar):
    arrival, allowed, gift = Subgame(*polar.at("check/allin").position.place).history(0)
    assert arrival == approx(polar.at().strategy.array[:, 0]) and allowed.all()
    check, bet = polar.at().action_ev["AsAh"]
    assert bet - check > 10 and 100 * gift == approx([0] * 6 + [bet - check] * 6, abs=0.1)


def test_a_hand_may_win_back_what_it_gave_up():
    """Aces gave up 50 by checking the turn, so a small river bet is no sign of them."""
    sizes = {"turn": {"oop": {"bet": "100%"}, "ip": {}}, "river": {"bet": ""}}
    solution = solve(POLAR.replace(board="2c2d2h3c", sizes=sizes), target=0.001)
    assert solution.at("check/check/4d/bet 20", resolve=True).oop.share["AsAh"] < 1e-3


def test_what_an_added_size_gives_up_is_a_gift_for_the_next(polar):
    node = polar.at("bet 10", resolve=True)
    gift = Subgame(*node.position.place).history(0).gift
    assert 100 * gift[-1] == approx(180 - (node.oop.ev["AsAh"] - 10), abs=1) and gift[-1] > 0.3


def test_a_responding_hand_that_never_comes_has_a_sound_strategy_in_the_arrays_too():
    solution = solve(TURN.replace(locks=[{"line": "", "hands": "99", "strategy": "bet"}]))
    strategy = solution.at("check/bet 41", resolve=True).strategy
    assert strategy.array[strategy.hands.index("9d9c"), 0] < 0.01


def test_a_locked_hand_keeps_its_lock_when_it_is_asked_about():
    locks = [
        {"line": "", "hands": "99", "strategy": "bet"},
        {"line": "check/bet 50", "strategy": "fold"},
    ]
    node = solve(TURN.replace(locks=locks)).at("check/bet 50", resolve=True, hands="99")
    assert node.strategy["9d9c"].tolist() == [1, 0, 0]


def test_a_hand_that_a_lock_keeps_away_is_not_feared():
    sizes = {"turn": {"oop": {"bet": "100%"}, "ip": {}}, "river": {"bet": ""}}
    locks = [{"line": "", "hands": "AA", "strategy": "bet"}]
    solution = solve(POLAR.replace(board="2c2d2h3c", sizes=sizes, locks=locks))
    assert solution.at("check/check/4d/bet 100", resolve=True).frequencies[1] > 0.9


def test_the_best_response_at_the_root_is_the_engines():
    locks = [{"line": "check", "hands": "AA", "strategy": "check"}]
    solution = solve(TURN.replace(locks=locks, rake=RAKE), iterations=6)
    game = solution.analysis.game
    for player, best in enumerate(solution.best_response):
        values = solution.analysis.value(0, 0, player, BEST)
        assert 100 * (game.reach[player] @ values / game.deals + 0.5) == approx(best, abs=1e-3)


def test_earlier_decisions_keep_their_strategy_and_ranges_only_narrow(turn):
    line, steps = "", ("check", "bet 41%", "call", "7s", "bet 87%", "allin")
    for step in steps:
        before, line = turn.at(line, resolve=True), f"{line}/{step}"
        after = turn.at(line, resolve=True)
        assert (
            after.solved_again == (step != "check")
            and after.probability <= before.probability * 1.2
        )
        for name in ("oop", "ip"):
            was, now = getattr(before, name).weight, getattr(after, name).weight
            assert all(now[hand] <= was[hand] + 1e-8 for hand in now)
            if before.player not in (name, None):
                assert np.array_equal(now.array, was.array)
    assert after.line == "check/bet 41/call/7s/bet 158/allin 259"
    assert (after.pot, after.stacks) == (599, (101, 0))
    assert np.array_equal(turn.at("check", resolve=True).strategy, turn.at("check").strategy)


@pytest.mark.parametrize(
    "line", ["bet 1", "bet 299", "bet 47%/raise 2.5x", "check/check/Ah/bet 13/raise 60/raise 200"]
)
def test_the_answer_is_a_best_response_to_the_range_that_is_shown(turn, line):
    assert_sensible(node := turn.at(line, resolve=True))
    assert regret(node) < 0.004 and node.solved_again


def test_extreme_bets_and_unused_lines_are_sensible():
    deep = solve(POLAR.replace(oop="AA,QQ,JJ", ip="KK,TT", stack=50_000, sizes={"bet": "50%"}))
    for line in ("bet 1", "bet 0.001", "bet 10000%"):
        assert_sensible(deep.at(line, resolve=True))
    assert deep.at("bet 10000%", resolve=True).frequencies[0] > 0.98
    assert deep.at("bet 1", resolve=True).strategy["KsKh"][0] < 0.02
    locks = [{"line": "", "strategy": "check"}, {"line": "bet 50", "strategy": "fold"}]
    unused = solve(TURN.replace(locks=locks)).at("bet 50/call/Ah/bet 33", resolve=True)
    assert_sensible(unused)
    assert unused.low_reach and unused.probability == 0


def test_no_answer_depends_on_threads_suits_or_what_was_asked_before():
    spot, line = TURN.replace(board="Kh7h2h9h"), "bet 70/call/{}/check/bet 99"
    one, two = (solve(spot, iterations=20, threads=count) for count in (1, 2))
    two.at("check/bet 20", resolve=True)
    clubs, spades = one.at(line.format("3c"), resolve=True), two.at(line.format("3s"), resolve=True)
    assert spades.board[-1] == "3s"
    for hand in (*clubs.strategy, "4c3d"):
        swapped = hand.translate(str.maketrans("cs", "sc"))
        assert clubs.action_ev[hand] == approx(spades.action_ev[swapped], abs=1e-6)


@pytest.mark.parametrize("line", ["", "check/bet 50", "check/check/Ah/bet 75"])
def test_a_hand_outside_the_range_has_the_values_of_one_inside_with_no_weight(line):
    """Both are locked into one strategy, so that only the hand's being listed differs."""
    with_hand = solve(TURN.replace(oop=f"{TURN.oop},6h5h:1e-9,4d3c:1e-9"), iterations=0)
    without = solve(TURN, iterations=0)
    node, known = without.at(line, resolve=True), with_hand.at(line)
    hands = ("6h5h", "4d3c") if node.player == "oop" else ()
    analysis, board, index = known.position.place
    for hand in hands:
        place = list(with_hand.at().strategy).index(hand)
        best = np.array(
            [analysis.value(board, c, 0, BEST) for c in known.position.tree.nodes[index].children]
        )
        facing = analysis.game.facing(0, analysis.belief(board, index, 1))
        expected = analysis.game.payoffs.ev(0, [index], best, facing)[:, place]
        assert node.action_ev[hand] == approx(expected, abs=1e-3)
        assert node.strategy[hand] == approx(np.eye(len(expected))[expected.argmax()])
        assert node.equity[hand] == approx(known.equity[hand], abs=1e-6)
    assert "6h5h" not in node.strategy.hands and "6h5h" not in without.at(line).strategy
    with pytest.raises(KeyError):
        node.strategy["KhKd"]


def test_asked_hands_are_listed_and_one_that_never_comes_gets_its_best_play():
    solution = solve(TURN.replace(locks=[{"line": "", "hands": "99", "strategy": "bet"}]))
    plain, node = (
        solution.at("check/bet 50"),
        solution.at("check/bet 50", resolve=True, hands="99,KK,55"),
    )
    assert plain.strategy["9d9c"] == approx([1 / 3] * 3) and node.strategy["9d9c"][0] == 0
    unlisted = solution.at("check/bet 50", resolve=True).strategy
    assert np.array_equal(unlisted["9d9c"], node.strategy["9d9c"])
    assert np.array_equal(unlisted.array, plain.strategy.array) and "KsKd" not in unlisted
    assert pickle.loads(pickle.dumps(unlisted)).hands == unlisted.hands
    assert set(node.strategy.hands) - set(plain.strategy.hands) == {"KsKd", "KsKc", "KdKc"}
    assert node.oop.weight["KsKd"] == 0 and node.oop.range_text == plain.oop.range_text
    assert np.array_equal(node.strategy["5d5c"], plain.strategy["5d5c"])
    assert node.frequencies == approx(plain.frequencies)


def reopened(solution, folder, small):
    save(solution, folder / "save", small=small)
    return load(folder / "save")


@pytest.fixture(scope="module")
def flops(tmp_path_factory):
    exact, search = solve(SMALL, target=0.05), solve(SMALL, fast=True)
    found = {"exact": exact, "search": search}
    for name, solution in list(found.items()):
        found[f"small {name}"] = reopened(solution, tmp_path_factory.mktemp(name), small=True)
    return found


@pytest.mark.parametrize("kind", ["exact", "search", "small exact", "small search"])
def test_every_kind_of_result_answers_on_every_street(flops, kind):
    lines = "bet 70", "check/allin", "bet 20/call/3d/bet 30", "check/check/3d/check/check/Ks/bet 50"
    for line in lines:
        node, exact = (flops[each].at(line, resolve=True) for each in (kind, "exact"))
        assert_sensible(node)
        assert node.solved_again and regret(node) < 0.01
        assert node.strategy["5d4c"][0] == 1 or line.startswith("bet 20")
        assert node.strategy["AhJh"][0] == 0 and node.ev["AhJh"] > 0.6 * node.pot
        like = "9d8c" if node.player == "oop" else "Td9c"  # a hand of the range, but offsuit
        inside = "9d8d" if node.player == "oop" else "Td9d"
        if "3d" not in line:
            assert node.equity[like] == approx(node.equity[inside], abs=0.02)
            assert node.action_ev[like][1] == approx(node.action_ev[inside][1], abs=6)
        if line == "bet 70":
            assert node.frequencies[0] == approx(exact.frequencies[0], abs=0.12)
    outside, exact = (flops[each].at(resolve=True).ev for each in (kind, "exact"))
    assert [outside["AhJh"], outside["5d4c"]] == approx([exact["AhJh"], exact["5d4c"]], abs=12)


def test_a_save_answers_as_its_solve_did(flops, tmp_path):
    for kind in ("exact", "search"):
        after = reopened(flops[kind], tmp_path, small=False).at("bet 70", resolve=True)
        assert np.array_equal(after.strategy, flops[kind].at("bet 70", resolve=True).strategy)


def test_prizes_and_rake_carry_into_the_branch():
    for spot in (Spot.load("examples/bubble.yaml"), TURN.replace(rake=RAKE)):
        added = solve(spot).at("bet 70/allin/call/3c", resolve=True)
        built = solve(spot.replace(add_lines=["bet 70"]), iterations=0).at("bet 70/allin/call/3c")
        assert added.unit == built.unit and added.pot_worth == built.pot_worth
        assert added.oop.ev["9d9c"] == approx(built.oop.ev["9d9c"]) != 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bet 301", "give a total from 1 to 300"),
        ("bet 41%/raise 50", "not legal after bet 41; give a total from 82 to 300"),
        ("bet 41/bet 90", "choose from fold, call, allin 300, or add `raise N` or `allin`"),
        ("bet 41/call/Kh", "give any card but Kh 7h 2c 9s"),
        ("bet 41/fold/3c", "the hand ends in a fold after bet 41/fold"),
        ("allin/raise 400", "choose from fold, call"),
    ],
)
def test_an_illegal_line_says_what_is_legal(metacfr, line, words):
    flags = "--iterations", 1, "--resolve", "--line", line
    assert words in metacfr("solve", "examples/turn.yaml", *flags, code=2).stderr


def test_show_resolves_only_when_it_is_asked_to(metacfr, turn, tmp_path):
    save(turn, path := tmp_path / "turn.mcfr")
    line = "--line", "check/bet 41%/call/7s/bet 87%"
    assert "--resolve" in metacfr("show", path, *line, code=2).stderr
    assert "--resolve" not in metacfr("show", path, "--line", "bet 999", code=2).stderr
    asked = *line, "--resolve", "--hands", "7d2d"
    node = json.loads(metacfr("show", path, *asked, "--json").stdout)["node"]
    usual = json.loads(metacfr("show", path, "--json").stdout)["node"]
    assert node.keys() - {"best_play"} == usual.keys() and node["solved_again"]
    assert node["strategy"]["7d2d"] == [0, 0, 1] and node["ip"]["weight"]["7d2d"] == 0
    assert node["best_play"] == ["7d2d"]
    assert (
        "drop --resolve" in metacfr("show", path, *asked, "--export", tmp_path / "x", code=2).stderr
    )
    assert "on the board" in metacfr("show", path, "--resolve", "--hands", "KhQh").stdout
    shown = metacfr("show", path, *asked).stdout
    assert "Solved just now" in shown and "\n7d2d* " in shown


def test_what_cannot_be_resolved_is_named():
    with pytest.raises(InputError, match="toy game"):
        solve(kuhn(), iterations=1).at(resolve=True)
    with pytest.raises(InputError, match="add resolve=True"):
        Solver(POLAR).solution().at(hands="AA")


@pytest.mark.parametrize("seed", range(6))
def test_random_lines_of_random_sizes_are_sensible(turn, seed):
    rng, node = np.random.default_rng(seed), turn.at()
    while node.kind in ("decision", "chance"):
        step = rng.choice(node.cards or [a for a in node.actions if a != "fold"])
        if node.kind == "decision":
            assert_sensible(node)
            verb = "raise" if "call" in node.actions else "bet"
            size = f"{verb} {rng.integers(35, 90)}%"
            if rng.random() < 0.6 and min(node.stacks) > 1.8 * node.pot:
                step = size
        node = turn.at(f"{node.line}/{step}", resolve=True)
    assert node.pot + sum(node.stacks) == 700
