import random

import numpy as np
import pytest

from solver.errors import InputError
from solver.poker.cards import COMBO_NAMES
from solver.ranges import load_range, parse_range, read_range


def classes(text):
    """Each class of the range with its combos' total weight, worked out from their names."""
    totals = {}
    for name, weight in zip(COMBO_NAMES, parse_range(text), strict=True):
        kind = "" if name[0] == name[2] else "s" if name[1] == name[3] else "o"
        if weight:
            totals[name[::2] + kind] = totals.get(name[::2] + kind, 0) + weight
    return totals


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("QQ,AK", {"QQ": 6, "AKs": 4, "AKo": 12}),
        ("KAs,89o", {"AKs": 4, "98o": 12}),
        ("QQ+", {"QQ": 6, "KK": 6, "AA": 6}),
        ("AJs+", {"AJs": 4, "AQs": 4, "AKs": 4}),
        ("QJo+", {"QJo": 12, "KQo": 12, "AKo": 12}),
        ("22-44", {"22": 6, "33": 6, "44": 6}),
        ("44-22:0.5", {"22": 3, "33": 3, "44": 3}),
        ("A2s - A4s", {"A2s": 4, "A3s": 4, "A4s": 4}),
        ("97s\u201375s", {"97s": 4, "86s": 4, "75s": 4}),
        ("KsKh+,9d8d-8d7d", {"KK": 1, "AA": 1, "98s": 1, "87s": 1}),
        ("aks,A10O,1010,q♥J♥", {"AKs": 4, "ATo": 12, "TT": 6, "QJs": 1}),
        ("22:1", {"22": 6}),
        ("{72:22}", {"22": pytest.approx(4.32)}),
        ("AA:1,22", {"AA": 6, "22": 6}),
        ("AA:0, 55", {"55": 6}),
        ("Tc9d: 1.005", {"T9o": 1}),
        ("AA:5e-1", {"AA": 3}),
        ("{25:AA,KK,50:QQ,JJ}", {"AA": 1.5, "KK": 1.5, "QQ": 3, "JJ": 3}),
        ("[25.0]AA,KK-QQ[/25.0],JJ", {"AA": 1.5, "KK": 1.5, "QQ": 1.5, "JJ": 6}),
    ],
)
def test_tokens_stand_for_the_right_hands(text, expected):
    assert classes(text) == expected


HALF_KINGS = np.array([{"AA": 1, "KK": 0.5}.get(name[::2], 0) for name in COMBO_NAMES])


@pytest.mark.parametrize(
    "text",
    [
        "AA,KK:0.5",
        "AA,[50]KK[/50]",
        "{100:AA,50:KK}",
        "100:AA,50:KK",
        "{ AA, KK:.5 }",
        "aa kk:50%",
        "AA;KK@50;",
        "AA,KK=0.5",
        "# big pairs\nAA,\n\n\tKK : 0.5,\n",
        pytest.param(
            ",".join(f"{n}: {w:g}" for n, w in zip(COMBO_NAMES, HALF_KINGS, strict=True) if w),
            id="each combo",
        ),
        pytest.param(" ".join(f"{weight:g}" for weight in HALF_KINGS), id="numbers"),
        pytest.param(",\n".join(f"{100 * weight:g}" for weight in HALF_KINGS), id="percentages"),
    ],
)
def test_every_dialect_gives_the_same_range(text):
    assert parse_range(text).tolist() == HALF_KINGS.tolist()


def test_a_percentage_equals_its_fraction_exactly():
    assert (parse_range("[7.1]AA[/7.1]") == parse_range("AA:0.071")).all()


def test_random_is_every_hand():
    assert parse_range("Random").tolist() == [1] * 1326


def test_the_first_mention_wins_and_a_note_says_so():
    assert classes("AA:0.5,QQ+") == {"AA": 3, "KK": 6, "QQ": 6}
    assert "QQ+" in read_range("AA:0.5,QQ+").notes[0]
    assert read_range("AA,QQ+").notes == ()


def test_a_climbing_connector_is_spelled_out_only_when_it_adds_hands():
    assert read_range("QJs+").notes == ("QJs+ was read as AKs,KQs,QJs",)
    assert read_range("A2s+,K2s+,QJs+").notes == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" , ", "empty"),
        ("AA,\nKK,\nQz", "line 3: 'Qz': not a hand"),
        ("AAs", "'AAs': a pair"),
        ("AhAh", "duplicate card"),
        ("AKs-QJo", "same suits"),
        ("AKs-Q9s", "a dash joins"),
        ("AA:-0.5", "negative"),
        ("AA:nan", "not a number"),
        ("AA:1e999", "too large"),
        ("AA:50", "add %"),
        ("22:75", "add %"),
        ("[150]AA[/150]", "too large"),
        ("KK\nAA:0,5", "line 2: 'AA:0,5'.*decimal comma"),
        ("AA:0,75", "'AA:0,75'.*decimal comma"),
        ("AA:12,5%", "decimal comma"),
        ("[12,5]AA[/12,5]", "decimal comma"),
        ("{12,5:AA}", "decimal comma"),
        pytest.param("0,5 " * 1326, "'0,5'.*decimal comma", id="numbers with commas"),
        ("[50]AA", "never closed"),
        ("[50]AA[/40]", "does not match"),
        ("[50]AA:0.5[/50]", "keep one kind"),
        ("{AA", "never closed"),
        ("[Flopzilla v1.8.2]\nxyz", "Flopzilla"),
        ("15%", "list the hands"),
        pytest.param("1 " * 1325, "found 1,325 numbers", id="too few numbers"),
        pytest.param("1 " * 1325 + "-1", r"number 1326 \(AsAh\)", id="negative number"),
        pytest.param("1 " * 1325 + "nan", "'nan': not a number", id="nan"),
        pytest.param("AA," * 5001, "limit of 5,000", id="too many entries"),
        pytest.param("A" * 500_001, "limit of 500,000", id="too long"),
    ],
)
def test_bad_text_is_refused_with_its_token(text, message):
    with pytest.raises(InputError, match=message):
        parse_range(text)


FRAGMENTS = [*"AK2750so+-:,.%@={}[]/ \n#e♥", "AA", "AhKh", "[50]", "[/50]", "0.5", "random", "10"]


def test_any_text_gives_a_range_or_a_clear_error():
    rng = random.Random(0)
    accepted = 0
    for _ in range(3000):
        odd = [chr(rng.randrange(0x110000)), chr(rng.randrange(0x3000)), chr(rng.randrange(128))]
        try:
            weights = parse_range("".join(rng.choices(FRAGMENTS + odd, k=rng.randrange(7))))
        except InputError as error:
            assert str(error).isprintable()
        else:
            assert weights.shape == (1326,)
            assert ((weights >= 0) & (weights <= 1)).all()
            accepted += 1
    assert accepted > 50


def test_a_range_may_be_a_file_a_list_a_mapping_or_an_array(tmp_path):
    (tmp_path / "big pairs").write_text("AA\r\nKK:0.5\r\n", encoding="utf-16")
    forms = [
        "big pairs",
        tmp_path / "big pairs",
        ["AA", "KK:0.5"],
        {"AA": 1, "KK": 0.5},
        HALF_KINGS,
    ]
    for form in forms:
        assert load_range(form, tmp_path).weights.tolist() == HALF_KINGS.tolist()


def test_range_text_wins_over_a_file_of_that_name(tmp_path):
    (tmp_path / "AA").write_text("KK,QQ")
    assert load_range("AA", tmp_path).weights.sum() == 6


def test_a_fault_in_a_range_file_names_the_file(tmp_path):
    (tmp_path / "btn.txt").write_text("AA\nKz\n")
    with pytest.raises(InputError, match=r"btn\.txt: line 2: 'Kz'"):
        load_range("btn.txt", tmp_path)
    with pytest.raises(InputError, match=r"cannot read .*co\.txt"):
        load_range("co.txt", tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "AA\n1.0;5012.5\n22\n0.25;-30.0\nAKs\n0.0;NaN\n72o\n5.0E-4;-1000\n",
        "\n22\n0,25;-30,0\n72o\n0,0005;0\nAA\n1;0",
        "AA\n1.0\n22\n0.25\n72o\n0.0005",
    ],
)
def test_a_monkersolver_range_is_read(text):
    assert np.array_equal(parse_range(text), parse_range("AA,22:0.25,72o:0.0005"))


@pytest.mark.parametrize(
    ("text", "message"),
    [("AA\n1.0;5\nAAKK\n1.0;7", "line 3: 'AAKK.*Omaha"), ("1 " * 630, "short-deck range")],
    ids=["omaha", "short deck"],
)
def test_a_range_of_another_game_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_range(text)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("22+ Ax Kxs Qxo", "22+,A2+,K2s+,Q2o+"),
        ("AX:0.5,kXS", "A2+:0.5,K2s+"),
        ("3x", "32"),
        ("Qxs+", "Q2s+,K2s+,A2s+"),
        ("Jxo-Kxo", "J2o+,Q2o+,K2o+"),
        ("4hxh", "4h3h,4h2h"),
        ("3sx", "3s2c,3s2d,3s2h,3s2s"),
        ("{100:AA,50:9xs}", "AA,92s+:0.5"),
        ("50:9xs", "92s+:0.5"),
        ("xxs,xxo,22+", "xx"),
        ("xx", "random"),
    ],
)
def test_an_x_is_any_lower_card(text, same):
    assert np.array_equal(parse_range(text), parse_range(same))
    assert read_range(text).notes == ()


def test_two_of_them_are_any_two_cards():
    assert [parse_range(text).sum() for text in ("xxs", "xxo", "xhxh", "xhx")] == [
        312,
        936,
        78,
        585,
    ]


@pytest.mark.parametrize("text", ["2x", "xA", "Axs-Kxo", "Ax-A2", "Axx", "xx-Ax", "Ax-Kx-Qx"])
def test_an_x_that_stands_for_nothing_is_refused(text):
    with pytest.raises(InputError, match=f"'{text}': "):
        parse_range(text)


@pytest.mark.parametrize(
    "text",
    [
        "AAAA\n1.0;-1000.0\n" * 6000,
        "2222\n0.0;0.0\n" + "(32)22\n0.5;-10.0\n(42)(32)\n1.0;7.5\n" * 3000,
        "AAKK(Q2)\n0.123456789;-123456.789\n" * 40_000,
        "AsKsQhJh:0.5,AsKsQhTh,AsKsQh9h",
        "AAAA\n1.0;-1000.0",
        "aakk@50",
    ],
    ids=["four cards", "brackets", "six cards", "combos", "one class", "typed"],
)
def test_an_omaha_range_is_told_for_what_it_is_at_any_size(text, tmp_path):
    (tmp_path / "btn.rng").write_text(text)
    with pytest.raises(InputError, match=r"btn\.rng: .*this is an Omaha .*hold'em"):
        load_range("btn.rng", tmp_path)


def test_numbers_and_comments_are_not_taken_for_omaha():
    assert parse_range("2345 " * 1326).sum() == 1326
    assert parse_range("# not AAKK, AAQQ or AAJJ\nAA").sum() == 6
