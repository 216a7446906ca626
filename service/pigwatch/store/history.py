"""Questions about one segment's past. A window belongs to the range in which it starts."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, and_, func, select

from pigwatch.store.database import Store
from pigwatch.store.models import WINDOW_COLUMN_NAMES, segments, windows
from pigwatch.store.status import Window

_WINDOWS_PER_QUERY = 2000


class Span(NamedTuple):
    """From one instant up to, but not including, another. Either end may be left open."""

    from_ms: int = -(2**62)
    to_ms: int = 2**62


ALL_TIME = Span()


class Unanswered(NamedTuple):
    quality: str
    tag: str | None
    windows: int
    last_start_ms: int


def read_windows(
    store: Store, segment: str, span: Span, names: Sequence[str] = WINDOW_COLUMN_NAMES
) -> Iterator[Window]:
    """Oldest first; `names` must include start_ms. No connection is held between batches."""
    query = select(*(windows.c[name] for name in names)).order_by(windows.c.start_ms)
    while True:
        with store.reading() as connection:
            batch = query.where(_within(segment, span)).limit(_WINDOWS_PER_QUERY)
            found = [dict(zip(names, row, strict=True)) for row in connection.execute(batch).all()]
        if found:
            span = span._replace(from_ms=found[-1]["start_ms"] + 1)
        yield from found
        if len(found) < _WINDOWS_PER_QUERY:
            return


def last_window(
    store: Store, segment: str, closed_by_ms: int, quality: str | None = None
) -> Window:
    """The newest window that had closed by then, of the given quality or any. Empty if none."""
    query = select(*(windows.c[name] for name in WINDOW_COLUMN_NAMES)).where(
        _within(segment, Span(to_ms=closed_by_ms)), windows.c.end_ms <= closed_by_ms
    )
    if quality:
        query = query.where(windows.c.quality == quality)
    with store.reading() as connection:
        newest = connection.execute(query.order_by(windows.c.start_ms.desc()).limit(1))
        return dict(newest.mappings().first() or {})


def window_series(
    store: Store, segment: str, span: Span, names: Sequence[str]
) -> dict[str, NDArray[np.float64]]:
    """Numeric columns as arrays, oldest first. Unknown is NaN."""
    query = select(*(windows.c[name] for name in names)).where(_within(segment, span))
    with store.reading() as connection:
        rows = connection.execute(query.order_by(windows.c.start_ms)).all()
    table = np.array(list(map(tuple, rows)), dtype=np.float64).reshape(-1, len(names))
    return dict(zip(names, table.T, strict=True))


def windows_extent(store: Store, segment: str) -> Span | None:
    """From the first window's start to the last one's end."""
    query = select(windows.c.start_ms, windows.c.end_ms).where(_of(segment)).limit(1)
    with store.reading() as connection:
        first = connection.execute(query.order_by(windows.c.start_ms)).first()
        last = connection.execute(query.order_by(windows.c.start_ms.desc())).first()
    return Span(first.start_ms, last.end_ms) if first and last else None


def smoothed_efficiencies(
    store: Store, starts_ms: Mapping[str, Sequence[int]]
) -> dict[str, dict[int, float]]:
    """The smoothed efficiency of a few chosen windows of each segment, where it is known."""
    query = select(windows.c.start_ms, windows.c.smoothed_efficiency).where(
        windows.c.smoothed_efficiency.is_not(None)
    )
    with store.reading() as connection:
        return {
            segment: {
                row.start_ms: row.smoothed_efficiency
                for row in connection.execute(
                    query.where(_of(segment), windows.c.start_ms.in_(chosen))
                )
            }
            for segment, chosen in starts_ms.items()
        }


def detected_runs(store: Store, segment: str) -> list[int]:
    time_ms = windows.c.detected_run_ms
    query = select(time_ms).where(_of(segment), time_ms.is_not(None)).distinct().order_by(time_ms)
    with store.reading() as connection:
        return list(connection.scalars(query))


def due_periods(store: Store, segment: str) -> list[dict[str, Any]]:
    """Each unbroken run of due windows, oldest first."""
    query = (
        select(
            func.min(windows.c.start_ms).label("start_ms"),
            func.max(windows.c.end_ms).label("end_ms"),
            func.min(windows.c.smoothed_efficiency).label("lowest_efficiency"),
            func.avg(windows.c.capacity_lost).label("capacity_lost"),
        )
        .where(_of(segment), windows.c.pigging_due)
        .group_by(windows.c.due_since_ms)
        .order_by("start_ms")
    )
    with store.reading() as connection:
        return [dict(row) for row in connection.execute(query).mappings()]


def unanswered_windows(store: Store, segment: str, span: Span) -> list[Unanswered]:
    """How many windows went unanswered for each reason and tag, commonest first."""
    query = (
        select(windows.c.quality, windows.c.tag, func.count(), func.max(windows.c.start_ms))
        .where(_within(segment, span), windows.c.quality != "ok")
        .group_by(windows.c.quality, windows.c.tag)
        .order_by(func.count().desc(), windows.c.quality, windows.c.tag)
    )
    with store.reading() as connection:
        return [Unanswered(*row) for row in connection.execute(query)]


def _of(segment: str) -> ColumnElement[bool]:
    return windows.c.segment_id == select(segments.c.id).filter_by(name=segment).scalar_subquery()


def _within(segment: str, span: Span) -> ColumnElement[bool]:
    return and_(_of(segment), windows.c.start_ms >= span.from_ms, windows.c.start_ms < span.to_ms)
