import threading
from contextlib import contextmanager

import pytest

from pigwatch import analysis
from pigwatch.config import LiveConfig
from pigwatch.jobs.cycle import analyze_fleet
from pigwatch.jobs.schedule import Schedule
from pigwatch.store import Store
from pigwatch.store.status import SegmentStatus, fleet_status
from pigwatch.store.writer import write_readings
from pigwatch.times import DAY_MS
from tests.support.fleets import Fleet, assert_same_windows, ms, stored_times, stored_windows
from tests.support.processes import wait_until


@pytest.fixture
def fleet(tmp_path):
    fleet = Fleet(tmp_path, "north")
    fleet.add('[service]\ntick = "0.1 s"')
    return fleet


@contextmanager
def scheduled(url, fleet):
    with Store(url) as store:
        schedule = Schedule(store, LiveConfig(fleet.path))
        schedule.start()
        try:
            yield schedule
        finally:
            schedule.stop()


def latest(store, column):
    return (fleet_status(store).get("north", SegmentStatus()).latest or {}).get(column)


def test_ticks_take_up_old_readings_new_readings_and_edits(store, fleet):
    split_ms = fleet.end_ms - DAY_MS
    write_readings(store, [fleet.between(fleet.start_ms, split_ms)])
    with scheduled(store.url, fleet) as schedule:
        wait_until(lambda: latest(store, "end_ms") == split_ms, "it catches up")
        write_readings(store, [fleet.readings])
        wait_until(lambda: latest(store, "end_ms") == fleet.end_ms, "it sees new readings")
        fleet.edit("\ngas = ", "\ndue_below = 0.8\ngas = ")
        wait_until(lambda: latest(store, "threshold") == 0.8, "it sees the edit")
        assert schedule.health().alive
    assert not schedule.health().alive
    assert schedule.health().failed_ticks == 0
    assert_same_windows(stored_windows(store), fleet.undisturbed())


def test_waking_ticks_early_and_takes_up_an_edited_interval_and_retention(store, fleet):
    fleet.edit('"0.1 s"', '"1 h"')
    write_readings(store, [fleet.readings])
    with scheduled(store.url, fleet) as schedule:
        wait_until(lambda: schedule.health().ticks, "the first tick")
        fleet.edit('"1 h"', '"0.1 s"\nretention = "1 d"')
        schedule.wake()
        wait_until(lambda: schedule.health().ticks > 3, "it ticks quickly")
    assert stored_times(store, "north.PT-101")[0] == ms("2025-02-01")


def test_stopping_ends_a_backfill_after_the_stride_in_hand(store, fleet, monkeypatch):
    write_readings(store, [fleet.readings])
    analyze, analysing = analysis.analyze, threading.Event()

    def until_stopped(*arguments):
        analysing.set()
        schedule._stopping.wait()
        return analyze(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(analysis, "analyze", until_stopped)
        with scheduled(store.url, fleet) as schedule:
            wait_until(analysing.is_set, "the backfill starts")
    assert analyze_fleet(store, fleet.config).windows == 48
    assert_same_windows(stored_windows(store), fleet.undisturbed())


def test_a_long_backfill_goes_on_over_several_cycles_without_waiting(store, fleet, monkeypatch):
    monkeypatch.setattr("pigwatch.jobs.schedule._LONGEST_CYCLE_SECONDS", 0)
    fleet.edit('"0.1 s"', '"1 h"')
    write_readings(store, [fleet.readings])
    with scheduled(store.url, fleet) as schedule:
        wait_until(lambda: latest(store, "end_ms") == fleet.end_ms, "it catches up")
    assert schedule.health().ticks > 1


def test_ticks_fail_while_the_database_is_away_and_then_recover(own_cluster, fleet, caplog):
    url = own_cluster.new_database()
    own_cluster.stop()
    with scheduled(url, fleet) as schedule:
        wait_until(lambda: schedule.health().failed_ticks > 1, "ticks fail")
        assert "unavailable" in schedule.health().error
        assert schedule.health().last_success_ms is None
        own_cluster.start()
        wait_until(lambda: schedule.health().error is None, "ticks succeed")
    assert "Analysis is held up" in caplog.text
    assert own_cluster.password not in caplog.text
