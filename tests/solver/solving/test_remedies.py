"""What the refusal of a solve that does not fit proposes."""

import pickle

import pytest

from solver import Solver, Spot, estimate, start
from solver.betting import build_tree
from solver.betting.costs import size_costs
from solver.betting.tree import DECISION
from solver.errors import InputError
from solver.methods import plan
from solver.search.setup import set_up_search
from solver.solving.resources import format_bytes

RANGES = {"oop": "22+,A2s+,KTo+", "ip": "55+,A8s+,QJs", "pot": 100, "stack": 900}


def turn(river="30%,a", **more):
    sizes = {"turn": {"bet": "60%", "raise": "a"}, "river": {"bet": river, "raise": ""}}
    return Spot("Qs9h4c2d", sizes=sizes, **RANGES, **more)


def needs(spot, algorithm="dcfr+", **options):
    return estimate(spot, algorithm, **options).total_bytes


def refusal(spot, limit, algorithm="dcfr+", **options):
    with pytest.raises(InputError, match=r"^memory: ") as caught:
        start(spot, algorithm, max_memory=limit, **options)
    return str(pickle.loads(pickle.dumps(caught.value)))  # as a batch's worker returns it


def test_each_change_is_given_with_the_size_of_the_changed_solve():
    narrow, fewer = needs(turn(), bits=16), needs(turn("a"))
    assert refusal(turn(), max(narrow, fewer), bits=32).endswith(
        f"is the limit. It would fit with --bits 16 ({format_bytes(narrow)}), "
        f"or without the river bet size 30% ({format_bytes(fewer)})"
    )
    Solver(turn(), "dcfr+", bits=16, max_memory=narrow)
    Solver(turn("a"), "dcfr+", max_memory=fewer)


def test_two_changes_are_combined_when_neither_is_enough():
    both = needs(turn("a"), bits=16)
    change = f"with --bits 16 and without the river bet size 30% ({format_bytes(both)})"
    said = refusal(turn(), both, bits=32)
    assert f"It would fit {change}. It would still not fit with --bits 16 (" in said
    said = refusal(turn(), both - 1, bits=32)
    assert "would fit" not in said and change in said and "fewer bet" in said


def test_only_widths_below_the_chosen_one_are_proposed():
    assert "--bits" not in refusal(turn(), 1e3, bits=16)
    blocking = Spot("Qs9h4c2d", oop="AsKs,7h7d:0.001", ip="AsAh")  # which takes 64 bits unasked
    assert f"--bits 32 ({format_bytes(needs(blocking, bits=32))})" in refusal(blocking, 1e3)


def test_a_size_that_a_lock_needs_is_passed_over():
    lock = {"line": "check/check/3s", "strategy": {"bet 30": 1}}
    said = refusal(turn(locks=[lock]), 1e3)
    assert "without the river" in said and "30%" not in said


def test_the_only_bet_size_of_a_player_stays():
    river = {"oop": {"bet": "20%"}, "ip": {"bet": "20%,a"}, "raise": "a"}
    spot = Spot("Qs9h4c2d3s", sizes={"river": river}, **RANGES)
    named = set(map(str, size_costs(spot, build_tree(spot), [[1, 1]])))
    assert named == {
        "IP's river bet size 20%",
        "IP's river bet size all-in",
        "the river raise size all-in",
    }


def test_fast_is_proposed_only_where_a_search_would_run():
    flop = Spot("Qs9h4c", sizes={"bet": "33%,75%", "raise": "60%"}, **RANGES)
    fast = needs(flop, None, fast=True)
    own = set_up_search(flop, None, {}).estimate.total_bytes
    sizes = f"({format_bytes(own)}, not exact; opening a turn takes up to {format_bytes(fast)})"
    assert own < fast and f"would fit with --fast {sizes}" in refusal(flop, own, None)
    assert "would fit" not in refusal(flop, own - 1, None)
    start(flop, fast=True, max_memory=own)
    plan(flop, fast=True, max_memory=own).require_fit()
    refusal(flop, own - 1, None, fast=True)
    assert "--fast in place of --bits" in refusal(flop, fast, None, bits=16)
    locked = flop.replace(locks=[{"line": "check/check/3s", "strategy": {"check": 1}}])
    assert "would fit with --fast" in refusal(locked, fast, None)
    prizes = flop.replace(
        stack=None, icm={"payouts": [70, 30], "oop": 900, "ip": 900, "others": [9]}
    )
    assert "--fast" not in refusal(prizes, fast, None) + refusal(turn(), 1e3)


@pytest.mark.parametrize("stack", [130, 420.5, 900])
def test_the_cost_of_a_size_is_what_a_tree_without_it_saves(stack):
    costs = [[3, 5], [70, 110]]

    def cost(spot):
        decisions = [node for node in build_tree(spot).nodes if node.kind == DECISION]
        return sum(len(node.children) * costs[node.street][node.player] for node in decisions)

    sizes = {"bet": "33%,e,a", "raise": "2.5x,a", "3bet": "70%", "oop": {"donk": "25%"}}
    spot = Spot("Qs9h4c2d", pot=100, stack=stack, sizes=sizes)
    found = size_costs(spot, build_tree(spot), costs)
    assert len(found) > 5
    for listed, claimed in found.items():
        assert claimed == cost(spot) - cost(listed.dropped_from(spot)), listed
