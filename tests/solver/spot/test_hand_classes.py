import numpy as np
import pytest

from solver import InputError, Solver, Spot, load, save

BETTING = {"bet": "a"}


def locked(hands, line="", board="Ks9h5s2d", oop="AA,99,AKs,KQs,QJs,76s,44"):
    lock = {"line": line, "hands": hands, "strategy": "allin"}
    return Spot(board, oop=oop, ip="TT", sizes=BETTING, locks=[lock])


def betting_hands(spot):
    """Before any iteration, the free hands mix evenly."""
    strategy = Solver(spot).solution().at(spot.locks[0].line).strategy
    return {hand for hand, mix in strategy.items() if mix[1] > 0.99}


SETS = {"9s9d", "9s9c", "9d9c"}
ACES = {"AsAh", "AsAd", "AsAc", "AhAd", "AhAc", "AdAc"}
TOP_PAIRS = {"AhKh", "AdKd", "AcKc", "KhQh", "KdQd", "KcQc"}


@pytest.mark.parametrize(
    ("hands", "expected"),
    [
        ("top pair", TOP_PAIRS),
        ("Sets", SETS),
        ("top pair or better", TOP_PAIRS | ACES | SETS),
        ("overpairs+", ACES | SETS),
        ("combo draws", {"QsJs", "7s6s"}),
        ("nothing with a gutshot", {"QhJh", "QdJd", "QcJc", "7h6h", "7d6d", "7c6c"}),
        ("set, 4s4h; combo_draw", SETS | {"4s4h", "QsJs", "7s6s"}),
        (["sets", "AA"], SETS | ACES),
    ],
)
def test_a_class_locks_its_hands(hands, expected):
    spot = locked(hands)
    assert betting_hands(spot) == expected
    assert Spot.from_dict(spot.to_dict()) == spot != locked("quads")


def test_a_class_is_read_on_the_board_at_its_line():
    assert betting_hands(locked("sets", "check/check/4h")) == SETS | {"4s4d", "4s4c", "4d4c"}


def test_a_class_follows_the_board_and_survives_a_save(tmp_path):
    spot = locked("sets").replace(board="Ah8h4s2d")
    save(Solver(spot), tmp_path / "locked.mcfr")
    opened = load(tmp_path / "locked.mcfr")
    assert opened.spot == spot
    assert {hand[::2] for hand in betting_hands(opened.spot)} == {"AA", "44"}


def test_merging_suits_changes_nothing_under_a_class():
    spot = locked("flush draws, combo draws", board="Ks9s5h2h", oop="AA,AKo,QJs,76o")
    merged, plain = (Solver(spot, "dcfr+", isomorphism=on) for on in (True, False))
    np.testing.assert_allclose(merged.run(iterations=20).ev, plain.run(iterations=20).ev, 1e-4)


def test_an_empty_class_is_a_note():
    spot = locked("flush draws", board="Ks9h5c2d")
    assert betting_hands(spot) == set()
    assert "no hand there is flush draw, so it locks nothing" in Solver(spot).solution().notes[-1]


@pytest.mark.parametrize(
    ("hands", "message"),
    [
        ("top par", "did you mean 'top pair'"),
        ("flush draw or better", "no class of hand"),
        ("top pair with set", "no class of hand"),
        ("sets, JJ", "has no JJ"),
        ("sets, AA:0.5", "drop the weights"),
    ],
)
def test_a_bad_class_is_refused(hands, message):
    with pytest.raises(InputError, match=message):
        Solver(locked(hands))
