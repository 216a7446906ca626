"""Logging pig runs, with the checks that every route shares."""

import re

from pigwatch.config import Config
from pigwatch.errors import PigwatchError
from pigwatch.store import Store
from pigwatch.store.pig_runs import PigRun, add_runs, change_run, delete_run, logged_runs
from pigwatch.times import DAY_MS, from_ms, now_ms

LONGEST_NOTE = 2000
# Room for a pig that is still in the line, but not for a mistyped month or year.
_FURTHEST_AHEAD_MS = DAY_MS
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def log_pig_run(store: Store, config: Config, segment: str, time_ms: int, note: str = "") -> PigRun:
    config.segment(segment)
    check_pig_run(time_ms, note)
    return add_runs(store, [(segment, time_ms, note)])[0]


def correct_pig_run(
    store: Store, run_id: int, time_ms: int | None = None, note: str | None = None
) -> PigRun:
    check_pig_run(time_ms, note)
    return change_run(store, run_id, time_ms=time_ms, note=note)


def remove_pig_run(store: Store, run_id: int) -> PigRun:
    return delete_run(store, run_id)


def logged_at(store: Store, config: Config, segment: str, time_ms: int) -> PigRun:
    runs = logged_runs(store, config.segment(segment).name)
    if not runs:
        raise PigwatchError(f"{segment} has no logged pig run")
    nearest = min(runs, key=lambda run: abs(run.time_ms - time_ms))
    if nearest.time_ms != time_ms:
        when = from_ms(nearest.time_ms, config.timezone).isoformat()
        raise PigwatchError(f"{segment} has no logged pig run at that time; the nearest is {when}")
    return nearest


def check_pig_run(time_ms: int | None, note: str | None) -> None:
    if time_ms is not None and time_ms > now_ms() + _FURTHEST_AHEAD_MS:
        raise PigwatchError("the pig run is more than a day in the future; log it once it is done")
    if note and len(note) > LONGEST_NOTE:
        raise PigwatchError(f"a pig run's note may have at most {LONGEST_NOTE} characters")
    if note and _UNSTORABLE.search(note):
        raise PigwatchError("the pig run's note holds a character that is not text")
