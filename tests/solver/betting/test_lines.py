import pytest

from solver.betting import build_tree
from solver.betting.lines import find_action, format_chips, line_to, walk
from solver.errors import InputError
from solver.poker.cards import parse_card
from solver.spot import Spot

SPOT = Spot("QsJh2h", pot=180, stack=910, chip=1, sizes={"bet": "52%,a", "raise": "45%"})
TREE = build_tree(SPOT)


def canonical(line):
    return "/".join(step.token for step in walk(TREE, SPOT.cards, line))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("", ""),
        (" / ", ""),
        ("/Check / BET  94.0 /call/7S/", "check/bet 94/call/7s"),
        ("x/b94/r260/c/10♦", "check/bet 94/raise 260/call/Td"),
        ("bet/Raise to 260/f", "bet 94/raise 260/fold"),
        ("bet 910", "allin 910"),
        ("r:0", ""),
        ("r:0:c:b94:c:7s:b285:f", "check/bet 94/call/7s/bet 191/fold"),
        (
            "r:0:b94:b260:c:7s:c:c:2d:b910/call",
            "bet 94/raise 260/call/7s/check/check/2d/allin 650/call",
        ),
        ("All-in/call/2c/2d", "allin 910/call/2c/2d"),
        ("bet 94/raise 260/raise 575/raise 910", "bet 94/raise 260/raise 575/allin 910"),
    ],
)
def test_lines_read_as_people_type_them(typed, meant):
    assert canonical(typed) == meant


def test_steps_give_the_node_and_the_card():
    *actions, deal = walk(TREE, SPOT.cards, "bet 94/call/7s")
    assert [step.card for step in actions] == [None, None]
    assert deal.card == parse_card("7s")
    assert line_to(TREE, deal.node) == "bet 94/call/*"
    assert TREE.nodes[deal.node].spent == (94, 94)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bet 95", "OOP has no action 'bet 95' at the root; choose from check, bet 94, allin 910"),
        ("bet 94/check", "IP .* after bet 94; choose from fold, call, raise 260"),
        ("allin 94", "choose from check, bet 94, allin 910"),
        ("raise 94", "choose from check, bet 94, allin 910"),
        ("check/check/check", "a card is dealt after check/check.*any card but Qs Jh 2h"),
        ("check/check/Qs", "Qs is already on the board"),
        ("allin/call/7s/7s", "7s is already on the board"),
        ("bet 94/fold/7s", "ends in a fold after bet 94/fold; drop '7s'"),
    ],
)
def test_a_line_that_does_not_exist_lists_the_choices(line, message):
    with pytest.raises(InputError, match=message):
        walk(TREE, SPOT.cards, line)


def test_a_long_amount_may_be_shortened_but_not_guessed():
    tree = build_tree(Spot("QsJh2h7c", pot=200, stack=900, sizes={"bet": "50%,e"}))
    assert tree.actions(0) == ("check", "bet 100", "bet 216.227766")
    assert find_action(tree, 0, "bet 216.23") == find_action(tree, 0, "bet 216.228") == 2
    for vague in ("bet 216", "bet"):
        with pytest.raises(InputError):
            find_action(tree, 0, vague)


@pytest.mark.parametrize(
    ("amount", "text"),
    [(100.0, "100"), (0.1 + 0.2, "0.3"), (1e12, "1000000000000"), (2.5e-8, "0.000000025")],
)
def test_amounts_have_no_exponent_and_no_trailing_zeros(amount, text):
    assert format_chips(amount) == text


def test_a_node_id_with_amounts_by_street_is_refused():
    with pytest.raises(InputError, match=r"b50 is no more than the 94 .* totals over all streets"):
        canonical("r:0:b94:c:7s:b50")
