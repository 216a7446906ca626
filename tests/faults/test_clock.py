import time
from datetime import datetime, timedelta

import pytest

from pigwatch.config import LiveConfig
from pigwatch.jobs.cycle import analyze_fleet
from pigwatch.jobs.schedule import Schedule
from pigwatch.store.status import fleet_status
from pigwatch.store.writer import write_readings
from pigwatch.times import DAY_MS, HOUR_MS
from tests.support.fleets import Fleet, assert_same_windows, caught_up, stored_windows
from tests.support.processes import wait_until


def shift_the_clock(monkeypatch, shift):
    """As Pigwatch and APScheduler see it. The monotonic clock runs on, as it would."""
    real_ns = time.time_ns

    class Shifted(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + shift

    monkeypatch.setattr("apscheduler.schedulers.base.datetime", Shifted)
    monkeypatch.setattr(time, "time_ns", lambda: real_ns() + int(shift.total_seconds() * 1e9))


@pytest.mark.parametrize("days", [-2, 20 * 365])
def test_ticks_go_on_when_the_clock_is_set(store, fleet, monkeypatch, days):
    schedule = Schedule(store, LiveConfig(fleet.path))
    schedule.start()
    try:
        wait_until(lambda: schedule.health().ticks, "the first tick")
        shift_the_clock(monkeypatch, timedelta(days=days))
        ticks = schedule.health().ticks
        wait_until(lambda: schedule.health().ticks > ticks + 2, "it ticks on")
        write_readings(store, [fleet.readings])
        wait_until(lambda: caught_up(store, fleet), "the analysis catches up")
    finally:
        schedule.stop()
    assert_same_windows(stored_windows(store), fleet.undisturbed())


def test_a_clock_set_back_takes_back_no_window(store, fleet):
    write_readings(store, [fleet.readings])
    analyze_fleet(store, fleet.config)
    correction = fleet.between(fleet.end_ms - 2 * HOUR_MS, fleet.end_ms).head(1).assign(good=False)
    write_readings(store, [correction])
    assert analyze_fleet(store, fleet.config, now_ms=fleet.end_ms - DAY_MS).segments == 1
    assert fleet_status(store)["north"].latest["end_ms"] == fleet.end_ms
    assert_same_windows(stored_windows(store), fleet.undisturbed(correction))


def test_a_window_closed_by_a_fast_clock_is_redone_when_its_readings_come(store, fleet):
    write_readings(store, [fleet.between(fleet.start_ms, fleet.end_ms - HOUR_MS // 2)])
    analyze_fleet(store, fleet.config, now_ms=fleet.end_ms + DAY_MS)
    write_readings(store, [fleet.readings])
    analyze_fleet(store, fleet.config, now_ms=fleet.end_ms)
    assert_same_windows(stored_windows(store), fleet.undisturbed())


@pytest.mark.parametrize(("start", "hours"), [("2025-03-28", 23), ("2025-10-24", 25)])
def test_the_gas_day_of_a_summer_time_change_is_one_window(store, tmp_path, start, hours):
    fleet = Fleet(tmp_path, "north", start=start, days=4)
    fleet.edit('"UTC"', '"Europe/Warsaw"\ngas_day_start = "06:00"')
    fleet.edit("\ngas = ", '\nwindow = "1 d"\ngas = ')
    for now_ms in range(fleet.start_ms, fleet.end_ms + 2 * DAY_MS, 7 * HOUR_MS):
        write_readings(store, [fleet.between(now_ms - 7 * HOUR_MS, now_ms)])
        analyze_fleet(store, fleet.config, now_ms=now_ms)
    windows = stored_windows(store)
    assert ((windows["end_ms"] - windows["start_ms"]) / HOUR_MS).tolist() == [24, 24, hours, 24, 24]
    assert_same_windows(windows, fleet.undisturbed())
