"""Each site's oddities, and files that are not what they should be."""

import pickle
import tracemalloc
import zipfile

import pytest

from solver import InputError
from solver.review.histories import History, read_histories, sources
from tests.history_writers import WRITERS, ipoker, play, play_for, pokerstars

STARS = """\
PokerStars Hand #71: Hold'em No Limit ($1/$2 USD) - 2024/03/09 7:05:01 ET
Table 'Vela' 6-max Seat #1 is the button
Seat 1: Ann ($200 in chips)
Seat 2: Bo ($100 in chips)
Seat 3: Cy ($150 in chips)
Seat 5: Di ($80 in chips)
Bo: posts small blind $1
Cy: posts big blind $2
*** HOLE CARDS ***
Dealt to Ann [Ah Qh]
Di: folds
Ann: raises $4 to $6
Bo: folds
Cy: calls $4
*** FLOP *** [Ks 9h 5s]
Cy: checks
Ann: bets $8
Cy: folds
Uncalled bet ($8) returned to Ann
Ann collected $12.35 from pot
*** SUMMARY ***
Total pot $13 | Rake $0.65
Board [Ks 9h 5s]
"""
LINE = "fold/raise 3/fold/call/Ks9h5s/check/bet 4/fold"
EIGHTS = """\
***** 888poker Hand History for Game 72 *****
0,50 $/1 $ Blinds No Limit Holdem - *** 09 03 2024 07:05:01
Seat 1 is the button
Seat 1: Ann ( 1 200,50 $ )
Seat 2: Bo ( 100 $ )
Ann posts small blind [0,50 $]
Bo posts big blind [1 $]
** Dealing down cards **
Dealt to Ann [ CARDS ]
Ann raises [2 $]
Bo folds
** Summary **
Ann collected [ 2 $ ]
"""
PARTY = """\
***** Hand History for Game 73 *****
NL Texas Hold'em $1 USD Buy-in Trny: 9 Level: 1 Blinds(10/20) - Saturday, March 09, 07:05:01 2024
Seat 6 is the button
Seat 6: Ann ( 1,500 )
Seat 2: Cy ( 1,500 )
Seat 1: Bo ( 1,500 )
Blinds(15/30)
** Dealing down cards **
Ann raises [90]
Bo folds
Cy folds
Ann wins 135 chips
"""
ZONE = """\
Bovada Hand #74  Zone Poker ID#1 HOLDEMZonePoker No Limit - 2024-03-09 07:05:01
Seat 212: Big Blind [ME] ($100 in chips)
Seat 9: Dealer ($100 in chips)
Seat 40: Small Blind ($100 in chips)
Small Blind : Small Blind $0.50
Big Blind  [ME] : Big blind $1
*** HOLE CARDS ***
Big Blind  [ME] : Card dealt to a spot [Th 3c]
Small Blind : Folds
Dealer : Raises $3
Dealer : Raises $3
Big Blind  [ME] : Raises(timeout) $9
Dealer : Folds
Big Blind  [ME] : Return uncalled portion of bet $6
Big Blind  [ME] : Hand result $6.50
*** SUMMARY ***
"""


@pytest.fixture
def read(tmp_path):
    def read(text, *changes, encoding="utf-8", **options):
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "hands.txt").write_bytes(text.encode(encoding))
        (hand,) = read_histories([tmp_path / "hands.txt"], **options)
        return hand

    return read


def test_what_is_known_of_a_hand(read):
    hand = pickle.loads(pickle.dumps(read("A title\n\n" + STARS)))
    assert (hand.id, hand.site, hand.line, hand.time) == (
        "71",
        "PokerStars",
        3,
        "2024-03-09 07:05:01",
    )
    assert (hand.currency, hand.tournament, hand.big_blind, hand.pot, hand.rake) == (
        "$",
        False,
        2,
        13,
        0.65,
    )
    assert (hand.players, hand.hero) == (("Di", "Ann", "Bo", "Cy"), 1)
    assert hand.cards == (None, "AhQh", None, None)
    assert (hand.hand.names, hand.hand.line) == (("CO", "BTN", "SB", "BB"), LINE)


@pytest.mark.parametrize(("name", "seat"), [("Cy", 3), ("cy", 3), ("Hero", 1), ("Eve", None)])
def test_a_named_hero(read, name, seat):
    assert read(STARS, hero=name).hero == seat


def test_the_key_is_of_the_hand_and_not_of_its_file(read):
    assert read(STARS).key == read("\n\n" + STARS, encoding="utf-16").key
    assert read(STARS).key != read(STARS, "$8", "$9").key


@pytest.mark.parametrize(
    ("post", "blind", "dead"),
    [("big blind $2", 1, 0), ("small & big blinds $3", 1, 0.5), ("small blind $1", 0, 0.5)],
)
def test_a_post_out_of_turn(read, post, blind, dead):
    pot = 13 + 2 * (blind + dead)
    hand = read(STARS, "*** HOLE", f"Di: posts {post}\n*** HOLE", "pot $13", f"pot ${pot}")
    assert (hand.hand.seating.blinds[0], hand.hand.seating.dead[0], hand.pot) == (blind, dead, pot)


@pytest.mark.parametrize("post", ["posts straddle $4", "straddle $4", "posts big blind $4"])
def test_a_straddle_acts_last(read, post):
    hand = read(
        STARS,
        *("*** HOLE", f"Di: {post}\n*** HOLE", "Di: folds\n", ""),
        *("Cy: calls $4\n", "Cy: calls $4\nDi: folds\n", "pot $13", "pot $17"),
    )
    assert [step.seat for step in hand.hand.steps[:4]] == [1, 2, 3, 0]
    assert hand.hand.seating.blinds == (2, 0, 0.5, 1)


def test_a_small_blind_out_of_turn_is_live_if_the_call_shows_it(read):
    post = "Ann: posts small blind $1\n*** HOLE"
    hand = read(STARS, "*** HOLE", post, "Ann: raises $4 to $6", "Ann: raises $5")
    assert (hand.hand.line, hand.hand.seating.blinds[1], hand.pot) == (LINE, 0.5, 13)


def test_no_small_blind(read):
    hand = read(STARS, "Bo: posts small blind $1\n", "", "Bo: folds\n", "", "pot $13", "pot $12")
    assert hand.hand.names == ("CO", "BTN", "BB")


def test_a_short_big_blind_does_not_set_the_stakes(read):
    hand = read(
        STARS[: STARS.index("*** FLOP")] + "*** SUMMARY ***\nTotal pot $4\nBoard [2c 3c 4c 5c 6d]",
        *("$150", "$1.50", "big blind $2", "big blind $1.50 and is all-in", "Cy: calls $4\n", ""),
    )
    assert (hand.big_blind, hand.pot, hand.hand.board) == (2, 4, "2c3c4c5c6d")


def test_a_cap_and_a_second_board(read):
    ending = (
        "Cy: calls $8\n*** FIRST TURN *** [Ks 9h 5s] [2c]\n*** FIRST RIVER *** [Ks 9h 5s 2c] [3c]\n"
        "*** SECOND TURN *** [Ks 9h 5s] [4c]\nCy: shows [Kd Kc] (three of a kind)\n"
    )
    changes = "Cy: folds\nUncalled bet ($8) returned to Ann\n", ending, "pot $13", "pot $29"
    for cap in [("$2 USD", "$2 - $14 Cap - USD"), ("Ann: bets", "Ann: caps")]:
        hand = read(STARS, *changes, *cap)
        assert (hand.hand.seating.stacks, hand.hand.board) == ((7,) * 4, "Ks9h5s2c3c")
        assert hand.cards[3] == "KdKc"
        assert "run more than once" in hand.notes[0]


def test_money_that_the_site_drops_into_the_pot(read):
    drop = "Cash Drop to Pot : total $20\nBo: posts"
    assert read(STARS, "Bo: posts", drop, "pot $13", "pot $33").hand.seating.extra == 10


def test_a_tracker_that_states_the_pot_after_rake(read):
    hand = read(STARS, "Uncalled bet ($8) returned to Ann\n", "", "pot $13", "pot $12.35")
    assert (hand.pot, hand.rake) == (13, 0.65)


def test_a_player_with_no_seat_line(read):
    hand = read(STARS, "Seat 3: Cy ($150 in chips)\n", "")
    assert (hand.hand.line, hand.stacks_known) == (LINE, False)


def test_text_that_was_pasted(read):
    pasted = read(STARS, "Bo: folds", "\x1b[32mBo: folds\x1b[0m", " - ", " \u2013 ", "\n", "\n\0 ")
    assert pasted.key == read(STARS).key


def test_chat_that_quotes_a_header(read):
    chat = f'Bo said, "{STARS.splitlines()[0]}"\nCy: checks'
    assert read(STARS, "Cy: checks", chat).hand.line == LINE


@pytest.mark.parametrize(
    ("written", "encoding", "cards"),
    [
        ("10Herz, DPik", "cp1252", "ThQs"),
        ("\u0422h, \u0412c", "cp1251", "AhJc"),
        ("Eh, Knc", "utf-8", "AhJc"),
        ("Hh, Vc", "utf-8", "KhQc"),
        ("Rh, Vc", "utf-8", "KhJc"),
        ("7p, 8c", "utf-8", "7s8h"),
    ],
)
def test_cards_and_numbers_in_other_languages(read, written, encoding, cards):
    hand = read(EIGHTS, "CARDS", written, encoding=encoding)
    assert (hand.cards[0], hand.hand.seating.stacks[0], hand.pot) == (cards, 1200.5, 2)


def test_blinds_that_have_no_line(read):
    hand = read(PARTY, "Seat 2: Cy", "Seat 7: Idle ( 900 )\nSeat 2: Cy")
    assert (hand.tournament, hand.big_blind, hand.pot) == (True, 30, 75)
    assert hand.players == ("Ann", "Bo", "Cy")


def test_an_early_fold_a_repeated_line_and_an_empty_summary(read):
    hand = read(ZONE)
    assert (hand.hand.line, hand.hero, hand.pot) == ("raise 3/fold/raise 9/fold", 2, 6.5)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("Hold'em No", "Omaha Pot", "it is Omaha"),
        ("Hold'em No", "6+ Hold'em No", "it is short deck"),
        ("No Limit", "Limit", "it is fixed-limit"),
        ("No Limit", "Pot Limit", "it is pot-limit"),
        ("[Ah Qh]", "[Ah Qh 2c 3c]", "dealt 4 cards"),
        ("[Ah Qh]", "[Ah Ks]", "Ks is dealt twice"),
        ("[Ah Qh]", "[Ah Zz]", "'Zz' is not a card"),
        ("Total pot $13 | Rake $0.65\n", "", "it is cut off"),
        ("pot $13", "pot $14", "a pot of 13, but the file states 14"),
        ("Cy: checks\n", "", "'Ann' acts in the turn of 'Cy'"),
        ("Cy: folds\n", "", "'Cy' is still to act"),
        ("Cy: calls $4", "Cy: checks", "'Cy' checks against a bet of 6"),
        ("bets $8", "bets $800", "'Ann' bets 800 with only 194"),
        ("Seat 5: Di", "Seat 5: Cy", "two players have the name 'Cy'"),
        ("Board [Ks", "Board [Kd", "another board"),
    ],
)
def test_why_a_hand_is_skipped(read, old, new, reason):
    skipped = read("\n" + STARS, old, new)
    assert (skipped.id, skipped.line) == ("71", 2)
    assert reason in skipped.reason


def test_a_hand_that_runs_into_the_next(tmp_path):
    (tmp_path / "a").write_text(STARS[:300] + STARS.replace("#71", "#72"))
    cut, whole = read_histories([tmp_path])
    assert "cut off" in cut.reason
    assert (whole.id, whole.line, whole.hand.line) == ("72", 10, LINE)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_encodings_across_chunks(tmp_path, monkeypatch, encoding, ending):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 301)
    text = STARS.replace("Ann", "Zoë").replace("$", "€").replace("\n", ending) * 4
    (tmp_path / "a").write_bytes(text.encode(encoding) + b"\n")  # in UTF-16, a stray byte
    found = [(h.line, h.players[1], h.currency, h.pot) for h in read_histories([tmp_path])]
    assert found == [(1 + 23 * count, "Zoë", "€", 13) for count in range(4)]


def packed(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def test_folders_and_archives(tmp_path):
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "notes.txt").write_text("Fold more.")
    (tmp_path / "b" / "c.txt").write_text(STARS)
    (tmp_path / "report").mkdir()
    (tmp_path / "report" / sources.REVIEW_MARK).touch()
    (tmp_path / "report" / "c.txt").write_text(STARS)
    packed(tmp_path / "a.zip", {"../../up.txt": STARS, "__MACOSX/._up.txt": STARS})
    before, warnings = sorted(tmp_path.parent.rglob("up.txt")), []
    hands = list(read_histories([tmp_path], warn=warnings.append))
    assert [hand.file for hand in hands] == [f"{tmp_path}/a.zip/up.txt", f"{tmp_path}/b/c.txt"]
    assert warnings == [f"{tmp_path}/b/notes.txt has no hand history"]
    assert sorted(tmp_path.parent.rglob("up.txt")) == before


def test_an_archive_that_expands_too_far(tmp_path):
    path = packed(tmp_path / "a.zip", {"a.txt": STARS + " " * sources.ANY_EXPANSION_BYTES})
    with pytest.raises(InputError, match="over the limit of 33,554,432"):
        next(read_histories([path]))
    (tmp_path / "b.txt").write_text(STARS, "utf-8")
    assert len(list(read_histories([tmp_path], warn=(warnings := []).append))) == 1
    assert "over the limit" in warnings[0]


def test_a_damaged_archive_stops_no_other_file(tmp_path):
    path, warnings = packed(tmp_path / "a.zip", {"a.txt": STARS}), []
    data = path.read_bytes()
    path.write_bytes(data[:60] + bytes(20) + data[80:])
    (tmp_path / "b.zip").write_bytes(data[:100])
    (tmp_path / "c.txt").write_text(STARS)
    assert len(list(read_histories([tmp_path], warn=warnings.append))) == 1
    assert [warning.endswith("the archive is damaged") for warning in warnings] == [True, True]


def test_xml_that_declares_entities(tmp_path):
    (tmp_path / "secret").write_text("Zed")
    declared = f'<!DOCTYPE s [<!ENTITY x SYSTEM "{(tmp_path / "secret").as_uri()}">]><session'
    (tmp_path / "a.xml").write_text(ipoker(play(1)).replace("<session", declared), "utf-8")
    with pytest.raises(InputError, match="declares XML entities"):
        next(read_histories([tmp_path / "a.xml"]))


def test_paths_with_no_hands(tmp_path):
    with pytest.raises(InputError, match="no such file or folder"):
        next(read_histories([tmp_path / "absent"]))
    with pytest.raises(InputError, match="no hand is in"):
        next(read_histories([tmp_path]))


def test_memory_does_not_grow_with_the_session(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "CHUNK_BYTES", 4096)
    peaks = []
    for count in (10, 200):
        (tmp_path / "a").write_text(pokerstars(play(3)) * count, "utf-8")
        tracemalloc.start()
        assert sum(isinstance(hand, History) for hand in read_histories([tmp_path])) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + (tmp_path / "a").stat().st_size / 4


@pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
def test_other_commands_point_to_review(writer, metacfr, tmp_path):
    text = writer(play_for(writer, 1))
    for data in (text.encode(), text.encode("utf-16") + b"\n"):
        (tmp_path / "a.txt").write_bytes(data)
        for command in ("solve", "preflop", "show"):
            assert "metacfr review" in metacfr(command, tmp_path / "a.txt", code=2).stderr


@pytest.mark.parametrize("command", ["solve", "preflop", "show"])
def test_other_commands_know_an_archive_of_histories(command, metacfr, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("notes.txt", "Nothing to see.")
    assert "metacfr review" not in metacfr(command, path, code=2).stderr
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("march/hands.txt", pokerstars(play(3)))
    assert "archive of hand histories; to grade" in metacfr(command, path, code=2).stderr
    path.write_bytes(path.read_bytes()[:-30])
    assert "metacfr review" not in metacfr(command, path, code=2).stderr
