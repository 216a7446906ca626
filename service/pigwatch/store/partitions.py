"""On PostgreSQL, readings lie in one partition for each UTC month that has any."""

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, text

from pigwatch.times import DAY_MS


def provide(connection: Connection, times_ms: NDArray[np.int64]) -> None:
    """Make sure that this transaction can insert readings at these times."""
    days = np.unique(times_ms // DAY_MS).astype("datetime64[D]")
    months = {_name(month): month for month in np.unique(days.astype("datetime64[M]"))}
    for name in months.keys() - _existing(connection):
        with connection.engine.begin() as aside:
            _create(aside, months[name])
    # Taking a new lock is what makes a running transaction notice a new partition.
    connection.execute(text(f"LOCK TABLE {', '.join(months)} IN ROW EXCLUSIVE MODE"))


def _create(connection: Connection, month: np.datetime64) -> None:
    # ATTACH, unlike CREATE ... PARTITION OF, neither waits for readers and writers nor stops them.
    connection.execute(text("LOCK TABLE ONLY readings IN SHARE UPDATE EXCLUSIVE MODE"))
    name = _name(month)
    if name not in _existing(connection):
        bounds = f"FROM ({_start_ms(month)}) TO ({_start_ms(month + 1)})"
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
