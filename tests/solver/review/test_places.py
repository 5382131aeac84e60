from solver import Hand, Table
from solver.review.histories import read_histories
from solver.review.places import at_a_table
from tests.history_writers import play, pokerstars


def test_a_decision_has_its_place_at_a_table_like_the_real_one(tmp_path):
    hands = (play(seed, seats=2 + seed % 2, big=50, stack=4600) for seed in range(40))
    (path := tmp_path / "hands.txt").write_text("".join(map(pokerstars, hands)), "utf-8")
    found, missing = [], 0
    for history in read_histories([path]):
        for step, (real, taken) in enumerate(history.hand.decisions()):
            if taken.seat != history.hero or (real.street and len(real.live) > 2):
                continue
            if not (place := at_a_table(history, step, None)):
                missing += 1
                continue
            hand = Hand(Table.from_dict(place["table"]), place["line"])
            assert (hand.player, hand.board) == (real.player, real.board)
            assert bool(hand.to_call) == bool(real.to_call)
            found.append(real.street)
    assert set(found) == {0, 1, 2, 3} and missing <= len(found) / 20, (missing, len(found))
