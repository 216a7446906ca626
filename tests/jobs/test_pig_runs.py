import pytest

from pigwatch.errors import PigwatchError
from pigwatch.jobs.pig_runs import correct_pig_run, log_pig_run, remove_pig_run
from pigwatch.store.pig_runs import DuplicatePigRunError, PigRun, UnknownPigRunError, logged_runs
from pigwatch.times import DAY_MS, now_ms
from tests.support.fleets import Fleet


@pytest.fixture
def config(tmp_path):
    return Fleet(tmp_path, "north", "south").config


def test_runs_are_listed_by_time_with_their_notes_as_typed(store, config):
    note = "'); DROP TABLE pig_runs; -- 5 % wax, 清管"
    later = log_pig_run(store, config, "north", 2000, note)
    earlier = log_pig_run(store, config, "south", 1000)
    assert logged_runs(store) == [earlier, later]
    assert logged_runs(store, "north") == [PigRun(later.id, "north", 2000, note)]


def test_logging_a_run_again_keeps_one_run_and_its_note(store, config):
    first = log_pig_run(store, config, "north", 1000, "foam")
    assert log_pig_run(store, config, "north", 1000) == first
    log_pig_run(store, config, "north", 1000, "brush")
    assert logged_runs(store) == [PigRun(first.id, "north", 1000, "brush")]


def test_a_correction_changes_only_what_it_names(store, config):
    run = log_pig_run(store, config, "north", 1000, "foam")
    assert correct_pig_run(store, run.id, time_ms=5) == PigRun(run.id, "north", 5, "foam")
    assert correct_pig_run(store, run.id, note="") == PigRun(run.id, "north", 5, "")


def test_a_run_cannot_be_moved_onto_another(store, config):
    runs = [log_pig_run(store, config, "north", time_ms) for time_ms in (1000, 2000)]
    with pytest.raises(DuplicatePigRunError):
        correct_pig_run(store, runs[0].id, 2000, "moved")
    assert logged_runs(store) == runs


def test_a_removed_runs_id_is_never_used_again(store, config):
    removed = remove_pig_run(store, log_pig_run(store, config, "north", 1000).id)
    kept = log_pig_run(store, config, "north", 2000)
    for run_id in (removed.id, 2**70):
        with pytest.raises(UnknownPigRunError):
            remove_pig_run(store, run_id)
    assert logged_runs(store) == [kept]


def test_mistakes_are_refused_and_nothing_is_logged(store, config):
    for segment, time_ms, note, message in [
        ("nort", 1000, "", "north"),
        ("north", now_ms() + 30 * DAY_MS, "", "future"),
        ("north", 1000, "x" * 2001, "at most 2000"),
        ("north", 1000, "a\0b", "not text"),
    ]:
        with pytest.raises(PigwatchError, match=message):
            log_pig_run(store, config, segment, time_ms, note)
    assert logged_runs(store) == []
