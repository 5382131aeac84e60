from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import agent, agent_rules, local_best_response
from benchmarks.local_best_response import (
    TABLE,
    Mix,
    both_seats,
    called_down,
    caller,
    choice,
    shares,
    winnings,
)
from solver import Hand, Spot, solve
from solver.poker.cards import blocked_by, parse_board, parse_cards, parse_combo
from tests.benchmarks.running import reported


def test_its_equities_are_the_solvers():
    equity = solve(Spot("Ks9h5s2d", "AhQs", "QhJh,99,7s6s", stack=0)).at().ip.equity
    won = shares(parse_board("Ks9h5s2d"), parse_combo("AhQs"))
    assert won[equity.combos] == pytest.approx(1 - equity.array)


def test_it_bluffs_a_folder_and_takes_value_from_a_caller():
    def folder(hand):
        return Mix(
            ("fold" if hand.street and hand.to_call else caller(hand)[0][0],), caller(hand)[1]
        )

    hand = Hand(TABLE, "call/check/Ks9h5s/check/check/2d")
    for cards, chosen in ("KhKd", ["allin", "bet 2.000000"]), ("7c3c", ["check", "bet 2.000000"]):
        opposing = ~blocked_by(parse_board("Ks9h5s" + cards) + hand.board_cards) / 1035
        assert [choice(hand, parse_combo(cards), opposing, s) for s in (caller, folder)] == chosen
    assert both_seats(folder, 0, 0)[0] == pytest.approx(1)
    assert np.mean([both_seats(caller, 0, deal)[0] for deal in range(12)]) > 20


@pytest.mark.parametrize("line", ["raise 9/call/Ks9h5s", "raise 9/call/Ks9h5s/check/check/2d"])
def test_the_luck_of_a_card_has_a_mean_of_zero(line):
    hand, own = Hand(TABLE, f"{line}/check/check"), parse_combo("AhQs")
    seen = (*hand.board_cards, *parse_cards("AhQs"))
    opposing = np.random.default_rng(0).random(1326) ** 9 * ~blocked_by(seen)
    left = {card: opposing * ~blocked_by([card]) for card in range(52) if card not in seen}
    values = [called_down(hand.deal([card]), 0, own, each) for card, each in left.items()]
    mean = np.average(values, weights=[each.sum() for each in left.values()])
    assert mean == pytest.approx(called_down(hand, 0, own, opposing))


def test_the_luck_of_a_draw_has_a_mean_of_zero_and_takes_out_its_noise():
    deck, shoving = parse_cards("Ks9h5s2d3cAhKh7c4d"), np.random.default_rng(0).random(1326)

    def shover(hand):
        if hand.street < 3 or hand.to_call:
            return caller(hand)
        return Mix(("check", "allin"), np.column_stack([1 - shoving, shoving]))

    def played(subject, draw):
        """The winnings and the luck of the big blind, who holds 7c4d."""

        def drawn(count, p):
            assert count == 1 or p[1] == pytest.approx(shoving[parse_combo("AhKh")])
            return min(draw, count - 1)

        return np.array(winnings(subject, deck, 1, SimpleNamespace(choice=drawn)))

    checked, shoved = played(shover, 0), played(shover, 1)
    chance = shoving[~blocked_by(deck[:5] + deck[7:])].mean()
    assert (1 - chance) * checked[1] + chance * shoved[1] == pytest.approx(played(caller, 0)[1])
    assert checked[0] != shoved[0]
    assert checked[0] - checked[1] == pytest.approx(shoved[0] - shoved[1])


def test_a_stopped_run_goes_on_from_its_file(tmp_path, monkeypatch):
    flags = "flawed", "--iterations", 2, "--deals", 2, "--keep", tmp_path / "kept"
    (row,) = reported(local_best_response, tmp_path, *flags)
    assert row["hands"] == 4 and row["wins +/-"] > 0
    (tmp_path / "kept").write_text((tmp_path / "kept").read_text()[:-5])
    again = []
    monkeypatch.setattr(
        local_best_response, "both_seats", lambda *a: again.append(a[2]) or both_seats(*a)
    )
    assert reported(local_best_response, tmp_path, *flags) == [row] and again == [1]


def test_the_agents_river_is_hardly_exploitable_even_by_sizes_that_it_lacks(tmp_path):
    flags = "--street", "river", "--first", 1, "--lacking", "--iterations", 96
    row, _ = reported(agent_rules, tmp_path, *flags)
    assert 0 < row["meta"] < 0.55 and row["meta"] < row["dcfr+"]


def test_every_decision_against_random_sizes_is_timed(tmp_path):
    rows = reported(agent, tmp_path, "--deals", 1, "--time", 0.01, "--threads", 1)
    assert rows[0]["part"] == "preflop" and rows[0]["worst s"] >= rows[0]["median s"] > 0
    assert rows[-1]["part"] == "hands 2 to 2" and rows[-1]["most MB"] > 50
