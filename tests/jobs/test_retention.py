import pytest
from sqlalchemy import inspect

from pigwatch.jobs.cycle import analyze_fleet, pending_segments
from pigwatch.jobs.pig_runs import log_pig_run
from pigwatch.jobs.retention import prune_readings
from pigwatch.store.pig_runs import logged_runs
from pigwatch.store.writer import write_readings
from pigwatch.times import DAY_MS, HOUR_MS, now_ms
from tests.support.fleets import Fleet, assert_same_windows, ms, stored_times, stored_windows

FEBRUARY = ms("2025-02-01")
RETENTION = '[service]\nretention = "1 d"'
SOUTH_DUE_LATER = ('[segments."south"]', '[segments."south"]\ndue_below = 0.8')


@pytest.fixture
def fleet(tmp_path):
    """From 28 January to 2 February."""
    fleet = Fleet(tmp_path, "north", "south")
    fleet.add(RETENTION)
    return fleet


@pytest.fixture
def analysed(store, fleet):
    write_readings(store, [fleet.readings])
    analyze_fleet(store, fleet.config)
    return store


def prune(store, fleet):
    prune_readings(store, fleet.config, fleet.end_ms)


def first_readings(store):
    return [stored_times(store, f"{name}.PT-101")[0] for name in ("north", "south")]


def january(store):
    return stored_windows(store).query("start_ms < @FEBRUARY")


def test_nothing_is_pruned_unless_asked_for(analysed, fleet):
    fleet.edit(RETENTION, "")
    prune_readings(analysed, fleet.config, now_ms())
    assert first_readings(analysed) == [fleet.start_ms] * 2


def test_old_months_go_and_results_and_pig_runs_stay(analysed, fleet):
    run = log_pig_run(analysed, fleet.config, "north", fleet.start_ms + DAY_MS)
    analyze_fleet(analysed, fleet.config)
    before = stored_windows(analysed)
    prune(analysed, fleet)
    assert first_readings(analysed) == [FEBRUARY] * 2
    assert pending_segments(analysed, fleet.config) == []
    assert_same_windows(stored_windows(analysed), before)
    assert logged_runs(analysed) == [run]
    with analysed.reading() as connection:
        assert not inspect(connection).has_table("readings_2025_01")


def test_a_clock_that_leaps_ahead_does_not_prune_the_newest_readings(analysed, fleet):
    prune_readings(analysed, fleet.config, ms("2099-01-01"))
    assert first_readings(analysed) == [FEBRUARY] * 2


def test_readings_that_are_not_yet_analysed_are_not_pruned(store, fleet):
    write_readings(store, [fleet.readings])
    prune(store, fleet)
    analyze_fleet(store, fleet.config)
    assert_same_windows(stored_windows(store), fleet.undisturbed())


def test_a_correction_or_an_edit_that_is_not_yet_analysed_holds_its_own_tags(analysed, fleet):
    south = fleet.between(fleet.start_ms, fleet.start_ms + HOUR_MS).query("tag == 'south.PT-101'")
    correction = south.assign(good=False)
    write_readings(analysed, [correction])
    prune(analysed, fleet)
    assert first_readings(analysed) == [FEBRUARY, fleet.start_ms]
    analyze_fleet(analysed, fleet.config)
    assert_same_windows(stored_windows(analysed), fleet.undisturbed(correction))
    fleet.edit(*SOUTH_DUE_LATER)
    prune(analysed, fleet)
    assert first_readings(analysed) == [FEBRUARY, fleet.start_ms]


def test_a_stray_reading_in_the_pruned_range_changes_no_result(analysed, fleet, caplog):
    before = stored_windows(analysed)
    prune(analysed, fleet)
    write_readings(analysed, [fleet.readings.head(1)])
    analyze_fleet(analysed, fleet.config)
    assert_same_windows(stored_windows(analysed), before)
    assert "before 2025-02-01T00:00:00+00:00 stay as they are" in caplog.text


def test_a_recalculation_keeps_the_results_whose_readings_are_gone(analysed, fleet):
    before = january(analysed)
    prune(analysed, fleet)
    write_readings(analysed, [fleet.readings.head(1)])
    fleet.edit("\ngas = ", '\nwindow = "1 d"\ngas = ')
    analyze_fleet(analysed, fleet.config)
    assert_same_windows(january(analysed), before)
    since = stored_windows(analysed).query("segment == 'north' and start_ms >= @FEBRUARY")
    assert since["start_ms"].tolist() == [FEBRUARY, FEBRUARY + DAY_MS]


def test_a_segment_that_returns_to_the_configuration_finds_its_old_results(analysed, fleet):
    before = january(analysed)
    (folder := fleet.path.parent / "alone").mkdir()
    alone = Fleet(folder, "north")
    alone.add(RETENTION)
    prune(analysed, alone)
    assert first_readings(analysed) == [FEBRUARY] * 2
    fleet.edit(*SOUTH_DUE_LATER)
    analyze_fleet(analysed, fleet.config)
    assert_same_windows(january(analysed), before)


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_pruning_does_not_wait_for_a_long_import(analysed, fleet):
    def long_import():
        yield fleet.readings.head(1).assign(time_ms=fleet.end_ms)
        prune(analysed, fleet)
        assert first_readings(analysed) == [FEBRUARY] * 2

    assert write_readings(analysed, long_import()).new == 1
