import dataclasses
import json
import math
import pickle
import random
import zlib
from pathlib import Path

import numpy as np
import pytest

from solver.betting import build_tree
from solver.errors import InputError
from solver.poker.cards import COMBO_NAMES, parse_combo
from solver.spot import Rake, Spot
from solver.spot.spot import KEYS

RIVER = "AsKd7c2h9s"
FIRST_VERSION = Path(__file__).with_name("version-1.yaml")
EVERY_KEY = Path(__file__).with_name("version-2.yaml")


def hands(spot, player=0):
    return {name: w for name, w in zip(COMBO_NAMES, spot.weights[player], strict=True) if w}


def test_the_defaults_are_every_hand_a_pot_of_two_and_four_pots_behind():
    spot = Spot(RIVER)
    assert (spot.pot, spot.stack, spot.chip, spot.rake) == (2, 8, None, Rake(0, math.inf))
    assert spot.weights.sum(axis=1).tolist() == [1081, 1081]
    assert spot.notes == ()


def test_combos_that_hold_a_board_card_are_removed_and_counted():
    spot = Spot(RIVER, oop="AA,AKs,A9s", ip="QQ")
    assert set(hands(spot)) == {
        *("AhAd", "AhAc", "AdAc"),
        *("AhKh", "AcKc"),
        *("Ah9h", "Ad9d", "Ac9c"),
    }
    assert spot.removed == (6, 0)


def test_exact_combos_are_accepted_in_either_card_order():
    spot = Spot("Kd7h2h9s", oop="QhKh:1.0,QsKc:0.5,77")
    assert hands(spot) == {"KhQh": 1, "KcQs": 0.5, "7d7c": 1, "7s7c": 1, "7s7d": 1}


def test_hands_with_tiny_weights_are_kept():
    weights = hands(Spot(RIVER, oop="QQ:0.5,JJ:0.0003,TT"))
    assert sorted(weights.values()) == [0.0003] * 6 + [0.5] * 6 + [1] * 6


def test_one_compatible_pair_is_enough():
    assert len(hands(Spot("QsJh2h", oop="QQ:1e-300", ip="QQ,AcAd"), 1)) == 4


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"board": None}, "board: it is missing"),
        ({"stak": 5}, "unknown key 'stak'; did you mean 'stack'"),
        ({"oop": ""}, "oop: the range is empty"),
        ({"ip": "AA:0"}, "ip: the range is empty"),
        ({"ip": "AsKs"}, "ip: the range is empty on this board"),
        ({"oop": "AA", "ip": "AA"}, "oop and ip: .* no compatible pair"),
        ({"oop": "QhQs", "ip": "QhJh,QsJs"}, "no compatible pair"),
        ({"oop": [math.nan] * 1326}, "oop: number 1 "),
        ({"pot": 0}, "pot: 0 is out of range"),
        ({"pot": -5}, "pot: -5 is negative"),
        ({"pot": math.nan}, "pot: nan is not a finite number"),
        ({"pot": "1e999"}, "pot: '1e999' is not a finite number"),
        ({"pot": 10**5000}, "pot: a huge number"),
        ({"pot": 1e300}, "pot: .* out of range"),
        ({"pot": 1e-300}, "pot: .* out of range"),
        ({"pot": True}, "pot: True"),
        ({"pot": "1,500"}, "pot: '1,500' has a comma"),
        ({"stack": math.inf}, "stack: inf"),
        ({"stack": 1e9}, "stack: .* limit of 100,000 pots"),
        ({"chip": 0}, "chip: 0"),
        ({"sizes": {"rivr": {}}}, "sizes: .* did you mean 'river'"),
        ({"sizes": {"river": {"oop": {"bets": 5}}}}, "river: oop: .* did you mean 'bet'"),
        ({"sizes": {"river": {"bet": "big"}}}, "sizes: river: bet: bad size 'big'"),
        ({"sizes": {"bet": "2x"}}, "x is for raises"),
        ({"sizes": {"raise": "1x"}}, "more than 1x"),
        ({"sizes": {"bet": "0%"}}, "bad size '0%'"),
        ({"sizes": {"bet": -50}}, "bad size '-50'"),
        ({"sizes": {"bet": 0.5}}, "write 50%"),
        ({"sizes": {"raise": "2,5x"}}, "decimal comma"),
        ({"sizes": {"bet": list(range(1, 34))}}, "limit of 32"),
        ({"sizes": {"ip": {"donk": 50}}}, "only OOP"),
        ({"rake": {"rate": 5}}, "rake: rate: .* such as 5%"),
        ({"rake": {"cap": 5}}, "rake: the rate is missing"),
        ({"rake": {"rate": 0.05, "cap": -1}}, "rake: cap: -1 is negative"),
        ({"locks": [{"strategy": {"fold": 0.5, "call": 0.4}}]}, "lock 1: strategy: .* sum to 0.9"),
        ({"locks": [{"strategy": {"fold": 1.5, "call": -0.5}}]}, "'fold': 1.5 is above 1"),
        ({"locks": [{"strategy": {"call": 0.5, "Call": 0.5}}]}, "given twice"),
        ({"locks": [{"line": "check"}]}, "lock 1: strategy"),
        ({"locks": [{"hand": "AA"}]}, "did you mean 'hands'"),
        ({"locks": [{"hands": "AA:0.5", "strategy": "check"}]}, "hands: .* drop the weights"),
        ({"raise_cap": 1.5}, "raise_cap: .* whole number"),
        ({"allin_threshold": 67}, "allin_threshold: 67 is above 1"),
        ({"short_raises": "dorp"}, "did you mean 'drop'"),
        ({"version": 99}, "version: 99 is newer"),
        ({"raise_cap": {"rivre": 1}}, "raise_cap: unknown key .* 'river'"),
        ({"rounding": "down"}, "rounding: unknown choice"),
        ({"sizes": {"bet": "1e2"}}, "bad size '1e2'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_the_field(keys, message):
    with pytest.raises(InputError, match=message):
        Spot.from_dict({"board": RIVER} | keys)


WORDS = ["bet", "raise", "river", "oop", "rate", "cap", "line", "hands", "strategy", "check"]
LEAVES = [*WORDS, None, True, 0, -1, 22, 0.5, 10**400, math.nan, "", "a", "50", "5%", "\0", b"AA"]


def random_value(rng, depth):
    shape = rng.randrange(3) if depth else 0
    if shape == 0:
        return rng.choice(LEAVES)
    items = [random_value(rng, depth - 1) for _ in range(rng.randrange(3))]
    return items if shape == 1 else {rng.choice([*WORDS, 1, None]): item for item in items}


@pytest.mark.parametrize("key", KEYS)
def test_any_value_gives_a_spot_that_round_trips_or_names_its_key(key):
    rng = random.Random(key)
    for _ in range(25):
        try:
            spot = Spot.from_dict({"board": RIVER, key: random_value(rng, 3)})
            build_tree(spot)
        except InputError as error:
            assert key in str(error)
        else:
            assert Spot.from_dict(json.loads(json.dumps(spot.to_dict(), allow_nan=False))) == spot


def test_a_spot_is_written_in_the_oldest_version_that_holds_it():
    old = Spot.load(FIRST_VERSION)
    # The text that release 0.1.0 writes, on which the fingerprints of its batches rest.
    assert zlib.crc32(json.dumps(old.to_dict(), sort_keys=True).encode()) == 2314419856
    assert set(Spot.load(EVERY_KEY).to_dict()) == {"version", *KEYS} - {"icm"}  # or else rake
    for change in (
        {"rounding": "even"},
        {"short_raises": "keep"},
        {"cap_mode": "allin"},
        {"merge_sizes": 0.1},
        {"raise_cap": {"flop": 1}},
        {"sizes": {"raise": "2xr"}},
        {"sizes": {"raise": "g"}},
    ):
        assert old.replace(**change).to_dict()["version"] == 2


@pytest.mark.parametrize("path", [FIRST_VERSION, EVERY_KEY], ids=lambda path: path.stem)
def test_a_file_of_each_version_opens(path):
    spot = Spot.load(path)
    assert spot.rake == Rake(0.05, 30)
    (lock,) = spot.locks
    assert (lock.line, lock.strategy) == ("bet 59", {"fold": 0.75, "call": 0.25})
    assert lock.hands.sum() == 7
    assert lock.hands[parse_combo("AhQd")]
    assert build_tree(spot).actions(0) == ("check", "bet 59", "bet 100", "bet 210")


def test_a_spot_survives_json_pickle_and_its_own_repr():
    spot = Spot.load(EVERY_KEY, oop=np.random.default_rng(0).random(1326))
    for again in (
        Spot.from_dict(json.loads(json.dumps(spot.to_dict()))),
        pickle.loads(pickle.dumps(spot)),
        eval(repr(spot)),
        spot.replace(),
    ):
        assert again == spot
        assert hash(again) == hash(spot)


@pytest.mark.parametrize("key", sorted(set(KEYS) - {"board", "icm"}))
def test_every_key_counts_towards_equality(key):
    spot = Spot.load(EVERY_KEY)
    assert spot.replace(**{key: None}) != spot


def test_a_spot_cannot_be_changed_afterwards():
    given_weights = np.ones(1326)
    spot = Spot(RIVER, oop=given_weights)
    given_weights[:] = 0
    assert spot.replace() == Spot(RIVER)
    with pytest.raises(dataclasses.FrozenInstanceError):
        spot.pot = 5
    with pytest.raises(ValueError, match="read-only"):
        spot.weights[0, 0] = 0


def test_a_new_board_starts_from_the_ranges_as_typed():
    stored = Spot.from_dict(Spot(RIVER, oop="AA").to_dict())
    assert len(hands(stored.replace(board="2c2d2h"))) == 6


def test_only_a_default_stack_follows_a_new_pot():
    assert Spot(RIVER).replace(pot=100).stack == 400
    assert Spot(RIVER, stack=8).replace(pot=100).stack == 8


def test_a_stored_spot_cannot_make_us_open_a_file(tmp_path):
    (tmp_path / "range.txt").write_text("AA")
    keys = {"board": RIVER, "oop": str(tmp_path / "range.txt")}
    assert Spot(**keys).oop == "AA"
    with pytest.raises(InputError, match="not a hand"):
        Spot.from_dict(keys)


def test_rounded_lock_probabilities_are_made_to_sum_to_one():
    thirds = {"fold": 0.333, "call": "33.3%", "allin": 0.333}
    (lock,) = Spot(RIVER, locks=[{"line": "bet 2", "strategy": thirds}]).locks
    assert lock.hands is None
    assert list(lock.strategy.values()) == pytest.approx([1 / 3] * 3, abs=1e-15)


def test_sizes_for_a_street_that_is_past_are_pointed_out():
    (note,) = Spot(RIVER, sizes={"flop": {"bet": "33%"}}).notes
    assert "before the river" in note


def test_a_file_of_version_5_opens_and_is_written_as_that():
    spot = Spot.load(Path(__file__).with_name("version-5.yaml"))
    assert spot.sizes.to_plain()["river"] == {"bet": "50%", "raise": "3x", "raise_after_raise": "a"}
    assert spot.to_dict()["version"] == 5 and Spot.from_dict(spot.to_dict()) == spot
