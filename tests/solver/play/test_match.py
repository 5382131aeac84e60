import json
import re
import socket
import warnings

import pytest
from pokerkit import HandHistory
from scipy import stats

from solver import Agent, InputError, Table, play_acpc, play_match
from solver.play.match import MatchResult
from tests.solver.play.players import Says, Wild, dealer, openspiel_match

CALLER = Says("call", "check")
WON = "MATCHSTATE:0:0::AhKh|\r\n# a comment\r\nMATCHSTATE:0:0:f:AhKh|\r\n"


def replayed(path, name):
    """What pokerkit says that a player won in each hand. It may not mend any action."""
    with open(path, "rb") as file, warnings.catch_warnings(action="error"):
        for history in HandHistory.load_all(file):
            *_, (state, _) = steps = list(history.state_actions)
            assert [action for _, action in steps if action] == history.actions
            assert not state.status and state.stacks == history.finishing_stacks
            yield float(state.payoffs[history.players.index(name)])


def test_a_match_is_seeded_and_pokerkit_replays_its_log(tmp_path):
    table, log = Table(stacks=[30, 20], bb_ante=1), tmp_path / "match.phhs"
    result = play_match(Wild(1), Wild(2), table, deals=25, log=log, names=('a "b"', "é"))
    won = list(replayed(log, 'a "b"'))
    assert len(won) == 50 and result.mean == pytest.approx(1000 * sum(won) / 50)
    assert play_match(Wild(1), Wild(2), table, deals=25).samples == result.samples
    assert play_match(Wild(1), Wild(2), table, deals=25, seed=1).samples != result.samples


def test_both_seats_cancel_the_luck():
    assert play_match(CALLER, CALLER, deals=20).interval == (0, 0)
    folder = play_match(Says("fold", "check"), Says("raise 2", "call"), deals=5)
    assert (folder.mean, len(folder.hands)) == (-750, 10)


@pytest.mark.parametrize("count", [2, 3, 5, 6, 7, 12, 300])
def test_the_interval_is_students(count):
    samples = tuple(n * n % 7 for n in range(count))
    expected = stats.ttest_1samp([1000 * s for s in samples], 0).confidence_interval()
    low, high = MatchResult((), samples).interval
    assert high - low == pytest.approx(expected.high - expected.low, rel=5e-4)


def test_a_bad_agent_is_named_and_ctrl_c_keeps_whole_deals(tmp_path):
    for action in "raise 1.5", "call/check", "", None:
        with pytest.raises(InputError, match=r"^second: "):
            play_match(Says("fold"), Says(action), log=tmp_path / "log.phhs")
        assert list(replayed(tmp_path / "log.phhs", "first")) == [-0.5]
    for wrong in {"table": Table(seats=3)}, {"deals": 0}, {"second": Says}, {"log": tmp_path}:
        with pytest.raises(InputError, match=f"^{next(iter(wrong))}: "):
            play_match(**{"first": CALLER, "second": CALLER} | wrong)

    seen = []

    def stop(played):
        seen.append(played)
        if len(seen) == 5:
            raise KeyboardInterrupt

    result = play_match(CALLER, CALLER, progress=stop)
    assert (result.interrupted, len(result.hands)) == (True, 4)


@pytest.mark.parametrize(("stack", "small", "big"), [(2000, 50, 100), (100, 1, 3)])
def test_a_match_at_a_dealer(stack, small, big, tmp_path):
    game = {"stack": stack, "blinds": f"{small}/{big}", "log": tmp_path / "log.phhs"}
    with dealer(lambda stream: openspiel_match(stream, 40, stack, small, big)) as (port, theirs):
        result = play_acpc(Wild(), "127.0.0.1", port, **game)
    assert (result.problem, result.faults) == (None, ())
    assert list(replayed(game["log"], "metacfr")) == theirs.result()
    assert result.mean == pytest.approx(1000 * sum(theirs.result()) / 40 / big)


def test_the_real_agent_completes_a_match_at_a_dealer():
    agent = Agent(1, iterations=2, threads=1)
    with dealer(lambda stream: openspiel_match(stream, 6, 100, 1, 3)) as (port, theirs):
        result = play_acpc(agent, "127.0.0.1", port, stack=100, blinds="1/3")
    assert (result.problem, result.faults) == (None, ())
    assert result.mean == pytest.approx(1000 * sum(theirs.result()) / 6 / 3)
    assert any(step.street for played in result.hands for step in played.hand.steps)


def test_an_agent_that_fails_checks_or_folds():
    with dealer(lambda stream: openspiel_match(stream, 4)) as (port, theirs):
        result = play_acpc(Says("dance"), "127.0.0.1", port)
    assert len(theirs.result()) == len(result.hands) == 4 and "'dance'" in result.faults[0]


@pytest.mark.parametrize(
    ("then", "words"),
    [
        ("MATCHSTATE:0:1::AhKh|\r\n", "hung up in the middle of hand 1"),
        ("MATCHSTATE:0:1:", "hung up in the middle of a line"),
        ("hello\x00\r\n", r"'hello\\x00': it is not a state"),
        ("x" * 9000, "a line with no end"),
        ("MATCHSTATE:0:1:r30000:AhKh|\r\n", "raise 200 to 20000.*--stack"),
        ("MATCHSTATE:0:1:cc/:AhKh|/Ah2c3c\r\n", "Ah is dealt twice"),
        ("MATCHSTATE:0:1:cc/:AhKh|\r\n", "cards are missing"),
        ("MATCHSTATE:0:1::AhKh||\r\n", "not a state of a heads-up"),
        ("MATCHSTATE:0:1:r20000c///:AhKh|/2c3c4c/5c/6c\r\n", "lacks the opponent's cards"),
        ("MATCHSTATE:0:1::AhKh|\r\nMATCHSTATE:0:2::AhKh|\r\n", "left hand 1 unfinished"),
    ],
    ids=range(10),
)
def test_a_broken_dealer_ends_the_match_and_the_hands_are_kept(then, words, tmp_path):
    with dealer(lambda stream: stream.write(WON + then)) as (port, _):
        result = play_acpc(CALLER, "127.0.0.1", port, log=tmp_path / "log.phhs")
    assert re.search(words, result.problem)
    assert (result.mean, list(replayed(tmp_path / "log.phhs", "metacfr"))) == (500, [50])


def test_the_command_gives_the_result_and_says_why_it_ended(metacfr, monkeypatch, tmp_path):
    monkeypatch.setattr("solver.match_command.Agent", lambda seed: Wild(seed))
    with dealer(lambda stream: openspiel_match(stream, 6, 300, 1, 2)) as (port, theirs):
        played = metacfr("acpc", "127.0.0.1", port, "--stack", 300, "--blinds", "1/2", "--json")
    assert json.loads(played.stdout)["mean"] == pytest.approx(1000 * sum(theirs.result()) / 12)
    with dealer(lambda stream: stream.write(f"{WON}what?\n")) as (port, _):
        ended = metacfr("acpc", "127.0.0.1", port, "--log", tmp_path / "log.phhs", code=2)
    assert ended.stdout.startswith("+500 thousandths") and "The hands so far are in" in ended.stderr


def test_no_dealer_or_a_wrong_game_leaves_an_old_log_alone(tmp_path):
    (log := tmp_path / "log.phhs").write_text("old")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for keys, words in (
            ({}, "cannot reach"),
            ({"blinds": "1"}, "blinds"),
            ({"stack": 9}, "chips"),
        ):
            with pytest.raises(InputError, match=words):
                play_acpc(CALLER, *silent.getsockname(), log=log, **keys)
    assert log.read_text() == "old"
