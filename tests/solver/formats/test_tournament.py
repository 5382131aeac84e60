"""Tournaments from flags, from files of amounts, and from Pio's settings and commands."""

from pathlib import Path

import pytest

from solver import InputError
from solver.spot import Icm
from tests.solver.formats.samples import warnings

HAND = "board: 2c2d2h3c3d\npot: 100\noop: AA,QQ\nip: KK\n"
TABLE = HAND + "icm: {payouts: [50, 30, 20], oop: 100, ip: 250, others: [300]}\n"
PIO_HAND = "#Board#2c 2d 2h 3c 3d\n#Range0#AA,QQ\n#Range1#KK\n#Pot#100\n#EffectiveStacks#100\n"
PIO_TABLE = PIO_HAND + (
    "#ICM.ICMFormat#Pio ICM structure\n#ICM.Enabled#True\n"
    "#ICM.Payouts#50\\n30\\n20\\n0\n#ICM.Stacks#100\\n250\\n300\\n0\\n75\n"
)
POINTS = "".join(
    f"set_icm_point {point}\n" for point in ("OOP 0 1", "OOP 450 9", "IP 0 2", "IP 450 7")
)


@pytest.mark.parametrize(
    ("text", "flags", "icm", "stack"),
    [
        (HAND, {"payouts": "5,3", "stacks": "80,60,2x9"}, Icm((80, 60), (5, 3), (9, 9)), 60),
        (HAND + "stack: 7", {"payouts": "5", "stacks": "80,60"}, Icm((80, 60), (5,)), 60),
        (TABLE, {"stacks": "80,60", "stack": 7}, Icm((80, 60), (50, 30, 20)), 7),
        (TABLE, {"payouts": "$9 $4"}, Icm((100, 250), (9, 4), (300,)), 100),
        (TABLE, {"bounties": "10,0"}, Icm((100, 250), (50, 30, 20), (300,), (10, 0)), 100),
        (TABLE, {"icm": ""}, None, 100),
        (PIO_TABLE, {"payouts": "9,4"}, Icm((100, 250), (9, 4), (300, 75)), 100),
        (PIO_TABLE, {"icm": ""}, None, 100),
    ],
    ids=range(8),
)
def test_a_flag_replaces_only_its_part_of_the_tournament(read, text, flags, icm, stack):
    spot = read(text, **flags).spot
    assert (spot.icm, spot.stack) == (icm, stack)


@pytest.mark.parametrize(
    "listing", ["50\n20\n20\n", '\ufeff# Prizes\r\n"$50",\r\n2 x 20\r\n\r\n,\r\n', "50;20;20"]
)
def test_amounts_may_come_from_a_file(read, listing):
    Path("prizes.csv").write_bytes(listing.encode())
    assert read(TABLE, payouts="prizes.csv").spot.icm.payouts == (50, 20, 20)


@pytest.mark.parametrize(
    ("listing", "message"),
    [
        ("1,500\n2,300\n", "line 1: give one amount a line"),
        ("Chips\n500\n300\n", "line 1: 'Chips' is no amount; if it is a heading"),
        ("500\n\n300\n200\n", "line 2: it is a blank"),
        ('""\n500\n300\n', "line 1: it is a blank"),
        ("500,,300,200\n", "line 1: .* has a blank"),
        (";500;300\n", "line 1: .* has a blank"),
        ("\t500\t300\n", "line 1: .* has a blank"),
        ("500\t\t300\n", "line 1: .* has a blank"),
        ("500\n#N/A\n300\n", "line 2: '#N/A' is no amount"),
        ("500\n300\n#DIV/0!\n", "line 3: '#DIV/0!' is not a finite number"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(read, listing, message):
    Path("stacks.csv").write_text(listing)
    with pytest.raises(InputError, match=f"stacks: stacks.csv: {message}"):
        read(TABLE, stacks="stacks.csv")


@pytest.mark.parametrize(
    ("flag", "text", "count", "one"),
    [
        ("payouts", "50,5", 2, "50.5"),
        ("payouts", "500,300", 2, "500300"),
        ("stacks", "9000,8000,12,500", 4, "12500"),
        ("stacks", "22,5,30", 3, "22.5"),
    ],
)
def test_a_flag_says_how_it_read_a_comma_that_could_be_within_an_amount(
    read, flag, text, count, one
):
    file = read(TABLE, **{flag: text})
    assert (
        len(file.spot.icm.payouts if flag == "payouts" else [0, 0, *file.spot.icm.others]) == count
    )
    (note,) = file.notes
    assert note.startswith(f"{flag}: '{text}' is read as {count} amounts; write {one} for one")


def test_a_file_of_one_row_says_so_too(read, tmp_path):
    (tmp_path / "prizes.csv").write_text("500,300\n")
    file = read(TABLE, payouts=str(tmp_path / "prizes.csv"))
    assert file.spot.icm.payouts == (500, 300) and "two ways; write 500300" in file.notes[0]


def test_flags_with_one_reading_get_no_note(read):
    for payouts in ("50,30,20", "500,300,200", "1000,5x500,144x20", "65,35", "50, 5", "50.5"):
        for stacks in ("100,100,300", "300,900,150,600", "100,250,998x300", "12,500"):
            assert read(TABLE, payouts=payouts, stacks=stacks, bounties="10,5").notes == ()


@pytest.mark.parametrize("flag", ["payouts", "stacks", "bounties"])
@pytest.mark.parametrize("text", ["22,5 10", "22,5;10,5", "12,500, 9,300", "12,000,9,000"])
def test_a_flag_with_commas_within_its_amounts_is_refused(read, flag, text):
    with pytest.raises(InputError, match=f"{flag}: .*(within numbers|part of a number)"):
        read(TABLE, **{flag: text})


def test_a_comma_in_a_list_of_yaml_s_is_noted(read):
    (note,) = read(TABLE.replace("[300]", "[12,500]")).notes
    assert note.startswith("icm: others: '[12,500]' is read as 2 amounts; write 12500 for one")
    assert read(TABLE + "# others: [12,500, 9]").notes == ()
    (note,) = read(TABLE.replace("[300]", "[12,500, 9,300]")).notes
    assert "has commas within numbers; write 12500" in note


def test_the_note_is_printed_without_a_spot_file_too(metacfr):
    table = "--payouts", "50,5", "--stacks", "9,9,9", "--iterations", 0
    solved = metacfr("solve", "--board", "2c2d2h3c3d", "--oop", "AA", "--ip", "KK", *table)
    assert "Note: payouts: '50,5' is read as 2 amounts; write 50.5 for one" in solved.stderr


def test_a_blank_never_shifts_a_seat_or_a_place(read):
    for flags in ({"stacks": "500, ,300,200"}, {"payouts": "50\n\n20"}, {"bounties": ",5,3"}):
        with pytest.raises(InputError, match="has a blank"):
            read(TABLE, **flags)
    for amount in ("250", "30"):
        with pytest.raises(InputError, match="has a blank"):
            read(PIO_TABLE.replace(f"\\n{amount}\\n", "\\n\\n"))
    assert read(PIO_TABLE.replace("\\n0\\n", "\\n\\n")).spot.icm.others == (300, 75)


def test_pio_s_settings_give_the_table_without_its_empty_seats(read):
    file = read(PIO_TABLE)
    assert (file.spot.icm, warnings(file)) == (Icm((100, 250), (50, 30, 20, 0), (300, 75)), "")
    switched_off = read(PIO_TABLE.replace("#ICM.Enabled#True\n", ""))
    assert (switched_off.spot.icm, warnings(switched_off)) == (None, "")


def test_pio_s_commands_give_curves_and_the_later_of_rake_and_icm_wins(read):
    rake, icm = "set_rake 0.05 3\n", POINTS + "set_icm 100 250\n"
    spot = read(PIO_HAND + rake + icm).spot
    assert spot.icm == Icm((100, 250), curves=(((0, 1), (450, 9)), ((0, 2), (450, 7))))
    assert spot.rake.rate == 0
    spot = read(PIO_HAND + icm + rake).spot
    assert (spot.icm, spot.rake.rate) == (None, 0.05)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (PIO_TABLE.replace("Pio ICM structure", "Other"), "ICM.Enabled (its format is 'Other')"),
        (PIO_HAND + POINTS + "reset_icm_tables\nset_icm 100 250\n", "set_icm (no set_icm_point"),
    ],
    ids=["format", "points"],
)
def test_a_tournament_of_pio_s_that_is_not_understood_is_named(read, text, name):
    file = read(text)
    assert file.spot.icm is None and name in warnings(file)
