"""Writes a segment's windows and checkpoints, under the lock that claims the segment."""

from collections.abc import Callable, Collection, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Delete, Insert, bindparam, delete, func, literal, select, update

from pigwatch.store.database import Lock
from pigwatch.store.models import (
    WINDOW_COLUMN_NAMES,
    checkpoints,
    present_windows,
    segments,
    windows,
)

_COLUMNS = ("segment_id", *WINDOW_COLUMN_NAMES)


def _copy_of_newest(kind: str, *conditions: Any) -> Insert:
    newest = (
        select(literal(kind), *(windows.c[name] for name in _COLUMNS))
        .where(windows.c.segment_id == bindparam("segment"), *conditions)
        .order_by(windows.c.start_ms.desc())
        .limit(1)
    )
    return present_windows.insert().from_select(["kind", *_COLUMNS], newest)


_PRESENT = (_copy_of_newest("latest"), _copy_of_newest("last_valid", windows.c.quality == "ok"))


def save_stride(lock: Lock, segment_id: int, frame: pd.DataFrame, checkpoint: bytes) -> None:
    """Replace the windows up to the end of these, and keep the state reached there."""
    end_ms = int(frame["end_ms"].iloc[-1])
    rows = zip(repeat(segment_id), *(_cells(frame[name]) for name in WINDOW_COLUMN_NAMES))
    with lock.writing() as connection:
        connection.execute(_outdated(connection, segment_id).where(windows.c.start_ms < end_ms))
        lock.store.backend.insert_rows(connection, windows.name, _COLUMNS, rows)
        connection.execute(
            checkpoints.insert(), {"segment_id": segment_id, "time_ms": end_ms, "state": checkpoint}
        )
        connection.execute(update(segments).filter_by(id=segment_id).values(analysed_to_ms=end_ms))


def publish(
    lock: Lock,
    segment_id: int,
    now_ms: int,
    needless_checkpoints: Callable[[Sequence[int]], Collection[int]],
) -> None:
    """The analysis has caught up: its newest windows become the segment's present state."""
    times = select(checkpoints.c.time_ms).filter_by(segment_id=segment_id)
    with lock.writing() as connection:
        connection.execute(_outdated(connection, segment_id))
        connection.execute(delete(present_windows).filter_by(segment_id=segment_id))
        for copy in _PRESENT:
            connection.execute(copy, {"segment": segment_id})
        if needless := needless_checkpoints(sorted(connection.scalars(times))):
            own = delete(checkpoints).filter_by(segment_id=segment_id)
            connection.execute(own.where(checkpoints.c.time_ms.in_(needless)))
        done = {"catching_up": False, "analysed_at_ms": now_ms, "error": None}
        connection.execute(update(segments).filter_by(id=segment_id).values(done))


def record_failure(lock: Lock, segment: str, error: str) -> bool:
    """Returns whether this is news, rather than the same failure again."""
    statement = update(segments).filter_by(name=segment).values(error=error)
    with lock.writing() as connection:
        changed = connection.execute(statement.where(segments.c.error.is_distinct_from(error)))
        return bool(changed.rowcount)


def _outdated(connection: Connection, segment_id: int) -> Delete:
    """Deletes the windows that an earlier analysis left beyond the point that this has reached."""
    reached = select(func.coalesce(segments.c.analysed_to_ms, segments.c.sealed_ms))
    reached_ms = connection.scalar(reached.where(segments.c.id == segment_id))
    own = delete(windows).filter_by(segment_id=segment_id)
    return own if reached_ms is None else own.where(windows.c.start_ms >= reached_ms)


def _cells(column: "pd.Series[Any]") -> list[Any]:
    values = column.to_numpy()
    unknown = pd.isna(values)
    if str(column.name).endswith("_ms"):
        values = np.where(unknown, 0, values).astype(np.int64)
    cells = values.astype(object)
    cells[unknown] = None
    return list(cells.tolist())
