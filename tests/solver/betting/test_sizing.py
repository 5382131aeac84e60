"""Sizes in a line as shares of the pot, and the branches that missing ones add."""

import pytest

from solver import InputError, Spot
from solver.betting import build_tree, edits
from solver.betting.lines import line_to, walk, walk_adding


def spot(**changes):
    sizes = {"bet": "33%,75%,500%", "raise": "2.5x,60%"}
    return Spot("Kh7h2c9s", **{"pot": 100, "stack": 300, "sizes": sizes, **changes})


@pytest.mark.parametrize(
    ("changes", "typed", "meant"),
    [
        ({}, "check/bet 33%", "check/bet 33"),
        ({}, "B33 %/raise 2.5x/call/3c/bet 75%", "bet 33/raise 82.5/call/3c/bet 198.75"),
        ({}, "bet 75%/raise to 60%", "bet 75/raise 225"),
        ({}, "bet 500%", "allin 300"),
        ({}, "bet 300%", "allin 300"),
        ({"pot": 5.5, "chip": 1}, "bet 33%", "bet 2"),
        ({"pot": 5.5, "chip": 1}, "bet 36%", "bet 2"),
        ({"allin_threshold": 0.2}, "bet 75%", "allin 300"),
        ({"sizes": {"bet": "70%,75%"}, "merge_sizes": 0.1}, "bet 70%", "bet 75"),
        ({"sizes": {"bet": "33.3%"}}, "bet 33%", "bet 33.3"),
        ({"add_lines": ["check/bet 41%/raise 3x"]}, "x/b41/r123", "check/bet 41/raise 123"),
    ],
)
def test_a_size_may_be_written_as_the_spot_or_the_output_has_it(changes, typed, meant):
    made = spot(**changes)
    assert "/".join(step.token for step in walk(build_tree(made), made.cards, typed)) == meant


@pytest.mark.parametrize("typed", ["bet 34%", "bet 33.4%", "bet 2x", "raise 33%", "bet 600%", "%"])
def test_another_size_is_not_taken_for_one_of_the_spot(typed):
    with pytest.raises(InputError, match="has no action"):
        walk(build_tree(spot()), spot().cards, typed)


def test_a_removed_size_is_gone_however_it_is_written():
    assert build_tree(spot(remove_lines=["bet 33%"])).actions(0) == ("check", "bet 75", "allin 300")


@pytest.mark.parametrize(
    "line",
    ["bet 41", "bet 33/raise 70", "check/bet 33/call/3c/bet 9", "bet 20/call/3c/check/bet 7"],
)
def test_a_branch_is_what_an_added_line_builds(line):
    made = spot(
        sizes={"turn": {"bet": "33%", "raise": "60%"}, "river": {"bet": "50%", "donk": "9%"}}
    )
    branch = walk_adding(build_tree(made), made.cards, line)[-1].tree
    whole = build_tree(made.replace(add_lines=[line.replace("3c", "*")]))
    root = walk(whole, made.cards, line)[-1].node
    assert branch.nodes == whole.below(root)[0].nodes and branch.line == line_to(whole, root)


def test_each_added_line_is_compared_with_a_few_actions(monkeypatch):
    compared, match_action = [], edits.match_action
    monkeypatch.setattr(
        edits, "match_action", lambda *given: compared.append(len(given[0])) or match_action(*given)
    )
    lines = [f"bet {size}/call" for size in range(1, 401)]
    made = Spot("Kh7h2c9s3d", pot=100, stack=900, sizes={"bet": "a"}, add_lines=lines)
    assert len(build_tree(made).actions(0)) == 402 and sum(compared) < 10 * len(lines)
