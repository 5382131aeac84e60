from benchmarks import histories
from tests.benchmarks.running import reported


def test_reading_is_timed_in_every_layout(tmp_path):
    rows = reported(histories, tmp_path, "speed", "--hands", 3, "--rounds", 1)
    assert [(row["read"], row["skipped"]) for row in rows] == [(3, 0)] * 12


def test_memory_is_measured_at_three_lengths(tmp_path):
    rows = reported(histories, tmp_path, "memory", "--hands", 1)
    assert [row["hands"] for row in rows] == [1, 4, 16]
