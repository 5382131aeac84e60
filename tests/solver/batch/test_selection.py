import csv
import io
import os
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.batch.selection import distinct_flops, read_boards, sample_boards, tells_suits_apart
from solver.errors import InputError, warnings_in
from solver.spot import Spot


def read(folder, text, encoding="utf-8"):
    path = folder / "boards.txt"
    path.write_bytes(text.encode(encoding))
    return read_boards(path)


def test_distinct_flops_stand_for_all_flops():
    flops = distinct_flops()
    # Counted by hand: 13 trips and 286 monotone; 156 pairs twice and 286 two-tone thrice; rainbow.
    assert Counter(flop.weight for flop in flops) == {4: 13 + 286, 12: 312 + 858, 24: 286}
    assert len(flops) == 1755
    assert sum(flop.weight for flop in flops) == 22_100
    assert (flops[0].name, flops[-1].name) == ("AsAhAd", "2s2h2d")


def test_a_sample_is_seeded_and_grows_around_itself():
    flops = list(distinct_flops())
    small, large = sample_boards(flops, 10, 1), sample_boards(flops, 40, 1)
    assert (len(small), len(large)) == (10, 40)
    assert set(small) < set(large) < set(flops)
    assert small == sample_boards(flops, 10, 1) != sample_boards(flops, 10, 2)
    with pytest.raises(InputError, match="sample: give a number from 1 to 1,755"):
        sample_boards(flops, 1756, 1)


@pytest.mark.parametrize(
    "text",
    [
        "AsKd7c:2.5\nTh9h2c",
        "# my flops\r\n\r\nas kd 7c 2.5  # common\r\n10h,9h,2c,\r\n",
        "A♠️K♦️7♣️\t2.5\t\n[Th 9h 2c]\t\t\n",
        "board,weight\nAsKd7c,2.5\nTh9h2c,\n,\n",
        'sep=;\n"Flop";"Weight"\n"As Kd 7c";"2,5"\n"Th 9h 2c";"1"\n',
        'weight,note,board\n2.5,"dry, high","As,Kd,7c"\n1,#2,Th9h2c\n',
        "Board Weight\nAsKd7c 2.5\nTh9h2c 1\n",
        "AsKd7c;2,5;\nTh9h2c;1;\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_spelling_gives_the_same_boards(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == ([("AsKd7c", 2.5), ("Th9h2c", 1)], [])


TABLE = [["board", "weight"], ["AsKd7c", "2.5"], ["Th9h2c", "1"]]
DECORATIONS = {
    "title": lambda rows: [["Runs of March"], [], *rows],
    "title like a heading": lambda rows: [["Flops", "weights", "and more"], *rows],
    "title with cards": lambda rows: [["File", "Qs9s6h.cfr"], *rows],
    "units": lambda rows: [rows[0], ["cards", "count"], *rows[1:]],
    "total": lambda rows: [*rows, ["Total", "3.5"]],
    "bare total": lambda rows: [*rows, [], ["", "3.5"]],
    "heading again": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "empty column": lambda rows: [["", *row] for row in rows],
    "numbers": lambda rows: [[str(7 * n or "#"), *row] for n, row in enumerate(rows)],
    "reversed": lambda rows: [row[::-1] for row in rows],
    "line breaks": lambda rows: [[*row, "two\nlines"] for row in rows],
}


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("name", [*DECORATIONS, "title+units+total+empty column"])
def test_a_decorated_table_gives_the_boards_of_the_clean_one(tmp_path, name, delimiter):
    rows, text = TABLE, io.StringIO()
    for each in reversed(name.replace("+empty column", "").split("+")):
        rows = DECORATIONS[each](rows)
    rows = DECORATIONS["empty column"](rows) if "+" in name else rows
    csv.writer(text, delimiter=delimiter).writerows(rows)
    text = text.getvalue().replace(".5", ",5" if delimiter == ";" else ".5")
    boards, notes = read(tmp_path, text)
    assert boards == [("AsKd7c", 2.5), ("Th9h2c", 1)]
    assert ("Qs9s6h" in text) == any("Qs9s6h" in note for note in notes)


@pytest.mark.parametrize(
    "text",
    [
        "flop,turn,river\n2c2d2h,3c,3d\n2c2d2h,3c,4d",
        "River;EV;Flop;Turn card\n3d;1,5;2c 2d 2h;3c\n4d;2;2c 2d 2h;3c",
        "river turn flop\n3d 3c 2c2d2h\n4d 3c 2c2d2h",
        "card1,card2,card3,card4,card5\n2c,2d,2h,3c,3d\n2c,2d,2h,3c,4d",
        "board,flop,river\n2c2d2h3c3d,2c2d2h,3d\n2c2d2h3c,2c2d2h,4d",
        "a,b,weight\n2c2d2h,3c3d,1\n2c2d2h,3c4d,1",
        "| Flop | Turn | River |\n|---|---|---|\n| 2c2d2h | 3c | 3d |\n| 2c2d2h | 3c | 4d |",
        "My rivers\n1. 2c2d2h3c3d\n12) 2c 2d 2h 3c 4d",
        "1\t2c2d2h3c3d\n2\t2c2d2h3c4d",
        '["2c2d2h3c3d", "2c2d2h3c4d"]',
        "set_board 2c2d2h3c3d\ngo\nset_board 2c2d2h3c4d\ngo",
        "Aggregation analysis,PioViewer, EV in chips\nFile, 2c2d2h.cfr\nAction Line,Root\n"
        "Flop,Turn,River,Global %,BET 30 freq\n2c 2d 2h,3c,3d,100,29.5\n2c 2d 2h,3c,4d,100,3\n"
        "  ,,,100,16.2\n",
    ],
    ids=lambda text: text[:12],
)
def test_boards_are_read_from_columns_and_lists(tmp_path, text):
    boards, notes = read(tmp_path, text)
    assert (boards, warnings_in(notes)) == ([("2c2d2h3c3d", 1), ("2c2d2h3c4d", 1)], [])


def test_a_column_of_cards_that_is_left_out_gets_a_warning(tmp_path):
    boards, notes = read(tmp_path, "board,next,cards\nAsKd7c,2h,QsQd")
    assert boards == [("AsKd7c", 1)]
    assert ["'next'" in note for note in warnings_in(notes)] == [True, False]


def test_boards_come_through_a_pipe(metacfr, toy, tmp_path):
    source, sink = os.pipe()
    os.write(sink, b"2c2d2h3c4d\n")
    os.close(sink)
    result = metacfr("batch", toy, "--boards", f"/dev/fd/{source}", "--out", tmp_path, "--jobs", 1)
    os.close(source)
    assert "Solved 1 of 1" in result.stdout


def test_repeats_add_up_and_mixed_streets_are_noted(tmp_path):
    boards, notes = read(tmp_path, "AsKd7c:2\n7cAsKd:3\nAsKd7c2h")
    assert boards == [("AsKd7c", 5), ("AsKd7c2h", 1)]
    assert "added up" in notes[0]
    assert "different streets" in notes[1]


def test_a_column_that_might_be_weights_is_not_ignored_silently(tmp_path):
    boards, notes = read(tmp_path, "board,frequency\nAsKd7c,4")
    assert boards == [("AsKd7c", 1)]
    assert "no column headed `weight`" in notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AsKd7c\nAsAs7c", "line 2: board: duplicate card As"),
        ("AsKd7x", "line 1: board: unknown card '7x'"),
        ("AsKd7c2x", "line 1: board: unknown card '2x'"),
        ("AsKd7c2", "line 1: board: unknown card '2'"),
        ("AsKd", "line 1: board: 'AsKd' has 2 cards"),
        ("AsKd7c:-1", "line 1: '-1' is not a weight"),
        ("AsKd7c:0", "line 1: '0' is not a weight"),
        ("AsKd7c:nan", "line 1: 'nan' is not a weight"),
        ("AsKd7c;1,250", "line 1: the weight '1,250' is ambiguous"),
        ("AsKd7c;2,5\nTh9h2c;1.200", "line 2: the weights have both decimal commas and points"),
        ("board,weight\nAsKd7c,2,5", "line 2: it has more cells"),
        ("AsKd7c\nsome flop\nTh9h2c", "line 2: 'some flop' is not a board"),
        ("AK7r\nTh9h2c", "line 1: board: unknown card 'AK'"),
        ("board,street\nTh9h2c,flop\nAsKx7x,flop", "line 3: board: unknown card 'Kx'"),
        ("flop,note\n,AsKd7c", "line 2: it has cards, but none in the board's column"),
        ("flop,turn,river\nAsKd7c,,2h", "line 2: a card is missing"),
        ("4,AsKd7c\n12,Th9h2c", "line 1: the 4 in front may be a weight"),
        ("AK7r\n" * 99, "line 1: board: unknown card 'AK'"),
        ("(((\n" * 99 + "AsKd7c", "has no boards"),
        ("# nothing\n", "has no boards"),
        ("AsKd7c\n" * 300_000, "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


PIECES = [
    "As",
    "Kd",
    "7c",
    "10h",
    "board",
    "turn",
    "total",
    "weight",
    "1",
    ".5",
    "e9",
    *'",;:#\t \n-x',
]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([*PIECES, "AsKd7c"]), max_size=12))
def test_any_text_gives_boards_or_a_clear_error(tmp_path_factory, pieces):
    try:
        boards, _ = read(tmp_path_factory.getbasetemp(), "".join(pieces))
    except InputError as error:
        assert "boards.txt" in str(error)
    else:
        assert all(len(name) in (6, 8, 10) and weight > 0 for name, weight in boards)


def test_unequal_suits_are_noticed():
    def lock(**keys):
        return Spot("AsKd7c", locks=[{"strategy": {"check": 1}, **keys}])

    assert not tells_suits_apart(Spot("AsKd7c", oop="AA,AKs:0.5,QJo"))
    assert not tells_suits_apart(lock(line="check/bet 2/fold", hands="AA"))
    assert tells_suits_apart(Spot("AsKd7c", ip="AA,QhJh,QsJs"))
    assert tells_suits_apart(lock(hands="AhAd"))
    assert tells_suits_apart(lock(line="check/check/2h"))
