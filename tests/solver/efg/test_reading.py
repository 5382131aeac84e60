import random
import sys
import time
from pathlib import Path

import numpy as np
import pyspiel
import pytest
from pytest import approx

from solver import Chance, Decision, InputError, build_game, read_game, solve, solve_matrix
from solver.efg import builder, isolation, openspiel, walking
from solver.efg.gambit import parse_gambit

ONE_CARD = (Path(__file__).parents[3] / "examples" / "one-card.efg").read_text()
HEAD = 'EFG 2 R "" { "A" "B" }\n'
PAYOFF_TABLE = 'NFG 1 R "" { "A" "B" } { 2 3 }\n3 -3 -1 1 -2 2 4 -4 1/2 -1/2 1e0 -1'
OUTCOME_TABLE = """NFG 1 D "" { "A" "B" } { { "u" "d" } { "l" "m" "r" } } "a comment"
{ { "" 4, -4 } { "" -1, 1 } { "" 3, -3 } { "" -2, 2 } { "" .5, -.5 } { "" 1, -1 } } 3 2 4 1 5 6"""


def parsed(text, limit=None):
    return parse_gambit(text, builder.Budget(limit))


def test_a_tree_is_solved_by_the_names_in_its_file():
    solution = solve(parsed(ONE_CARD), target=1e-6)
    assert solution.value == approx(1 / 3, abs=2e-6)
    assert solution.strategy[0]["low"]["bet"] == approx(1 / 3, abs=1e-4)
    assert solution.strategy[1]["facing a bet"]["call"] == approx(2 / 3, abs=1e-4)


@pytest.mark.parametrize("text", [PAYOFF_TABLE, OUTCOME_TABLE], ids=["payoffs", "outcomes"])
def test_a_table_is_the_matrix_with_the_first_player_changing_fastest(text):
    solution = solve(parsed(text), "cfr+", iterations=20)
    expected = solve_matrix([[3, -2, 0.5], [-1, 4, 1]], "cfr+", iterations=20)
    for ours, name, theirs in zip(solution.strategy, "AB", expected.strategies, strict=True):
        assert list(ours[name].values()) == approx(theirs, abs=1e-12)


def test_an_outcome_on_the_way_adds_to_those_after_it():
    text = 'c "" 1 "" { "" 0.333333 "" 0.666666 } 1 "" { 10 0 } t "" 2 "" { 3 -3 } t "" 0'
    assert solve(parsed(HEAD + text)).value == approx(11)


def test_blank_and_shared_names_are_told_apart():
    text = r'p "" 1 7 "x" { "" "a \"b\"" } 0 t "" 0 p "" 1 9 "x" { "c" "c" } 0 t "" 0 t "" 0'
    strategy = solve(parsed(HEAD + text)).strategy[0]
    names = {name: list(shares) for name, shares in strategy.items()}
    assert names == {"x #7": ["#1", 'a "b"'], "x #9": ["c #1", "c #2"]}


def test_openspiels_own_export_is_the_same_game():
    from open_spiel.python.algorithms.gambit import export_gambit

    kuhn = pyspiel.load_game("kuhn_poker")
    ours, exported = (solve(game, iterations=9) for game in (kuhn, parsed(export_gambit(kuhn))))
    assert exported.exploitability == approx(ours.exploitability, abs=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"Bob" }', '"Bob" "Eve" }', "line 1: the game has 3 players"),
        ("{ -2, 2 }", "{ -2, 3 }", "line 12: the node: its payoffs sum to 1 .* not constant-sum"),
        ('"low" 1/2', '"low" 1/3', "line 4: the node: its chances sum to 0.833333333"),
        ('1/2 "low" 1/2', '3/2 "low" -1/2', "line 4: .* chance of -0.5"),
        ('"low" 1/2', '"low" 1/0', "line 4: .* '1/0' where a number should be"),
        ('p "" 2 1 0', 'p "again" 1 1 0', "line 11: the node 'again': .*'high'.* imperfect recall"),
        ('p "" 2 1 0', 'p "" 2 5 0', "line 11: .* infostate 5 has not been described"),
        ('p "" 2 1 0', 'p "" 3 1 0', "line 11: .* its player is 3"),
        ('p "" 2 1 0', 'p "" 2 1 "" { "call" } 0', "line 11: .* described otherwise"),
        ('{ "call" "fold" }', "{ }", "line 6: .* no actions"),
        ("{ 2, -2 }", "{ nan, -2 }", "line 7: .* payoffs are nan"),
        ("{ 2, -2 }", "{ 2 }", "line 7: .* 1 payoffs"),
        ('t "" 4 "Bob wins" { -1, 1 }', "", "line 13: the file ends"),
        ("{ -1, 1 }", '{ -1, 1 }\nt "" 2', "line 15: .* the end of the file should be"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        parsed(ONE_CARD.replace(old, new))


def test_a_table_that_is_not_constant_sum_names_the_cell():
    with pytest.raises(InputError, match=r"the cell of 'd' against 'm': .* not constant-sum"):
        parsed(OUTCOME_TABLE.replace("4, -4", "4, -5"))


@pytest.mark.parametrize("text", [ONE_CARD, PAYOFF_TABLE, OUTCOME_TABLE], ids=["efg", "a", "b"])
def test_a_damaged_file_is_solved_or_refused(text):
    rng, solved = random.Random(0), 0
    junk = [
        *'"{}\\/,-. 0123cpt\n²٣',
        "9" * 5000,
        "1e999",
        "nan",
        "1/" + "9" * 400,
        "9" * 400 + "/1",
    ]
    for _ in range(600):
        damaged = text
        for _ in range(rng.randint(1, 2)):
            at, other = rng.randrange(len(damaged)), rng.randrange(len(text))
            patch = rng.choice(["", rng.choice(junk), text[other : other + 20]])
            damaged = damaged[:at] + patch + damaged[at + rng.choice([0, 1, 1, 9, 999]) :] or " "
        try:
            game = parsed(damaged)
        except InputError as error:
            assert str(error).startswith("line ") and len(str(error)) < 500
        else:
            solved += solve(game, iterations=1).exploitability >= 0
    assert 0 < solved < 300


@pytest.mark.parametrize(
    ("text", "limit", "message"),
    [
        (HEAD + 'c "" 1 "" { "" 1 } 0\n' * 100_000, None, "line 5,002: .* past 5,000 moves"),
        (HEAD + "{" * 100_000, None, "line 2"),
        ('NFG 1 R "" { "" "" } { 100000 100000 }', None, "10,000,100,001 histories"),
        ('NFG 1 R "" { "" "" } { 5000 5000 }', 1e8, "more than the 100 MB"),
        (HEAD + 'p "" 1 1 "" {' + ' ""' * 100_000, 1e6, "more than the 1 MB"),
    ],
    ids=["deep", "braces", "large", "memory", "wide"],
)
def test_a_file_past_a_limit_is_refused(text, limit, message):
    with pytest.raises(InputError, match=message):
        parsed(text, limit)


def test_a_huge_game_is_refused_long_before_it_is_walked():
    asked = []

    def node(history):
        asked.append(history)
        return Decision(0, history, range(10)) if len(history) < 8 else 0

    with pytest.raises(InputError, match=r"an estimated 1e\+08 histories"):
        build_game(node)
    assert len(asked) < 35_000


def test_the_mean_estimate_is_the_size_of_a_lopsided_game():
    rules, rng = openspiel._Spiel(pyspiel.load_game("liars_dice")), random.Random(0)
    sizes = [walking._estimated_histories(rules, rng) for _ in range(20)]
    assert np.mean(sizes) == approx(294_883, rel=0.15)


def test_the_count_of_histories_is_limited_where_the_estimate_lets_a_game_pass(monkeypatch):
    monkeypatch.setattr(builder, "MOST_HISTORIES", 57)
    with pytest.raises(InputError, match="too many histories"):
        read_game("openspiel:kuhn_poker")


def _second(node):
    return lambda history: Decision(0, "", "ab") if not history else node(history)


@pytest.mark.parametrize(
    ("node", "message"),
    [
        (lambda h: None, "at the root: None is not a payoff"),
        (lambda h: Decision(2, "", "ab"), "at the root: its player is 2"),
        (lambda h: Decision(0, "", {"a", "b"}), "in order"),
        (lambda h: Decision(0, "", [[1], [2]]), "strings, numbers or tuples"),
        (lambda h: Chance([0.5, 0.5]), "a mapping"),
        (lambda h: Chance({0: 1}), "past 5,000 moves"),
        (_second(lambda h: Chance({0: 0.5, 1: 0.6})), "after 'a': its chances sum to 1.1"),
        (_second(lambda h: (1, h == ("b",))), "after 'b': .* not constant-sum"),
        (_second(lambda h: 0 if h[1:] else Decision(0, "?", "c")), "after 'b': .*imperfect recall"),
        (_second(lambda h: 0 if h[1:] else Decision(1, "?", h)), "after 'b': .* same everywhere"),
    ],
)
def test_a_fault_in_a_function_is_named_with_its_history(node, message):
    with pytest.raises(InputError, match=message):
        build_game(node)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("kuhn_pokr", "did you mean 'kuhn_poker'"),
        ("kuhn_poker(cards=2)", "Unknown parameter"),
        ("kuhn_poker(players=3)", "3 players"),
        ("matrix_pd", "after 'Defect/Defect': .* not constant-sum"),
        ("liars_dice_ir(dice_sides=4)", "imperfect recall"),
        ("goofspiel(points_order=sideways)", "OpenSpiel says"),
        ("chess", "an estimated 1e.12 or more histories"),
        ("liars_dice(numdice=2)", "an estimated .e.10 histories"),
        ("negotiation", "samples its chance"),
        ("goofspiel(num_cards=-1)", "OpenSpiel (says|crashed) .*; check the game's parameters"),
        ("liars_dice(dice_sides=0)", "says 'failed check: dice_sides_ >= 1; dice_sides_ = 0"),
        ("connect_four(rows=0)", r"crashed \(Segmentation fault"),
        ("universal_poker(numRanks=0)", "crashed .* after saying 'invalid number of ranks: 0'"),
        ("goofspiel(num_cards=2000000000)", "more than the 100 MB allowed"),
    ],
)
def test_an_openspiel_game_that_cannot_be_solved_says_why(name, message, capfd):
    with pytest.raises(InputError, match=message):
        read_game(f"openspiel:{name}", max_memory=1e8)
    assert capfd.readouterr() == ("", "")


def test_a_game_that_is_given_loaded_cannot_crash_this_process_either():
    with pytest.raises(InputError, match="crashed"):
        solve(pyspiel.load_game("connect_four(rows=0)"))


def test_a_step_that_never_ends_is_stopped_but_a_long_walk_is_not(monkeypatch):
    def many_steps():
        while time.process_time() < 0.15:  # a fork's clock starts at 0
            sum(range(10_000))
        return "walked"

    monkeypatch.setattr(isolation, "MOST_SECONDS", 0.1)
    assert isolation.isolated(many_steps, builder.Budget(None)) == "walked"
    with pytest.raises(InputError, match=r"spent over 0\.1 s on one step"):
        read_game("openspiel:blotto(coins=200,fields=30)")


def test_a_fault_in_the_readers_own_python_keeps_its_traceback():
    with pytest.raises(KeyError, match="lost"):
        isolation.isolated(lambda: {}["lost"], builder.Budget(None))


def test_both_payoffs_may_be_an_array():
    assert solve(build_game(lambda history: np.array([3, 1]))).value == 3


def test_without_openspiel_the_mend_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspiel", None)
    with pytest.raises(InputError, match="pip install open_spiel"):
        read_game("openspiel:kuhn_poker")
