import pytest

from pigwatch.errors import PigwatchError
from tests.support.histories import at, configure, hourly, save


def test_a_window_is_reported_in_si_with_local_times(store, tmp_path, ask):
    config = configure(tmp_path, "north", top='timezone = "Asia/Kolkata"', pressure="psig")
    save(store, config.segment("north"), hourly(at("2025-03-01T00:30"), [0.8, None]))
    answered, unanswered = ask(config, "windows")
    assert list(answered.items())[:10] == [
        ("segment", "north"),
        ("start", "2025-03-01T06:00:00+05:30"),
        ("quality", "ok"),
        ("friction_factor", 0.015625),
        ("design_friction_factor", 0.01),
        ("efficiency", 0.8),
        ("efficiency_low", 0.79),
        ("efficiency_high", 0.81),
        ("pigging_due", 1),
        ("due_forecast", "2025-03-01T07:00:00+05:30"),
    ]
    assert (answered["inlet_pressure_pa"], answered["mass_flow_kg_s"]) == (7e6, 80)
    assert (unanswered["efficiency"], unanswered["pigging_due"]) == (None, 1)


def test_a_history_longer_than_one_query_comes_whole_and_in_order(store, config, north, ask):
    save(store, north, hourly(at("2025-01-01"), [0.95] * 4001))
    starts = [row["start"] for row in ask(config, "windows")]
    assert starts == sorted(set(starts))
    assert len(starts) == 4001


def test_a_date_means_the_start_of_that_gas_day_and_the_end_is_left_out(store, tmp_path, ask):
    config = configure(tmp_path, "north", top='timezone = "Europe/Warsaw"\ngas_day_start = "06:00"')
    save(store, config.segment("north"), hourly(at("2025-03-01"), [0.95] * 96))
    rows = ask(config, "windows", "2025-03-02", "2025-03-03")
    assert (rows[0]["start"], rows[-1]["end"]) == (
        "2025-03-02T06:00:00+01:00",
        "2025-03-03T06:00:00+01:00",
    )


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("2025-03-02", "2025-03-01", "must come after"),
        ("2025-02-30", None, "2025-02-30"),
        (None, "yesterday", "yesterday"),
    ],
)
def test_a_range_that_makes_no_sense_is_refused(config, ask, start, end, words):
    with pytest.raises(PigwatchError, match=words):
        ask(config, "windows", start, end)
