"""On PostgreSQL, readings lie in one partition for each UTC month that has any."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, text
from sqlalchemy.exc import OperationalError

from pigwatch.store.expressions import BEFORE_ALL_MS
from pigwatch.times import DAY_MS

_LOCK_NOT_AVAILABLE = "55P03"
_MONTH = np.timedelta64(1, "M")


def provide(connection: Connection, times_ms: NDArray[np.int64]) -> None:
    """Make sure that this transaction can insert readings at these times."""
    days = np.unique(times_ms // DAY_MS).astype("datetime64[D]")
    months = {_name(month): month for month in np.unique(days.astype("datetime64[M]"))}
    connection.execute(text("LOCK TABLE ONLY readings IN ROW EXCLUSIVE MODE"))  # bars a drop
    for name in months.keys() - _existing(connection):
        with connection.engine.begin() as aside:
            _create(aside, months[name])
    # Taking a new lock is what makes a running transaction notice a new partition.
    connection.execute(text(f"LOCK TABLE {', '.join(months)} IN ROW EXCLUSIVE MODE"))


def ending_by(connection: Connection, time_ms: int) -> list[str]:
    month = np.datetime64(time_ms, "ms").astype("datetime64[M]")
    return sorted(name for name in _existing(connection) if name < _name(month))


def drop_unless_held(connection: Connection, name: str, held: Mapping[int, int | None]) -> None:
    """`held` gives, by tag id, the time from which readings must stay. In use, the month stays."""
    try:
        with connection.begin_nested():
            # Everyone else queues behind this request, so it must not wait for a long import.
            connection.execute(text("SET LOCAL lock_timeout = '500ms'"))
            connection.execute(text(f"LOCK TABLE ONLY readings, {name} IN ACCESS EXCLUSIVE MODE"))
    except OperationalError as error:
        if getattr(error.orig, "sqlstate", None) == _LOCK_NOT_AVAILABLE:
            return
        raise
    query = f"""
        SELECT 1 FROM unnest(CAST(:tags AS int[]), CAST(:times AS bigint[])) AS held (tag, time),
        LATERAL (SELECT FROM {name} WHERE tag_id = tag AND time_ms >= time LIMIT 1) AS kept LIMIT 1
    """
    times = [BEFORE_ALL_MS if time_ms is None else time_ms for time_ms in held.values()]
    if not connection.scalar(text(query), {"tags": list(held), "times": times}):
        connection.execute(text(f"DROP TABLE {name}"))


def _create(connection: Connection, month: np.datetime64) -> None:
    # ATTACH, unlike CREATE ... PARTITION OF, neither waits for readers and writers nor stops them.
    connection.execute(text("LOCK TABLE ONLY readings IN SHARE UPDATE EXCLUSIVE MODE"))
    name = _name(month)
    if name not in _existing(connection):
        bounds = f"FROM ({_start_ms(month)}) TO ({_start_ms(month + _MONTH)})"
        connection.execute(text(f"CREATE TABLE {name} (LIKE readings)"))
        connection.execute(
            text(f"ALTER TABLE readings ATTACH PARTITION {name} FOR VALUES {bounds}")
        )


def _existing(connection: Connection) -> set[str]:
    query = """
        SELECT relname FROM pg_inherits JOIN pg_class ON oid = inhrelid
        WHERE inhparent = 'readings'::regclass
    """
    return set(connection.scalars(text(query)))


def _name(month: np.datetime64) -> str:
    return f"readings_{month}".replace("-", "_")


def _start_ms(month: np.datetime64) -> int:
    return int(month.astype("datetime64[ms]").astype(np.int64))
