"""Random hands in every format are read as they were played, and damage is never misread."""

import random
import re

import pytest

from solver import InputError
from solver.review.histories import History, read_histories
from tests.history_writers import WRITERS, acpc, ohh, play, play_for

every_format = pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)


def read(tmp_path, text):
    (tmp_path / "hands").write_text(text, encoding="utf-8")
    return list(read_histories([tmp_path / "hands"]))


def check(history, hand):
    assert isinstance(history, History), history
    assert (history.pot, history.big_blind) == (hand.pot / 100, hand.big / 100)
    played = [
        (act.seat, street, pytest.approx(act.total / hand.big, abs=1e-5))
        for street, acts in enumerate(hand.streets)
        for act in acts
    ]
    assert [(step.seat, step.street, step.total) for step in history.hand.steps] == played
    assert history.hand.seating.stacks == pytest.approx([s / hand.big for s in hand.stacks])
    assert history.hand.board == "".join(hand.board[: (0, 3, 4, 5)[len(hand.streets) - 1]])


@every_format
def test_random_hands_are_read_as_they_were_played(writer, tmp_path):
    hands = [play_for(writer, seed) for seed in range(40)]
    for history, hand in zip(read(tmp_path, "".join(map(writer, hands))), hands, strict=True):
        check(history, hand)
        assert history.id.removeprefix("RC") == str(hand.number)
        assert history.rake == hand.rake / 100
        assert history.hero == (None if writer is acpc else hand.hero)
        assert history.cards[hand.hero] == "".join(hand.holes[hand.hero])


def test_ohh_that_writes_totals_is_told_apart_by_its_site_or_else_its_pot(tmp_path):
    hands = [play(seed) for seed in range(40)]
    text = "".join(ohh(hand, totals=True) for hand in hands)
    for history, hand in zip(read(tmp_path, text), hands, strict=True):
        check(history, hand)
    unnamed = read(tmp_path, text.replace("Ten-Four", "Vela"))
    assert [history.pot for history in unnamed] == [hand.pot / 100 for hand in hands]


def damaged(rng, text):
    lines = text.split("\n")
    at, place = rng.randrange(len(lines)), rng.randrange(len(text))
    number = rng.choice(list(re.finditer(r"\d+", text)))
    return rng.choice(
        [
            text[:place] + "\n",
            "\n".join(lines[:at] + lines[at + 1 :]),
            "\n".join(lines[: at + 1] + lines[at:]),
            text[:place] + rng.choice("[]()<>{}\"':,.-#*$ \n9x\u0663") + text[place + 1 :],
            text[: number.start()] + rng.choice(["0", "7", "9" * 30, ""]) + text[number.end() :],
        ]
    )


@every_format
def test_a_damaged_hand_has_the_right_pot_or_is_skipped_and_stops_no_other(writer, tmp_path):
    rng, skipped = random.Random(1), 0
    before, after = play_for(writer, 900), play_for(writer, 901)
    for seed in range(50):
        hand = play_for(writer, seed)
        found = read(tmp_path, writer(before) + damaged(rng, writer(hand)) + writer(after))
        check(found[-1], after)
        assert found[0].id.endswith(str(before.number))
        for history in found[1:-1]:
            if not isinstance(history, History):
                skipped += 1
            elif writer.__name__ in ("partypoker", "eight_eight_eight"):
                # They state only the winnings, so a change as small as a rake cannot be seen.
                assert abs(100 * history.pot - hand.pot) <= max(hand.pot / 7, hand.big) + 1
            else:
                assert history.pot == hand.pot / 100, seed
    assert skipped >= 5


def test_random_bytes_are_refused(tmp_path):
    for seed in range(20):
        (tmp_path / "noise").write_bytes(
            b"PK\3\4" * (seed % 2) + random.Random(seed).randbytes(500)
        )
        with pytest.raises(InputError, match="give hand histories of PokerStars"):
            list(read_histories([tmp_path / "noise"]))
