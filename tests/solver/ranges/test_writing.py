import numpy as np
import pytest

from solver.poker.cards import COMBOS, parse_board
from solver.ranges import format_range, parse_range, read_range


@pytest.mark.parametrize(
    ("text", "shortest"),
    [
        ("AA,[50]KK[/50]", "AA,KK:0.5"),
        ("JJ,AA,QQ,KK,55,44,33", "JJ+,55-33"),
        ("AKs,AKo,AQs,AQo", "AQ+"),
        ("A2s+,AQo+", "A2s+,AQo+"),
        ("AK,AQ,AJs:0.5,AJo:0.5,ATs", "AQ+,AJ:0.5,ATs"),
        ("AhKh,AsKs,AdKd,AcKc", "AKs"),
        ("KhAh:0.25,2c2d", "2d2c,AhKh:0.25"),
        ("QJs+", "AKs,KQs,QJs"),
        ("JJ:3e-7", "JJ:0.0000003"),
        ("AA:0", ""),
    ],
)
def test_export_is_the_shortest_unambiguous_text(text, shortest):
    assert format_range(parse_range(text)) == shortest


def test_rounding_keeps_tiny_weights_and_merges_near_ones():
    weights = parse_range("AA:0.99999,KK,QQ:0.00012345")
    assert format_range(weights, digits=3) == "KK+,QQ:0.000123"


@pytest.mark.parametrize("seed", range(60))
def test_every_range_round_trips_exactly(seed):
    rng = np.random.default_rng(seed)
    palette = np.array([0, 1, 0.5, rng.random(), 10.0 ** -rng.uniform(3, 300)])
    palette = rng.permutation(palette)[: rng.integers(2, 6)]
    ranks, suits = COMBOS // 4, COMBOS % 4
    by_class = rng.choice(palette, (13, 13, 2))
    weights = by_class[
        ranks[:, 0], ranks[:, 1] // rng.integers(1, 6), (suits[:, 0] == suits[:, 1]) * (seed % 2)
    ]
    odd = rng.random(1326) < rng.choice([0, 0.01, 0.1, 1], p=[0.4, 0.4, 0.15, 0.05])
    weights[odd] = rng.random(odd.sum())
    again = read_range(format_range(weights))
    assert again.weights.tolist() == weights.tolist()
    assert again.notes == ()


def test_a_class_that_only_the_board_breaks_up_keeps_its_name():
    board = parse_board("AsKd7c2h9s")
    weights = parse_range("AA,AKs:0.5,KhKs") * ~np.isin(COMBOS, board).any(axis=1)
    assert format_range(weights, board=board) == "AA,KsKh,AKs:0.5"
