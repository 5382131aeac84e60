import itertools
from collections import Counter

import numpy as np
import pytest
from phevaluator import evaluate_cards
from pytest import approx

from benchmarks import subsets as benchmark
from solver import InputError, Spot
from solver.batch.choice import Choice
from solver.batch.selection import Board, BoardList, distinct_flops
from solver.batch.subsets.equities import equity_powers
from solver.batch.subsets.kernel import POWERS
from solver.batch.subsets.quadrature import Quadrature
from solver.batch.tables import mean_row, solved_at
from solver.batch.task import deals
from solver.batch.textures import textures_of, with_texture
from solver.poker.cards import COMBOS, blocked_by, parse_cards
from solver.ranges import parse_range

SPOT = Spot("2c3d4h", oop="AA,AKs:0.5,76s", ip="AA:0.25,JJ,AKs,T9s", pot=10)
RANGES = np.array([parse_range(SPOT.oop), parse_range(SPOT.ip)])
TEXTURE = "ten-high,two-tone,unpaired"


def slow_powers(flop, ranges, to_come):
    sums = np.zeros((2, len(POWERS)))
    held = {tuple(COMBOS[combo].tolist()): ranges[:, combo] for combo in ranges.any(0).nonzero()[0]}
    for more in itertools.combinations(set(range(52)) - set(flop), to_come):
        board = {*flop, *more}
        ranks = {hand: evaluate_cards(*board, *hand) for hand in held if board.isdisjoint(hand)}
        for player, hand in itertools.product((0, 1), ranks):
            met = [(held[o][1 - player], ranks[o]) for o in ranks if set(o).isdisjoint(hand)]
            if facing := sum(weight for weight, _ in met):
                won = sum(w * ((ranks[hand] < rank) + (ranks[hand] <= rank)) / 2 for w, rank in met)
                sums[player] += held[hand][player] * facing * (won / facing) ** np.array(POWERS)
    return sums[:, 1:] / sums[:, :1]


@pytest.mark.parametrize("to_come, ip", [(0, SPOT.ip), (1, "AKs,JJ:0.5"), (2, "AKs")])
def test_equities_are_those_of_a_count_of_every_deal(to_come, ip):
    ranges = np.array([parse_range("AKs:0.5,76s"), parse_range(ip)])
    flops = np.array([parse_cards(flop) for flop in ("7h8hKd", "Ks8d7d", "Jc8h7h")])
    found = equity_powers(flops, ranges, to_come)
    assert found[0] == approx(slow_powers(flops[0].tolist(), ranges, to_come), abs=1e-12)
    assert (found[1] == found[0]).all() and (found[2] != found[0]).any()


def test_textures_have_their_known_counts_among_the_22100_flops():
    counts = Counter()
    for name, weight in distinct_flops():
        counts.update(dict.fromkeys(textures_of(name), weight))
    known = {"rainbow": 8788, "two-tone": 12168, "monotone": 1144, "paired": 3744, "trips": 52}
    known |= {"straight": 64 * 64, "ace-high": 22100 - 17296, "low": 32 * 31 * 30 / 6}
    assert {name: counts[name] for name in known} == known
    kept = with_texture(distinct_flops(), "Trips, ace-high king-high")
    assert [name for name, _ in kept] == ["AsAhAd", "KsKhKd"]


def test_chosen_points_beat_random_ones_and_their_margins_hold():
    rng = np.random.default_rng(0)
    points, chances = rng.normal(size=(300, 4)), rng.dirichlet(np.full(300, 5))
    values = np.sin(points @ rng.normal(0, 0.3, (4, 200)) + rng.uniform(0, 7, 200))
    values += rng.normal(0, 0.03, values.shape)
    quadrature = Quadrature(chances, points[:, 0], [(1, points)])
    weights = quadrature.weights(some := np.array(quadrature.choose(30)))
    errors = np.abs(weights @ values[some] - chances @ values)
    margins = quadrature.margins(some, weights, values[some])
    assert (weights >= 0.999 * chances[some]).all()
    assert weights @ points[some, 0] == approx(chances @ points[:, 0], abs=1e-4)
    assert errors.mean() < 0.2 * values.std(axis=0).mean() / 30**0.5
    assert (errors <= margins).mean() > 0.9 and margins.mean() < 4 * errors.mean()
    assert quadrature.weights(np.arange(300)) == approx(chances)


@pytest.fixture(scope="module")
def choice():
    return Choice(SPOT, "flops", texture=TEXTURE, subset=20)


@pytest.fixture(scope="module")
def results(choice):
    """Made up from each flop's true equity, with a line that is played more as that rises."""
    flops = np.array([parse_cards(name) for name, _ in choice.listed])

    def node(equity, probability):
        both = {"equity": {"oop": equity, "ip": 1 - equity}, "frequencies": [equity, 1 - equity]}
        both |= {"ev": {"oop": 10 * equity**2, "ip": 10 - 10 * equity**2}, "made_hands": {}}
        return both | {
            "player": "oop",
            "pot": 10,
            "actions": ["a", "b"],
            "probability": probability,
        }

    return {
        name: {"method": "exact", "exploitability_pct": 0, "iterations": 1}
        | {"deals": deals(RANGES * ~blocked_by(flop)), "nodes": {"": node(e, 1), "a": node(e, e)}}
        for (name, _), flop, e in zip(
            choice.listed, flops, equity_powers(flops, RANGES, 2)[:, 0, 0], strict=True
        )
    }


def test_a_subset_has_the_equity_and_the_weight_of_its_whole(choice, results):
    every = solved_at(Choice(SPOT, "flops", texture=TEXTURE).rows(results)[0], "")
    for solved in 20, 16:  # as after Ctrl-C, or with boards that failed
        rows, accuracy = choice.rows({name: results[name] for name in choice.names[:solved]})
        roots = solved_at(rows, "")
        assert len(roots) == solved and accuracy.whole == len(every)
        assert accuracy.equity == approx(mean_row(every)["oop_equity"], abs=1e-12)
        assert mean_row(roots)["oop_equity"] == approx(accuracy.equity, abs=1e-5)
        mass, whole = (
            sum(row["weight"] * results[row["board"]]["deals"] for row in some)
            for some in (roots, every)
        )
        assert mass == approx(whole, rel=1e-5) and min(row["weight"] for row in roots) > 0
    assert choice.rows({name: results[name] for name in choice.names[:14]})[1].margins == {}
    assert all("error" in row for row in choice.rows({})[0])


def test_a_larger_subset_holds_a_smaller_whatever_the_order_of_the_list(choice):
    backwards = BoardList(choice.listed[::-1], [])
    assert Choice(SPOT, backwards, subset=5).names == choice.names[:5]


def test_the_benchmark_finds_a_subset_nearer_than_a_sample(results):
    row = benchmark.summary(list(benchmark.errors(SPOT, results, TEXTURE, [20], 10)))
    assert row["covered"] == row["of"] == 4
    assert row["EV subset"] < row["EV margin"] < row["EV random"] / 2


def listed(*names):
    return BoardList([Board(name, 1.0) for name in names], [])


def test_flops_that_are_alike_or_cannot_be_dealt_are_not_chosen():
    boards = listed("AsAhAd", "Ks7h2d", "Kh7s2c", "9s8s3d", "5s5h4d")
    uneven = Choice(SPOT.replace(oop="AsAh"), boards, subset=2)
    assert not {"AsAhAd", "Kh7s2c"} & set(uneven.names)
    accuracy = uneven.rows({})[1]
    assert (accuracy.whole, accuracy.equity) == (3, None) and "unequally" in uneven.notes[0]
    every = Choice(SPOT, boards, subset=5)
    assert every.names == [name for name, _ in boards.boards] and "all 5 flops" in every.notes[0]


@pytest.mark.parametrize(
    "boards, asked, words",
    [
        ("flops", {"subset": 0}, "subset: 0 is not a whole number"),
        ("flops", {"subset": 5, "seed": 1}, "drop --sample and --seed"),
        ("flops", {"texture": "wet"}, "'wet' is not one of rainbow, two-tone"),
        ("flops", {"texture": ""}, "'' is not one of"),
        ("flops", {"texture": "monotone,paired"}, "none of the boards"),
        (listed("Ks7h2d", "Ks7h2d3c"), {"subset": 1}, "Ks7h2d3c is none; use --sample"),
        (listed("AsAhAd"), {"subset": 1}, "meet on none"),
    ],
)
def test_a_bad_choice_is_refused(boards, asked, words):
    with pytest.raises(InputError, match=words):
        Choice(SPOT.replace(oop="AA"), boards, **asked)
