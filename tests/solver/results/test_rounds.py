import numpy as np
import pytest

from solver import Spot, solve
from solver.results.rounds import Round
from solver.view.streets import WEIGHT_DECADES, weight_codes

SMALL = {"oop": "AA,QQ:0.5,AJs,76s", "ip": "KK,JTs,AQo:0.25", "pot": 7, "stack": 20}
NEVER_BETS = [{"strategy": {"check": 1}}]


@pytest.mark.parametrize(
    ("spot", "lines"),
    [
        (Spot("JhTh4h", **SMALL), ["", "check/check/2d", "bet 7/call/As/check/check/Ac"]),
        (Spot("Ks8d5d3c", rake={"rate": 0.05, "cap": 1}, **SMALL), ["", "bet 7/call/Qh"]),
        (Spot("Ks8d5d3c", locks=NEVER_BETS, **SMALL), ["", "bet 7/call/7d"]),
        (Spot("QsJh2h7c3d", oop="QQ:0.5", ip="AA,QQ,JJ"), [""]),
    ],
    ids=["merged suits", "rake", "never reached", "a hand without opponents"],
)
def test_a_round_holds_the_values_of_its_nodes(spot, lines):
    solution = solve(spot, iterations=20, threads=1)
    for betting in (Round(solution, line) for line in lines):
        assert len(betting.indices) > 8
        for place, index in enumerate(betting.indices):
            node = solution.at(betting.lines[index])
            assert node.index == index
            assert betting.probabilities()[index] == pytest.approx(node.probability, abs=1e-12)
            for name, ranges in zip(("oop", "ip"), betting.sides, strict=True):
                side = getattr(node, name)
                order = [side.weight.combos.tolist().index(combo) for combo in ranges.combos]
                assert len(order) == len(side.weight)
                pairs = [
                    (getattr(ranges, key)[place], getattr(side, key))
                    for key in ("weight", "share", "ev", "equity")
                ]
                if node.player == name:
                    pairs += [(betting.strategies[index].T, node.strategy)]
                    pairs += [(betting.action_ev(index).T, node.action_ev)]
                    np.testing.assert_allclose(betting.frequencies(index), node.frequencies)
                for actual, expected in pairs:
                    np.testing.assert_allclose(actual, expected.array[order], atol=1e-9)


def test_no_weight_is_rounded_away():
    codes = weight_codes(np.array([[1, 0.9996, 0.5, 0.12345, 0.0003, 2.6e-9, 1e-200, 0]]))[0]
    read = [c and float(f"{100 + c % 900}e{c // 900 - WEIGHT_DECADES - 2}") for c in codes]
    assert read == [1, 1, 0.5, 0.123, 0.0003, 3e-9, 1e-59, 0]
