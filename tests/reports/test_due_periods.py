import pytest

from tests.support.histories import at, hourly, save


@pytest.fixture(autouse=True)
def twice_due(store, north):
    efficiencies = [0.95, 0.89, None, 0.87, 0.96, 0.96, 0.88, 0.88]
    save(store, north, hourly(at("2025-03-01"), efficiencies))


def test_each_run_of_due_windows_is_a_period_and_the_lasting_one_has_no_end(config, ask):
    assert [tuple(row.values()) for row in ask(config, "due-periods")] == [
        ("north", "2025-03-01T01:00:00+00:00", "2025-03-01T04:00:00+00:00", 3, 0.87, 0.12),
        ("north", "2025-03-01T06:00:00+00:00", None, 2, 0.88, 0.12),
    ]


def test_a_range_gives_the_whole_of_each_period_that_it_touches(config, ask):
    rows = ask(config, "due-periods", "2025-03-01T03:00", "2025-03-01T06:00")
    assert [row["hours_due"] for row in rows] == [3]
