"""The pig runs that operators log. Nothing but an operator changes or removes one."""

from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import Connection, delete, select, update

from pigwatch.errors import PigwatchError
from pigwatch.store.database import Store
from pigwatch.store.expressions import earlier
from pigwatch.store.models import pig_runs, segments
from pigwatch.store.names import provide_ids

_LARGEST_ID = 2**31 - 1
_RUNS = select(pig_runs.c.id, segments.c.name, pig_runs.c.time_ms, pig_runs.c.note).join(segments)


@dataclass(frozen=True)
class PigRun:
    id: int
    segment: str
    time_ms: int
    note: str


class UnknownPigRunError(PigwatchError):
    def __init__(self, run_id: int) -> None:
        super().__init__(f"no logged pig run has the id {run_id}")


class DuplicatePigRunError(PigwatchError):
    pass


def logged_runs(store: Store, segment: str | None = None) -> list[PigRun]:
    """The runs of one segment or of all, oldest first."""
    query = _RUNS if segment is None else _RUNS.where(segments.c.name == segment)
    with store.reading() as connection:
        rows = connection.execute(query.order_by(pig_runs.c.time_ms, pig_runs.c.id))
        return [PigRun(*row) for row in rows]


def add_runs(store: Store, runs: Iterable[tuple[str, int, str]]) -> list[PigRun]:
    """Log each `(segment, time_ms, note)`, or none. Logging a run again only renews its note."""
    runs = list(runs)
    with store.writing() as connection:
        ids = provide_ids(store, connection, segments, {segment for segment, _, _ in runs})
        for segment_id in sorted(ids.values()):
            _lock_segment(connection, segment_id)
        return [_add(connection, ids[segment], time_ms, note) for segment, time_ms, note in runs]


def change_run(
    store: Store, run_id: int, *, time_ms: int | None = None, note: str | None = None
) -> PigRun:
    with store.writing() as connection:
        segment_id, run = _locked_run(connection, run_id)
        this_run = update(pig_runs).where(pig_runs.c.id == run_id)
        if time_ms is not None and time_ms != run.time_ms:
            if other := _id_at(connection, segment_id, time_ms):
                raise DuplicatePigRunError(
                    f"{run.segment} already has a pig run at that time, with the id {other}"
                )
            connection.execute(this_run.values(time_ms=time_ms))
            _mark_changed(connection, segment_id, min(time_ms, run.time_ms))
        if note is not None:
            connection.execute(this_run.values(note=note))
        return _run(connection, run_id)


def delete_run(store: Store, run_id: int) -> PigRun:
    with store.writing() as connection:
        segment_id, run = _locked_run(connection, run_id)
        connection.execute(delete(pig_runs).where(pig_runs.c.id == run_id))
        _mark_changed(connection, segment_id, run.time_ms)
        return run


def _add(connection: Connection, segment_id: int, time_ms: int, note: str) -> PigRun:
    key = {"segment_id": segment_id, "time_ms": time_ms}
    if _id_at(connection, segment_id, time_ms) is None:
        connection.execute(pig_runs.insert().values(**key, note=note))
        _mark_changed(connection, segment_id, time_ms)
    elif note:
        connection.execute(update(pig_runs).filter_by(**key).values(note=note))
    same_run = (pig_runs.c.segment_id == segment_id) & (pig_runs.c.time_ms == time_ms)
    return PigRun(*connection.execute(_RUNS.where(same_run)).one())


def _id_at(connection: Connection, segment_id: int, time_ms: int) -> int | None:
    query = select(pig_runs.c.id).filter_by(segment_id=segment_id, time_ms=time_ms)
    run_id: int | None = connection.scalar(query)
    return run_id


def _run(connection: Connection, run_id: int) -> PigRun:
    row = connection.execute(_RUNS.where(pig_runs.c.id == run_id)).first()
    if row is None:
        raise UnknownPigRunError(run_id)
    return PigRun(*row)


def _locked_run(connection: Connection, run_id: int) -> tuple[int, PigRun]:
    query = select(pig_runs.c.segment_id).where(pig_runs.c.id == run_id)
    segment_id = connection.scalar(query) if 0 < run_id <= _LARGEST_ID else None
    if segment_id is None:
        raise UnknownPigRunError(run_id)
    _lock_segment(connection, segment_id)
    return segment_id, _run(connection, run_id)


def _lock_segment(connection: Connection, segment_id: int) -> None:
    query = select(segments.c.id).filter_by(id=segment_id)
    connection.execute(query.with_for_update(key_share=True))


def _mark_changed(connection: Connection, segment_id: int, time_ms: int) -> None:
    changed_from_ms = earlier(segments.c.changed_from_ms, time_ms)
    connection.execute(
        update(segments).filter_by(id=segment_id).values(changed_from_ms=changed_from_ms)
    )
