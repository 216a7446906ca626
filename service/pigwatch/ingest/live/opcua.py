"""An OPC UA subscriber that fills each gap from the server's history.

A gap begins at a tag's newest stored reading. So nothing newer is committed until the gap is
filled, oldest first: a crash at any point leaves a gap that the next start will find.
"""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple

from asyncua import ua

from pigwatch.config.sources import OpcUaSource
from pigwatch.ingest.items import Item
from pigwatch.ingest.live.feed import Feed, NotStoredError, SourceError, listed
from pigwatch.ingest.live.opcua_session import NoHistoryError, Session
from pigwatch.times import DAY_MS, from_ms, now_ms, to_ms

_COMMIT_SECONDS = 0.5
_NODE_RETRY_SECONDS = 60
_MOST_HELD_READINGS = 500_000
_READINGS_PER_COMMIT = 20_000
_NOT_READINGS = {
    ua.StatusCodes.GoodNoData,
    ua.StatusCodes.BadNoData,
    ua.StatusCodes.BadBoundNotFound,
    ua.StatusCodes.BadBoundNotSupported,
    ua.StatusCodes.BadWaitingForInitialData,
}
_STATUS_BITS = 0xFFFF_0000


class _Reading(NamedTuple):
    tag: str
    time_ms: int
    value: object
    good: bool


class OpcUaReader:
    def __init__(self, source: OpcUaSource, feed: Feed) -> None:
        self._source, self._feed = source, feed
        self._started_ms = now_ms()
        self._held: deque[_Reading] = deque()  # outlives a session: history may be lacking
        self._gaps: set[str] = set()
        self._followed: set[str] = set()
        self._steady: dict[str, tuple[_Reading, float]] = {}  # the good value, and when it came
        self._retry_at: dict[str, float] = {}
        asyncio.run(Session(source, self._receive).load_credentials())

    def run(self) -> None:
        try:
            asyncio.run(self._run_until_stopped())
        except (OSError, ua.UaError) as error:
            raise SourceError(
                f"no session with {self._source.url}: {self._explain(error)}"
            ) from None
        finally:
            if not self._gaps:
                with contextlib.suppress(NotStoredError):
                    self._store(self._held)
                    self._held.clear()

    async def _run_until_stopped(self) -> None:
        following = asyncio.create_task(self._follow())
        while not following.done() and not self._feed.stopping.is_set():
            await asyncio.wait([following], timeout=0.1)
        following.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await following

    async def _follow(self) -> None:
        self._followed.clear()
        self._retry_at.clear()
        self._steady.clear()
        async with Session(self._source, self._receive) as session:
            while True:
                await self._subscribe_to_new_tags(session)
                # This also lets the server's history catch up with the start of the subscription.
                await asyncio.sleep(_COMMIT_SECONDS)
                session.check()
                self._repeat_steady_values()
                with contextlib.suppress(NotStoredError):
                    await self._fill_gaps(session)
                    await self._commit_held()

    async def _subscribe_to_new_tags(self, session: Session) -> None:
        now = time.monotonic()
        nodes = {
            tag: node
            for tag in self._feed.config().tag_names
            if tag not in self._followed and now >= self._retry_at.get(tag, now)
            if (node := self._source.node_of(tag))
        }
        if nodes:
            self._gaps |= nodes.keys()
            refused = await session.subscribe(nodes)
            self._followed |= nodes.keys() - refused.keys()
            self._gaps &= self._followed
            self._retry_at |= dict.fromkeys(refused, now + _NODE_RETRY_SECONDS)
            if refused:
                reasons = ", ".join(sorted(set(refused.values())))
                problem = f"the server refused {listed([nodes[tag] for tag in refused])}: {reasons}"
                if not self._followed:
                    raise SourceError(problem)
                self._feed.warn("node", problem)
        if not self._followed:
            raise SourceError("none of its nodes belongs to a configured tag")
        self._feed.mark_up()

    def _receive(self, tag: str, data: Any) -> None:
        if not (reading := _reading(tag, data)):
            return
        before = self._steady.pop(tag, None)
        if reading.good:
            self._steady[tag] = reading, time.monotonic()
        elif before and reading.time_ms <= before[0].time_ms:
            # A failure that keeps the last good value's timestamp must not replace that value.
            noticed_ms = _milliseconds(data.ServerTimestamp) or now_ms()
            reading = reading._replace(time_ms=max(noticed_ms, before[0].time_ms + 1))
        self._hold(reading)

    def _hold(self, reading: _Reading) -> None:
        self._held.append(reading)
        if len(self._held) > _MOST_HELD_READINGS:
            self._gaps.add(self._held.popleft().tag)
            self._feed.warn("full", "too much to hold; only the server's history has the oldest")

    def _repeat_steady_values(self) -> None:
        """On a live subscription silence means no change, but in the database it means no data."""
        now = time.monotonic()
        limit = now - self._source.repeat_after
        silent = [reading for reading, heard_at in self._steady.values() if heard_at <= limit]
        if not silent:
            return
        segments = self._feed.config().segments.values()
        periodic = {tag.name for each in segments for tag in each.tags.values() if tag.period_ms}
        for reading in silent:
            self._steady[reading.tag] = reading, now
            if reading.tag not in periodic:
                self._hold(reading._replace(time_ms=now_ms()))

    async def _fill_gaps(self, session: Session) -> None:
        tags, self._gaps = self._gaps & self._followed, set()
        if not tags:
            return
        try:
            newest = await self._copy_history(session, sorted(tags))
        except BaseException:
            self._gaps |= tags
            raise
        self._held = deque(each for each in self._held if not _is_old_failure(each, newest))

    async def _copy_history(self, session: Session, tags: list[str]) -> dict[str, int]:
        """Returns the time of each tag's newest reading afterwards."""
        newest = await asyncio.to_thread(self._feed.database.newest_times, tags)
        end = from_ms(now_ms() + DAY_MS)  # the server's clock may be ahead of ours
        batch: list[_Reading] = []
        for tag in tags:
            try:
                start = from_ms(newest.get(tag, self._started_ms))
                async for data in session.history(tag, start, end):
                    if (reading := _reading(tag, data)) and not _is_old_failure(reading, newest):
                        batch.append(reading)
                        newest[tag] = reading.time_ms
                    if len(batch) >= _READINGS_PER_COMMIT:
                        await asyncio.to_thread(self._store, batch)
                        batch = []
            except NoHistoryError as error:
                self._feed.warn("history", f"no history of {listed([tag])} to fill gaps: {error}")
        await asyncio.to_thread(self._store, batch)
        return newest

    async def _commit_held(self) -> None:
        if self._gaps:
            return
        batch, self._held = self._held, deque()
        try:
            await asyncio.to_thread(self._store, batch)
        except BaseException:
            later, self._held = self._held, batch
            for reading in later:
                self._hold(reading)
            raise

    def _store(self, readings: Iterable[_Reading]) -> None:
        self._feed.store([Item(*reading) for reading in readings])

    def _explain(self, error: Exception) -> str:
        reason = str(error) or "no answer"
        if self._source.certificate and not isinstance(error, ConnectionRefusedError):
            return f"{reason} (is server_certificate the server's, and does it trust ours?)"
        return reason


def _reading(tag: str, data: Any) -> _Reading | None:
    status = data.StatusCode or ua.StatusCode()
    if status.value & _STATUS_BITS in _NOT_READINGS:
        return None
    time_ms = _milliseconds(data.SourceTimestamp) or _milliseconds(data.ServerTimestamp) or now_ms()
    return _Reading(tag, time_ms, data.Value.Value if data.Value else None, status.is_good())


def _is_old_failure(reading: _Reading, newest: dict[str, int]) -> bool:
    """It is stored already, or else it bears the timestamp of a good value."""
    return not reading.good and reading.time_ms <= newest.get(reading.tag, 0)


def _milliseconds(moment: Any) -> int | None:
    """None also for 1601, which is how OPC UA spells no time."""
    return to_ms(moment) if moment and moment.year > 1970 else None
