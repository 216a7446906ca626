"""The reports by name, and what a user may ask of them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from pigwatch.config import Config, Segment
from pigwatch.errors import PigwatchError
from pigwatch.reports import due_periods, pig_runs, status, summary, windows
from pigwatch.reports.choices import Period, Report
from pigwatch.reports.columns import Column, Row, Table
from pigwatch.store import Store
from pigwatch.store.history import ALL_TIME, Span, windows_extent
from pigwatch.tables import parse_time

RECENT_WINDOWS = 24

COLUMNS: dict[Report, Sequence[Column]] = {
    Report.STATUS: status.COLUMNS,
    Report.WINDOWS: windows.COLUMNS,
    Report.SUMMARY: summary.COLUMNS,
    Report.PIG_RUNS: pig_runs.COLUMNS,
    Report.DUE_PERIODS: due_periods.COLUMNS,
}


@dataclass(frozen=True)
class Selection:
    segments: Sequence[Segment]  # in order of name
    span: Span = ALL_TIME
    period: Period = Period.DAY

    @classmethod
    def parse(
        cls,
        config: Config,
        names: Iterable[str] = (),
        start: str | None = None,
        end: str | None = None,
        period: Period = Period.DAY,
    ) -> Self:
        """From what a user typed. No names mean every segment, and no times all history."""
        span = Span(
            _instant(start, config) if start else ALL_TIME.from_ms,
            _instant(end, config) if end else ALL_TIME.to_ms,
        )
        if span.from_ms >= span.to_ms:
            raise PigwatchError(f'the range is empty: its end "{end}" must come after "{start}"')
        return cls(
            [config.segment(name) for name in sorted({*names} or config.segments)], span, period
        )


def report_table(store: Store, report: Report, selection: Selection) -> Table:
    return Table(report.heading, COLUMNS[report], _rows(store, report, selection))


def readable_table(store: Store, report: Report, selection: Selection) -> Table:
    """The same, but a person who gives no range gets only the latest windows."""
    if report is not Report.WINDOWS or selection.span != ALL_TIME:
        return report_table(store, report, selection)
    rows = (row for segment in selection.segments for row in _recent_windows(store, segment))
    return Table(f"Latest {RECENT_WINDOWS} windows", COLUMNS[report], rows)


def _rows(store: Store, report: Report, selection: Selection) -> Iterator[Row]:
    if report is Report.STATUS:
        yield from status.rows(store, selection.segments, selection.span.to_ms)
    for segment in selection.segments:
        match report:
            case Report.WINDOWS:
                yield from windows.rows(store, segment, selection.span)
            case Report.SUMMARY:
                yield from summary.rows(store, segment, selection.span, selection.period)
            case Report.PIG_RUNS:
                yield from pig_runs.rows(store, segment, selection.span)
            case Report.DUE_PERIODS:
                yield from due_periods.rows(store, segment, selection.span)


def _recent_windows(store: Store, segment: Segment) -> Iterator[Row]:
    if extent := windows_extent(store, segment.name):
        # Half a window more, since a gas day may have 25 hours.
        reach_ms = RECENT_WINDOWS * segment.window_ms + segment.window_ms // 2
        yield from windows.rows(store, segment, Span(from_ms=extent.to_ms - reach_ms))


def _instant(text: str, config: Config) -> int:
    """A bare date means the start of that gas day."""
    if not re.fullmatch(r"[12]\d{3}-\d\d-\d\d", text):
        return parse_time(text, config.timezone)
    try:
        return config.calendar.day_start_ms(date.fromisoformat(text))
    except ValueError:
        raise PigwatchError(f'"{text}" is not a date in the calendar') from None
