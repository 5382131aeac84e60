import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from solver import InputError, Spot
from solver.spot import Icm
from solver.spot.doubts import refusing_doubts

RIVER = "AsKd7c2h9s"
ICM = {"payouts": [50, 30, 20], "oop": 100, "ip": 250, "others": [300]}
LINE = [[0, 0], [400, 8]]
CURVES = {"oop": 100, "ip": 250, "curves": {"oop": LINE, "ip": {400: 9, 100: 3, 200: 7}}}


def test_a_file_of_version_3_opens():
    spot = Spot.load(Path(__file__).with_name("version-3.yaml"))
    assert spot.icm == Icm((100, 250), (50, 30, 10, 10), (300, 75.5, 75.5), (10, 5))
    assert (spot.stack, spot.unit, spot.notes) == (100, "prizes", ())


@pytest.mark.parametrize("icm", [ICM, ICM | {"bounties": {"ip": 2.5}}, CURVES, ICM | {"oop": 0}])
def test_a_spot_with_icm_survives_json_and_pickle(icm):
    spot = Spot(RIVER, pot=100, icm=icm)
    assert spot.to_dict()["version"] == 3
    assert Spot.from_dict(json.loads(json.dumps(spot.to_dict()))) == spot
    assert pickle.loads(pickle.dumps(spot)) == spot == spot.replace(pot=100)
    assert spot != spot.replace(icm=None)


def test_the_stack_follows_the_shorter_player_unless_it_is_given():
    spot = Spot(RIVER, pot=100, icm=ICM)
    assert spot.replace(icm=ICM | {"oop": 900}).stack == 250
    assert spot.replace(stack=60).replace(icm=ICM | {"oop": 900}).stack == 60
    assert spot.replace(icm=None).to_dict() == Spot(RIVER, pot=100, stack=100).to_dict()


@pytest.mark.parametrize(
    "payouts",
    ["50,20,20", "50 20\n20\n", "[50, 2 x 20]", "50;2*20", ["50", "2x20"], np.array([50, 20, 20])],
)
def test_a_list_may_be_text_and_repeat_an_amount(payouts):
    assert Spot(RIVER, icm=ICM | {"payouts": payouts}).icm.payouts == (50, 20, 20)


@pytest.mark.parametrize(
    ("key", "text", "one", "several"),
    [
        ("others", "12,500", "12500", "12, 500"),
        ("others", "22,5", "22.5", "22, 5"),
        ("others", "150,600", "150600", "150, 600"),
        ("others", "3 x 22,75", "22.75", "22, 75"),
        ("others", "1,250,500", "1250500", "1, 250, 500"),
        ("others", "9000,12,500", "12500", "12, 500"),
        ("others", "22,5; 30", "22.5", "22, 5"),
        ("payouts", "50,5", "50.5", "50, 5"),
        ("payouts", "1.500,25€", "1500.25", "1.500, 25"),
        ("payouts", "$1,500", "1500", "1, 500"),
        ("payouts", "50,5 30 19,5", "50.5", "50, 5"),
    ],
)
def test_a_comma_that_could_be_within_an_amount_is_refused_in_a_form(key, text, one, several):
    with pytest.raises(InputError) as error, refusing_doubts():
        Spot(RIVER, icm=ICM | {key: text})
    assert str(error.value).startswith(f"icm: {key}: '{text}'")
    assert f'write {one} for one amount, or "{several}"' in str(error.value)


@pytest.mark.parametrize(
    ("text", "others"),
    [
        ("12, 500", (12, 500)),
        ("22;5", (22, 5)),
        ("500,300,200", (500, 300, 200)),
        ("22.5,30", (22.5, 30)),
        ("1500,2500", (1500, 2500)),
        ("100,2x5", (100, 5, 5)),
    ],
)
def test_a_comma_with_one_reading_parts_two_amounts(text, others):
    assert Spot(RIVER, icm=ICM | {"others": text}).icm.others == others


def test_a_curve_is_straight_between_its_points_and_past_its_ends():
    spot = Spot(RIVER, pot=100, icm=CURVES)
    utility = spot.icm.utility(spot.pot)
    assert [utility(1, won) for won in (-100, -50, 50, 200)] == pytest.approx([5, 7, 8, 9.5])
    assert spot.notes == (
        "icm: ip can end with 150 to 450 chips, so its curve, from 100 to 400, is continued in a "
        "straight line",
    )


def test_payouts_beyond_the_players_left_are_noted():
    (note,) = Spot(RIVER, icm=ICM | {"others": None}).notes
    assert "only the first 2 of the 3 payouts" in note


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"icm": ICM | {"payouts": [50, 20, 30]}},
            "icm: payouts: they rise from 20 to 30 at place 3",
        ),
        ({"icm": ICM | {"payouts": [5, -1]}}, "icm: payouts: -1 is negative"),
        ({"icm": ICM | {"payouts": []}}, "icm: payouts: nobody is paid"),
        ({"icm": ICM | {"payouts": None}}, "icm: payouts: they are missing"),
        ({"icm": ICM | {"payouts": [1e300]}}, "icm: payouts: .* out of range"),
        ({"icm": ICM | {"payouts": "3x10"}}, "icm: winning the pot changes neither"),
        ({"icm": ICM | {"oop": -5}}, "icm: oop: -5 is negative"),
        ({"icm": ICM | {"ip": None}}, "icm: ip: .* missing"),
        ({"icm": ICM | {"others": [300, -1]}}, "icm: others: -1 is negative"),
        ({"icm": ICM | {"others": [0]}}, "icm: others: a player with 0 chips is out"),
        ({"icm": ICM | {"others": [None]}}, "icm: others: None is not a finite number"),
        ({"icm": ICM | {"others": "1,500 2,500"}}, "icm: others: .* commas within numbers"),
        ({"icm": ICM | {"others": "12\u202f500"}}, "icm: others: .* spaces within numbers"),
        ({"icm": ICM | {"others": ["12", "000"]}}, "icm: others: '000' is part of a number"),
        ({"icm": ICM | {"others": "999x10"}}, "icm: others: a field of 1,001 is over the limit"),
        ({"icm": ICM | {"others": "99999999999x1"}}, "icm: others: .* over the limit"),
        ({"icm": ICM | {"bounties": {"oop": -1}}}, "icm: bounties: oop: -1 is negative"),
        ({"icm": ICM | {"bounties": 5}}, "icm: bounties: expected keys"),
        ({"icm": ICM | {"payout": 5}}, "icm: unknown key 'payout'; did you mean 'payouts'"),
        ({"icm": True}, "icm: expected keys"),
        ({"icm": CURVES | {"payouts": [1]}}, "icm: curves: .* one or the other"),
        ({"icm": CURVES | {"curves": {"oop": LINE}}}, "icm: curves: ip: give 2 to"),
        ({"icm": CURVES | {"curves": {"oop": [[0, 2], [9, 1]]}}}, "icm: curves: oop: it falls"),
        ({"icm": CURVES | {"curves": {"oop": [[0, 2], [0, 1]]}}}, "oop: 0 chips have two prizes"),
        ({"icm": ICM, "stack": 101}, "stack: 101 is more than the 100"),
        ({"icm": ICM, "rake": {"rate": 0.05}}, "icm and rake"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_the_field(keys, message):
    with pytest.raises(InputError, match=message):
        Spot(RIVER, pot=100, **keys)


def test_a_stored_spot_with_such_a_comma_still_opens_and_says_how_it_was_read():
    spot = Spot(RIVER, icm=ICM | {"others": "150,600"})
    assert spot.icm.others == (150, 600)
    for kept in (spot, spot.replace(pot=50)):
        assert any(note.startswith("icm: '150,600' can be read in two") for note in kept.notes)
    assert not spot.replace(icm=ICM).notes
