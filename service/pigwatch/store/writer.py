"""Stores readings, and notes in the same transaction from when each tag has changed."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import BigInteger, Connection, bindparam, select, update

from pigwatch.store.backend import READING, Rows
from pigwatch.store.database import Store
from pigwatch.store.expressions import earlier, later
from pigwatch.store.models import tags
from pigwatch.store.names import in_batches, provide_ids

_NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Written:
    """What became of each row. The four counts add up to the rows given."""

    new: int = 0
    corrected: int = 0
    unchanged: int = 0
    repeated: int = 0  # overruled by a later row of the same frame with the same tag and time

    def __add__(self, other: "Written") -> "Written":
        return Written(
            self.new + other.new,
            self.corrected + other.corrected,
            self.unchanged + other.unchanged,
            self.repeated + other.repeated,
        )


def write_readings(store: Store, frames: Iterable[pd.DataFrame]) -> Written:
    """Store frames of `tag, time_ms, value, good`: all of them or, if anything raises, none."""
    with store.writing() as connection:
        writer = _Writer(store, connection)
        written = sum((writer.write(frame) for frame in frames if len(frame)), Written())
        writer.note_changes()
    return written


class _Writer:
    def __init__(self, store: Store, connection: Connection) -> None:
        self._store = store
        self._connection = connection
        self._ids: dict[str, int] = {}
        # By tag id. A reading outside first..newest is new without asking the database.
        self._first_ms = np.empty(0, np.int64)
        self._newest_ms = np.empty(0, np.int64)
        self._changed_from_ms = np.empty(0, np.int64)

    def write(self, frame: pd.DataFrame) -> Written:
        rows = self._sorted_rows(frame)
        tag_ids, times = rows["tag_id"], rows["time_ms"]
        doubtful = (times >= self._first_ms[tag_ids]) & (times <= self._newest_ms[tag_ids])
        new, corrected = self._compare(rows, doubtful)
        while new.any() and not self._store.backend.insert_readings(self._connection, rows[new]):
            new, corrected = self._compare(rows, np.ones_like(doubtful))
        if corrected.any():
            self._store.backend.update_readings(self._connection, rows[corrected])
        changed = new | corrected
        self._remember(tag_ids[changed], times[changed])
        unchanged, repeated = int((~changed).sum()), len(frame) - len(rows)
        return Written(int(new.sum()), int(corrected.sum()), unchanged, repeated)

    def note_changes(self) -> None:
        """Last, and in order of id: the tags' rows stay locked briefly and never in a circle."""
        changes = [
            {
                "tag": int(tag_id),
                "first": int(self._changed_from_ms[tag_id]),
                "newest": int(self._newest_ms[tag_id]),
            }
            for tag_id in np.flatnonzero(self._changed_from_ms != _NEVER)
        ]
        if changes:
            first, newest = (bindparam(name, type_=BigInteger) for name in ("first", "newest"))
            statement = update(tags).where(tags.c.id == bindparam("tag"))
            self._connection.execute(
                statement.values(
                    first_ms=earlier(tags.c.first_ms, first),
                    newest_ms=later(tags.c.newest_ms, newest),
                    changed_from_ms=earlier(tags.c.changed_from_ms, first),
                ),
                changes,
            )

    def _sorted_rows(self, frame: pd.DataFrame) -> Rows:
        """In the order of the table's key, keeping the last of any that share one."""
        codes, names = pd.factorize(frame["tag"])
        self._look_up([name for name in names if name not in self._ids])
        tag_ids = np.array([self._ids[name] for name in names], np.int32)[codes]
        times = frame["time_ms"].to_numpy(np.int64)
        order = np.lexsort((times, tag_ids))
        is_last = np.append((np.diff(times[order]) != 0) | (np.diff(tag_ids[order]) != 0), True)
        order = order[is_last]
        rows = np.empty(len(order), READING)
        rows["tag_id"], rows["time_ms"] = tag_ids[order], times[order]
        rows["value"] = frame["value"].to_numpy(np.float64)[order]
        rows["good"] = frame["good"].to_numpy(bool)[order]
        return rows

    def _look_up(self, names: list[str]) -> None:
        if not names:
            return
        self._ids |= provide_ids(self._store, self._connection, tags, names)
        more = (0, max(self._ids.values()) + 1 - len(self._first_ms))
        self._first_ms = np.pad(self._first_ms, more, constant_values=_NEVER)
        self._newest_ms = np.pad(self._newest_ms, more, constant_values=-_NEVER)
        self._changed_from_ms = np.pad(self._changed_from_ms, more, constant_values=_NEVER)
        query = select(tags).where(tags.c.first_ms.is_not(None))
        for batch in in_batches(names):
            for tag in self._connection.execute(query.where(tags.c.name.in_(batch))):
                self._first_ms[tag.id], self._newest_ms[tag.id] = tag.first_ms, tag.newest_ms

    def _compare(
        self, rows: Rows, doubtful: NDArray[np.bool]
    ) -> tuple[NDArray[np.bool], NDArray[np.bool]]:
        """Which rows are new, and which differ from what is stored."""
        new, corrected = np.ones_like(doubtful), np.zeros_like(doubtful)
        if doubtful.any():
            stored = self._store.backend.match_readings(self._connection, rows[doubtful])
            positions = np.flatnonzero(doubtful)[stored["position"]]
            given = rows[positions]
            no_number = np.isnan(given["value"]) & np.isnan(stored["value"])
            same_value = (given["value"] == stored["value"]) | no_number
            new[positions] = False
            corrected[positions] = ~same_value | (given["good"] != stored["good"])
        return new, corrected

    def _remember(self, tag_ids: NDArray[np.int32], times_ms: NDArray[np.int64]) -> None:
        np.minimum.at(self._changed_from_ms, tag_ids, times_ms)
        np.maximum.at(self._newest_ms, tag_ids, times_ms)
        np.minimum(self._first_ms, self._changed_from_ms, out=self._first_ms)
