from datetime import datetime

import pytest

from solver.review.notes import assumptions
from solver.review.sessions import moment, sessions_of


@pytest.mark.parametrize(
    "text",
    [
        "2014-04-07 19:24:07",
        "2014/4/7 19:24:07",
        "07 04 2014 19:24:07",
        "07-Apr-2014 19:24:07",
        "Mon Apr 07 19:24:07 EDT 2014",
        "Monday, April 07, 19:24:07 EST 2014",
        "Monday,April 07, 19:24:07 MESZ 2014",
        "1396898647.0",
    ],
)
def test_each_site_s_time_is_read(text):
    assert moment(text) == datetime(2014, 4, 7, 19, 24, 7)


def test_a_break_of_over_an_hour_ends_a_session_and_hands_without_a_time_go_by_file():
    times = ["2024-03-02 00:50:00", "2024-03-01 23:50:00", "2024-03-02 01:50:01", "", "2024-13-01"]
    hands = [{"hero": "Ada", "time": time, "file": "a.txt"} for time in times]
    assert sessions_of([*hands, {"hero": None}]) == [
        ("a.txt", [3, 4]),
        ("2024-03-01 23:50", [1, 0]),
        ("2024-03-02 01:50", [2]),
    ]


def test_notes_that_differ_only_by_their_figures_are_one():
    notes = [
        ["It differs: all stacks are 100, not 97; it has 6 seats."],
        ["It differs: all stacks are 40, not 43.5.", "It differs: all stacks are 100, not 8."],
        ["It differs: all stacks are 100, not 112.", "A 3-bet is rare."],
    ]
    assert assumptions({"notes": each} for each in notes) == [
        ("It differs: all stacks are 40 to 100, not 8 to 112.", 3),
        ("It differs: it has 6 seats.", 1),
        ("A 3-bet is rare.", 1),
    ]
