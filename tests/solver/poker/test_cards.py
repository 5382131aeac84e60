import pytest

from solver.errors import InputError
from solver.poker.cards import (
    COMBO_NAMES,
    COMBOS,
    blocked_by,
    card_name,
    combo_index,
    parse_board,
    parse_card,
    parse_combo,
)


def test_combos_are_in_piosolver_order():
    assert COMBO_NAMES[:4] == ("2d2c", "2h2c", "2h2d", "2s2c")
    assert COMBO_NAMES[-1] == "AsAh"
    assert [combo_index(low, high) for high, low in COMBOS] == list(range(1326))
    assert [parse_combo(name) for name in COMBO_NAMES] == list(range(1326))


def test_a_combo_reads_in_either_order_and_any_case():
    assert parse_combo("khAH") == parse_combo("AhKh") == COMBO_NAMES.index("AhKh")


@pytest.mark.parametrize(
    "text",
    [
        "AsTd7c",
        "astd7c",
        "AS TD 7C",
        "As,10d,7c,",
        "As10d7c",
        " [As, Td, 7c]\n",
        "A♠ 10♦ 7♣",
        "A♠\ufe0fT♢7♧",
        "As-Td-7c",
    ],
)
def test_boards_read_as_people_type_them(text):
    assert [card_name(card) for card in parse_board(text)] == ["As", "Td", "7c"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AsKdas", "duplicate card As"),
        ("AsKd7x", "unknown card '7x'"),
        ("As Kd 1c", "unknown card '1c'"),
        ("AsKd7", "unknown card '7'"),
        ("AsKd", "has 2 cards"),
        ("AsKd7c2h9s8s", "has 6 cards"),
        ("", "has 0 cards"),
    ],
)
def test_a_bad_board_is_named(text, message):
    with pytest.raises(InputError, match=f"^board: .*{message}"):
        parse_board(text)


def test_a_card_blocks_the_combos_that_hold_it():
    blocked = blocked_by([parse_card("Qh")])
    assert blocked.tolist() == ["Qh" in name for name in COMBO_NAMES]
