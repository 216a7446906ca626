"""A long report in pages. A cursor names the next row, so new results never shift a later page."""

import base64
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pigwatch.errors import PigwatchError
from pigwatch.reports.catalog import Selection, report_table
from pigwatch.reports.choices import Report
from pigwatch.reports.columns import Row
from pigwatch.store import Store
from pigwatch.store.history import ALL_TIME


def read_page(
    store: Store, report: Report, selection: Selection, limit: int, cursor: str | None
) -> tuple[list[Row], str | None]:
    """Up to `limit` rows, and the cursor for the rest if there are more."""
    name, time_ms = _decode(cursor) if cursor else ("", 0)
    remaining = [segment for segment in selection.segments if segment.name >= name]
    if report is Report.STATUS:
        # Urgency changes between requests, so pages go by name and are sorted within themselves.
        page = report_table(store, report, replace(selection, segments=remaining[:limit]))
        return list(page.rows), _encode(remaining[limit].name, 0) if remaining[limit:] else None

    def onward() -> Iterator[Row]:
        for segment in remaining:
            span = selection.span
            if segment.name == name:
                span = span._replace(from_ms=max(span.from_ms, time_ms))
            yield from report_table(
                store, report, Selection([segment], span, selection.period)
            ).rows

    rows = list(islice(onward(), limit + 1))
    if len(rows) <= limit:
        return rows, None
    following = rows.pop()
    key = "time_ms" if report is Report.PIG_RUNS else "start_ms"
    return rows, _encode(following["segment"], following[key])


def _encode(segment: str, time_ms: int) -> str:
    return base64.urlsafe_b64encode(f"{time_ms} {segment}".encode()).decode()


def _decode(cursor: str) -> tuple[str, int]:
    try:
        time_ms, segment = base64.urlsafe_b64decode(cursor).decode().split(" ", 1)
        return segment, min(int(time_ms), ALL_TIME.to_ms)
    except ValueError:
        raise PigwatchError("the cursor is not one that `next` gave") from None
