import pytest

from pigwatch.store.pig_runs import add_runs
from tests.support.histories import at, configure, hourly, save

WARSAW = 'timezone = "Europe/Warsaw"\ngas_day_start = "06:00"'


def test_a_day_averages_only_its_answered_windows(store, config, north, ask):
    day = [0.96] * 6 + [None] * 12 + [0.88] * 6
    save(store, north, hourly(at("2025-03-01"), day + [None] * 24))
    add_runs(store, [("north", at("2025-03-02T10:00"), "")])
    first, second = ask(config, "summary")
    assert (first["windows"], first["answered_windows"], first["hours_due"]) == (24, 12, 6)
    assert (first["efficiency"], first["efficiency_min"], first["efficiency_max"]) == (
        0.92,
        0.88,
        0.96,
    )
    assert (first["capacity_lost_ratio"], first["pig_runs"]) == (0.08, 0)
    assert (second["efficiency"], second["hours_due"], second["pig_runs"]) == (None, 24, 1)


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2025-03-29T06:00:00+01:00", "2025-03-30T06:00:00+02:00", 23),
        ("2025-10-25T06:00:00+02:00", "2025-10-26T06:00:00+01:00", 25),
    ],
)
def test_the_gas_day_follows_a_clock_change(store, tmp_path, ask, start, end, hours):
    config = configure(tmp_path, "north", top=WARSAW)
    save(store, config.segment("north"), hourly(at(start), [0.85] * (hours + 24)))
    changed, usual = ask(config, "summary")
    assert (changed["period"], changed["start"], changed["end"]) == (start[:10], start, end)
    assert (changed["hours_due"], usual["hours_due"]) == (hours, 24)


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        # 28 December 2024 is a Saturday, and ISO week 1 of 2025 starts on Monday the 30th.
        ("week", [("2024-W52", 48), ("2025-W01", 168), ("2025-W02", 24)]),
        ("month", [("2024-12", 96), ("2025-01", 144)]),
    ],
)
def test_weeks_and_months_are_made_of_whole_gas_days(store, tmp_path, ask, by, expected):
    config = configure(tmp_path, "north", top=WARSAW)
    save(store, config.segment("north"), hourly(at("2024-12-28T06:00+01:00"), [0.95] * 240))
    assert [(row["period"], row["windows"]) for row in ask(config, "summary", by=by)] == expected


def test_a_period_cut_by_the_range_shows_the_part_that_it_covers(store, config, north, ask):
    save(store, north, hourly(at("2025-02-01"), [0.95] * 240))
    (row,) = ask(config, "summary", "2025-02-03", "2025-02-05", by="month")
    assert (row["start"][:10], row["end"][:10], row["windows"]) == ("2025-02-03", "2025-02-05", 48)
