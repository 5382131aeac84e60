import math
import random
from collections import Counter
from fractions import Fraction

import pytest

from solver.betting import build_tree, builder
from solver.betting.lines import line_to, walk
from solver.betting.tree import CHANCE, DECISION, FOLD, SHOWDOWN
from solver.errors import InputError
from solver.spot import Spot

FLOP, TURN, RIVER = "QsJh2h", "QsJh2h7c", "9s3s2d6c2c"


def river(pot, stack, bet, raises="", **keys):
    return Spot(RIVER, pot=pot, stack=stack, sizes={"bet": bet, "raise": raises}, **keys)


def offered(spot, line=""):
    tree = build_tree(spot)
    steps = walk(tree, spot.cards, line)
    return ", ".join(tree.actions(steps[-1].node if steps else 0))


def notes(spot):
    return "\n".join(build_tree(spot).notes)


def test_the_default_tree_is_fold_call_pot_and_allin():
    spot = Spot(RIVER)
    kinds = Counter(node.kind for node in build_tree(spot).nodes)
    assert (kinds[DECISION], kinds[FOLD] + kinds[SHOWDOWN]) == (8, 13)
    assert offered(spot) == "check, bet 2, allin 8"
    assert notes(spot) == ""


def test_an_allin_below_a_full_raise_is_legal():
    assert offered(river(1000, 500, "27%", "a"), "bet 270") == "fold, call, allin 500"


def test_a_small_bet_survives_the_allin_threshold_and_a_replaced_one_is_reported():
    spot = river(1260, 985, "25%", allin_threshold=0.67)
    assert (offered(spot), notes(spot)) == ("check, bet 315", "")
    spot = spot.with_sizes(bet="25%,60%")
    assert offered(spot) == "check, bet 315, allin 985"
    assert "allin_threshold" in notes(spot)
    assert "(river bet 60%), such as allin 985 for 756" in notes(spot)


def test_the_allin_threshold_leaves_the_pot_out():
    sizes = {"bet": "52%", "raise": "45%"}
    spot = Spot(FLOP, pot=180, stack=910, chip=1, sizes=sizes, allin_threshold="67%")
    assert offered(spot, "bet 94/raise 260") == "fold, call, raise 575"


def test_the_allin_threshold_counts_earlier_streets_and_spares_its_boundary():
    spot = Spot(TURN, pot=100, stack=100, sizes={"bet": "30c,37c,38c"}, allin_threshold=0.67)
    assert offered(spot, "bet 30/call/2c") == "check, bet 30, bet 37, allin 70"


def test_a_raise_below_the_minimum_is_lifted_or_dropped_and_reported():
    spot = river(50, 500, "50%", "10%", raise_cap=1)
    assert offered(spot, "bet 25") == "fold, call, raise 50"
    assert "lifted" in notes(spot)
    assert "raise 50 for 35" in notes(spot)
    spot = spot.replace(short_raises="drop")
    assert offered(spot, "bet 25") == "fold, call"
    assert "dropped" in notes(spot)
    spot = spot.replace(short_raises="keep", add_lines=["bet 25/raise 26"])
    assert offered(spot, "bet 25") == "fold, call, raise 26, raise 35"
    assert "kept in 2 places (river raise 10%), such as raise 35 after bet 25" in notes(spot)
    assert offered(spot.replace(chip=5).with_sizes(raises="1%"), "check/bet 25") == "fold, call"
    assert offered(river(4, 16, "9%", chip=1, short_raises="keep")) == "check"


def test_xr_multiplies_the_raise_and_x_the_total():
    spot = river(192, 3000, "50%", "2.5x,2.5xr")
    assert offered(spot, "bet 96") == "fold, call, raise 240"
    assert offered(spot, "bet 96/raise 240") == "fold, call, raise 456, raise 600"


def test_even_rounding_is_of_the_total_over_all_streets():
    spot = river(50, 500, "33%,35%,33.2%", chip=1, rounding="even")
    assert offered(spot) == "check, bet 16, bet 17, bet 18"
    # 12.5 on top of 15 is 27.5, which goes up to 28.
    sizes = {"turn": {"bet": "15c"}, "river": {"bet": "25%"}}
    spot = Spot(TURN, pot=20, stack=500, chip=1, sizes=sizes, rounding="even")
    assert offered(spot, "bet 15/call/2c") == "check, bet 13"


def test_a_cap_may_differ_by_street_and_end_in_allin():
    sizes = {"bet": "10c", "raise": "2x"}
    spot = Spot(TURN, pot=10, stack=900, sizes=sizes, raise_cap={"turn": 1}, cap_mode="allin")
    assert offered(spot, "bet 10") == "fold, call, allin 900"
    assert offered(spot, "check/check/2c/bet 10/raise 20") == "fold, call, raise 40"


def test_close_sizes_merge_into_the_larger():
    # 125, 140, 150 and 200 chips would be in the middle: 140 goes, and then 125 is far enough.
    spot = river(100, 400, "25,40,50,100", merge_sizes="20%")
    assert offered(spot) == "check, bet 25, bet 50, bet 100"
    assert "bet 50 for 40" in notes(spot)


@pytest.mark.parametrize(
    ("chip", "totals"), [(None, ["8.5", "11.25", "14", "19.5"]), (1, ["9", "11", "14", "20"])]
)
def test_a_percentage_raise_is_of_the_pot_after_calling(chip, totals):
    spot = river(5, 100, "3c", "50,75,100,150", chip=chip)
    assert offered(spot, "bet 3") == "fold, call, raise " + ", raise ".join(totals)


def test_labels_are_totals_so_successive_raises_differ():
    assert offered(river(10, 30, "5c", "5c"), "bet 5/raise 10") == "fold, call, raise 15"


def test_a_size_above_the_stack_becomes_the_one_allin():
    spot = river(200, 1100, "100%", "100%,50%,a")
    assert offered(spot, "bet 200/raise 800") == "fold, call, allin 1100"
    assert "above the stack" in notes(spot)


def test_a_fractional_pot_gives_exact_sizes():
    assert offered(river(16.4, 97.5, "20%,70%,a")) == "check, bet 3.28, bet 11.48, allin 97.5"
    assert offered(river(16.4, 97.5, "20%,70%,a", chip=1)) == "check, bet 3, bet 11, allin 97.5"


def test_halves_round_upward_and_nothing_rounds_to_no_bet():
    assert offered(river(10, 99, "1%,25%,45%", chip=1)) == "check, bet 1, bet 3, bet 5"
    assert offered(river(1, 99, "35%", chip=0.1)) == "check, bet 0.4"


def test_sizes_that_come_to_the_same_amount_merge():
    spot = river(100, 400, "50c,50%")
    assert offered(spot) == "check, bet 50"
    assert "merged" in notes(spot)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_tree_has_the_same_shape_at_any_scale(scale):
    def spent(unit):
        spot = river(3 * unit, 70 * unit, "33%,2e", "2.5x,a")
        return [chips / unit for node in build_tree(spot).nodes for chips in node.spent]

    assert spent(scale) == pytest.approx(spent(1), rel=1e-5)


def test_sizes_match_the_example_of_postflop_solver():
    sizes = {"bet": "60%, e, a", "raise": "2.5x"}
    spot = Spot(TURN, pot=200, stack=900, chip=1, sizes=sizes, add_allin=1.5, force_allin=0.15)
    assert offered(spot) == "check, bet 120, bet 216, allin 900"
    assert offered(spot, "bet 120") == "fold, call, raise 300"


def test_geometric_bets_are_equal_shares_that_end_allin():
    spot = Spot(FLOP, pot=100, stack=1300, sizes={"bet": "e"})
    assert offered(spot, "bet 100/call/2c/bet 300/call/3c") == "check, allin 900"
    assert offered(spot.replace(stack=1200).with_sizes(bet="2e,e50%")) == "check, bet 50, bet 200"


def test_a_geometric_reraise_counts_the_raises_made():
    spot = river(100, 1300, "100%", "2e")
    assert offered(spot, "bet 100") == "fold, call, raise 400"
    assert offered(spot, "bet 100/raise 400") == "fold, call, allin 1300"
    assert offered(spot.replace(chip=1).with_sizes(raises="2g"), "bet 100/raise 400") == (
        "fold, call, raise 729"
    )


def test_allin_is_added_or_forced_only_within_its_threshold():
    assert offered(river(100, 150, "", add_allin="150%")) == "check, allin 150"
    assert offered(river(100, 151, "", add_allin="150%")) == "check"
    assert offered(river(100, 150, "a150%")) == "check, allin 150"
    assert offered(river(100, 151, "a150%")) == "check"
    assert offered(river(100, 160, "100%", force_allin=0.2)) == "check, allin 160"
    assert offered(river(100, 161, "100%", force_allin=0.2)) == "check, bet 100"
    assert "add_allin" in notes(river(100, 150, "", add_allin=1.5))
    assert "force_allin" in notes(river(100, 160, "100%", force_allin=0.2))


def test_donk_sizes_apply_only_after_oop_called_to_close_the_street():
    spot = Spot(TURN, pot=100, stack=900, sizes={"bet": "50c", "raise": "50c", "donk": "10c"})
    assert offered(spot) == "check, bet 50"
    assert offered(spot, "check/bet 50/call/2c") == "check, bet 10"
    assert offered(spot, "bet 50/raise 100/call/2c") == "check, bet 10"
    assert offered(spot, "check/bet 50/call/2c/check") == "check, bet 50"
    assert offered(spot, "bet 50/call/2c") == offered(spot, "check/check/2c") == "check, bet 50"
    assert offered(spot.replace(sizes={"bet": "50c"}), "check/bet 50/call/2c") == "check, bet 50"


def test_a_named_street_or_player_has_only_the_lists_given():
    spot = Spot(TURN, pot=100, sizes={"river": {"oop": {"bet": "50%"}}})
    assert offered(spot) == "check, bet 100, allin 400"
    assert offered(spot, "check/check/2c") == "check, bet 50"
    assert offered(spot, "check/check/2c/check") == "check"
    assert offered(spot, "check/check/2c/bet 50") == "fold, call"


def test_one_list_can_be_replaced_on_every_street():
    spot = Spot(TURN, pot=100, sizes={"river": {"raise": "3x"}}).with_sizes(bet="25%")
    assert offered(spot, "bet 25") == "fold, call, raise 175, allin 400"
    assert offered(spot, "check/check/2c/bet 25") == "fold, call, raise 75"
    assert offered(spot.with_sizes(raises=""), "bet 25") == "fold, call"


def test_the_raise_cap_and_the_3bet_list_limit_reraises():
    spot = river(10, 1000, "10c", "2x,a", raise_cap=1)
    assert offered(spot, "bet 10") == "fold, call, raise 20, allin 1000"
    assert offered(spot, "bet 10/raise 20") == "fold, call"
    spot = Spot(RIVER, pot=10, stack=1000, sizes={"bet": "10c", "raise": "2x", "3bet": "5x"})
    assert offered(spot, "bet 10/raise 20/raise 100") == "fold, call, raise 200"


def test_single_lines_are_added_and_removed():
    spot = Spot(
        TURN,
        pot=100,
        sizes={"bet": "50%", "raise": "3x"},
        add_lines=["bet 20", "check/bet 50/call/*/allin", "Bet 20/raise 45/raise 70"],
        remove_lines=["check/check", "bet 20/raise 60"],
    )
    assert offered(spot) == "check, bet 20, bet 50"
    assert offered(spot, "check") == "bet 50"
    assert offered(spot, "bet 20") == "fold, call, raise 45"
    assert offered(spot, "bet 20/raise 45") == "fold, call, raise 70, raise 135"
    assert offered(spot, "check/bet 50/call/2c") == "check, bet 100, allin 350"
    assert offered(spot, "bet 50/call/2c") == "check, bet 100"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"remove_lines": ["bet 51"]}, "remove_lines: 'bet 51': .* choose from check, bet 50"),
        ({"remove_lines": ["check", "bet 50"]}, "no action would be left at the root"),
        ({"remove_lines": ["bet 50/fold/check"]}, "ends in a fold"),
        ({"remove_lines": ["check/check/2c/check"]}, r"write \* for 2c"),
        ({"add_lines": ["bet 50/raise 60"]}, "add_lines: .* from 100 to 400"),
        ({"add_lines": ["bet 401"]}, "not legal at the root"),
        ({"add_lines": ["allin 300"]}, "all-in at the root is 400"),
        ({"add_lines": ["allin/raise 900"]}, "choose from fold, call$"),
        ({"add_lines": ["fold"]}, "or add `bet N`"),
    ],
)
def test_a_line_that_cannot_be_edited_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        build_tree(Spot(TURN, pot=100, sizes={"bet": "50%"}, **keys))


def test_with_no_chips_behind_the_hand_is_checked_down():
    kinds = [node.kind for node in build_tree(Spot(FLOP, stack=0)).nodes]
    assert kinds == [DECISION, DECISION, CHANCE, CHANCE, SHOWDOWN]


def test_endless_raising_is_refused():
    with pytest.raises(InputError, match=r"limit of 60 bets and raises.*raise_cap"):
        build_tree(river(10, 10_000, "1c", "1c"))


def test_a_huge_tree_is_refused_before_it_is_built(monkeypatch):
    built = []
    node = builder.TreeNode
    monkeypatch.setattr(builder, "TreeNode", lambda *fields: built.append(0) or node(*fields))
    with pytest.raises(InputError, match="limit of 250,000 nodes"):
        build_tree(Spot(FLOP, stack=200, chip=1, sizes={"bet": "20,50,100", "raise": "30,60"}))
    assert len(built) < 2500


@pytest.mark.parametrize("removed", [[], ["check/bet 2"]])
def test_the_node_limit_is_exact(monkeypatch, removed):
    spot = Spot(FLOP, stack=30, remove_lines=removed)
    size = len(build_tree(spot).nodes)
    monkeypatch.setattr(builder, "_COUNT_AT", 1)
    monkeypatch.setattr(builder, "MAX_NODES", size)
    assert len(build_tree(spot).nodes) == size
    monkeypatch.setattr(builder, "MAX_NODES", size - 1)
    with pytest.raises(InputError, match="nodes"):
        build_tree(spot)


def obvious_lines(pot, stack, bets, raises, streets):
    """Every node's line, kind and chips spent, by the rules of poker in exact arithmetic."""

    def street(line, settled, left):
        yield from act(line, settled, [0, 0], 0, 0, left)

    def close(line, each, left):
        yield line, CHANCE if left else SHOWDOWN, (each, each)
        if left:
            yield from (street if each < stack else close)([*line, "*"], each, left - 1)

    def act(line, settled, put, player, last_raise, left):
        spent, faced, most = (settled + put[0], settled + put[1]), max(put), stack - settled
        yield line, DECISION, spent
        if faced:
            yield [*line, "fold"], FOLD, spent
            yield from close([*line, "call"], settled + faced, left)
        elif player:
            yield from close([*line, "check"], settled, left)
        else:
            yield from act([*line, "check"], settled, put, 1, 0, left)
        middle = pot + 2 * (settled + faced)
        extras = (math.floor(Fraction(middle * p + 50, 100)) for p in (raises if faced else bets))
        totals = {min(faced + max(extra, last_raise, 1), most) for extra in extras}
        for total in sorted(totals - {faced}):
            verb = "allin" if total == most else "raise" if faced else "bet"
            after = [faced, total] if player else [total, faced]
            yield from act(
                [*line, f"{verb} {total}"], settled, after, 1 - player, total - faced, left
            )

    return [("/".join(line), kind, spent) for line, kind, spent in street([], 0, streets - 1)]


@pytest.mark.parametrize("seed", range(24))
def test_random_trees_match_the_obvious_twin(seed):
    rng = random.Random(seed)
    pot = rng.randint(1, 60)
    stack, streets = rng.randint(1, 4 * pot), 1 + seed % 3
    bets, raises = rng.sample(range(25, 160, 5), 2), rng.sample(range(10, 160, 5), seed % 2 + 1)
    sizes = {"bet": bets, "raise": raises}
    tree = build_tree(Spot(RIVER[: 12 - 2 * streets], pot=pot, stack=stack, chip=1, sizes=sizes))
    found = [(line_to(tree, i), node.kind, node.spent) for i, node in enumerate(tree.nodes)]
    assert found == obvious_lines(pot, stack, bets, raises, streets)
    for index, node in enumerate(tree.nodes):
        assert node.street == line_to(tree, index).count("*")
        assert all(tree.nodes[child].parent == index for child in node.children)
        if node.kind == FOLD:
            assert node.spent[node.player] < node.spent[1 - node.player]
