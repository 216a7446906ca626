"""What a source is handed: a way to commit readings, and a place to say how it is doing."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import pandas as pd

from pigwatch.config import Config
from pigwatch.errors import PigwatchError
from pigwatch.ingest.items import Failure, Item, read_items
from pigwatch.ingest.tags import TagIndex
from pigwatch.ingest.tally import UNKNOWN_TAG, Tally
from pigwatch.tables.errors import quoted

# A publisher can repeat its mistake many times a second. The counters miss none.
_QUIET_SECONDS = 600

logger = logging.getLogger(__name__)


class SourceError(PigwatchError):
    """A source cannot deliver now. It will be tried again."""


class NotStoredError(PigwatchError):
    """The database did not take the readings, through no fault of theirs."""


class Database(Protocol):
    """Each call returns after its commit, or raises NotStoredError."""

    def commit(self, frame: pd.DataFrame) -> Tally: ...

    def import_file(self, path: Path) -> Tally: ...

    def newest_times(self, tags: Collection[str]) -> dict[str, int]: ...

    def identity(self) -> str: ...


@dataclass(frozen=True)
class SourceStatus:
    """The counts are those since this process started the source."""

    name: str
    type: str
    connected: bool = False
    problem: str | None = None
    newest_reading_ms: int | None = None
    stored: int = 0  # new or corrected readings
    rejected: int = 0  # readings, messages or files that could not be used
    ignored: int = 0  # readings of tags that are not configured


class Feed:
    """Changed by the source's thread alone; `status` may be read from any."""

    def __init__(
        self, name: str, kind: str, database: Database, config: Callable[[], Config]
    ) -> None:
        self.name, self.database, self.config = name, database, config
        self.stopping = threading.Event()
        self.status = SourceStatus(name, kind)
        self._quiet_until: dict[str, float] = {}
        self._tags = TagIndex([])

    def tags(self) -> TagIndex:
        """The tags that are configured now."""
        if (names := self.config().tag_names) != self._tags.names:
            self._tags = TagIndex(names)
        return self._tags

    def store(self, items: Sequence[Item]) -> None:
        """Commit the readings among `items`, and count the rest."""
        if not items:
            return
        try:
            readings = read_items(items, self.config())
        except Exception as error:  # an item that trips the reader must not block the rest for ever
            if half := len(items) // 2:
                self.store(items[:half])
                self.store(items[half:])
            else:
                self.reject("unexpected", f"a reading of {quoted(items[0].tag)}: {error!r}")
            return
        # A reading that is delivered twice is no fault.
        frame = readings.frame.drop_duplicates(["tag", "time_ms"], keep="last")
        if len(frame):
            try:
                self.count(self.database.commit(frame))
            except NotStoredError as error:
                self.warn("database", f"holding readings: {error}")
                raise
        self._count_failures(readings.failures)

    def count(self, tally: Tally) -> None:
        ignored = tally.skipped[UNKNOWN_TAG]
        times = [self.status.newest_reading_ms, tally.last_ms]
        self.status = replace(
            self.status,
            stored=self.status.stored + tally.new + tally.corrected,
            rejected=self.status.rejected + tally.skipped.total() - ignored,
            ignored=self.status.ignored + ignored,
            newest_reading_ms=max((each for each in times if each is not None), default=None),
        )

    def count_rejected(self, count: int = 1) -> None:
        self.status = replace(self.status, rejected=self.status.rejected + count)

    def reject(self, kind: str, what: str, count: int = 1) -> None:
        self.count_rejected(count)
        self.warn(kind, f"rejected {what}")

    def warn(self, kind: str, message: str) -> None:
        """Log, unless something of this kind was logged lately."""
        if time.monotonic() >= self._quiet_until.get(kind, 0.0):
            self._quiet_until[kind] = time.monotonic() + _QUIET_SECONDS
            logger.warning("Source %s: %s", self.name, message)

    def mark_up(self) -> None:
        if not self.status.connected:
            logger.info("Source %s: connected", self.name)
            self.status = replace(self.status, connected=True, problem=None)

    def mark_down(self, problem: str, cause: Exception | None = None) -> None:
        if problem != self.status.problem:
            logger.warning("Source %s: %s", self.name, problem, exc_info=cause)
        self.status = replace(self.status, connected=False, problem=problem)

    def _count_failures(self, failures: Sequence[Failure]) -> None:
        unknown = [failure.tag for failure in failures if failure.reason == UNKNOWN_TAG]
        if unknown:
            self.status = replace(self.status, ignored=self.status.ignored + len(unknown))
            self.warn("unknown", f"ignoring tags that are not configured: {listed(unknown)}")
        for failure in failures:
            if failure.reason != UNKNOWN_TAG:
                self.reject("reading", f"a reading of {quoted(failure.tag)}: {failure.reason}")


def listed(names: Collection[str], most: int = 10) -> str:
    distinct = sorted(set(names))
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(map(quoted, distinct[:most])) + more
