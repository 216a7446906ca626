"""From a table's rows to frames of readings, counting whatever is left out."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pigwatch.ingest.files.cells import Cells
from pigwatch.ingest.files.layout import Clock, Values
from pigwatch.ingest.files.units import TagUnits
from pigwatch.ingest.quality import are_good
from pigwatch.ingest.readings import readings_frame
from pigwatch.ingest.tags import NOT_CONFIGURED
from pigwatch.ingest.tally import Tally
from pigwatch.ingest.time_checks import UNREADABLE_TIME, impossible_times
from pigwatch.tables.errors import TableError, quoted
from pigwatch.tables.table import Batch, Column, Floats, Integers, Mask, cell_at
from pigwatch.tables.zones import RepeatedHours

BROKEN_ROW = "a row with "

_WINCC_EVENT = "$RT_"
_MOST_ROWS_COMPARED = 1000


class _Found(NamedTuple):
    """Readings of one clock, with the row that each came from."""

    row: Integers
    tag: Integers
    time_ms: Floats
    value: Floats
    good: Mask
    is_repeated: Mask

    @staticmethod
    def joined(parts: list["_Found"]) -> "_Found":
        return _Found(*map(np.concatenate, zip(*parts, strict=True)))

    def where(self, mask: Mask) -> "_Found":
        return self if mask.all() else _Found._make(array[mask] for array in self)


def read_frames(
    cells: Cells, units: TagUnits, tally: Tally, on_progress: Callable[[float], None]
) -> Iterator[pd.DataFrame]:
    readers = [_ClockReader(cells, clock, units, tally) for clock in cells.layout.clocks]

    def frames(parts: list[_Found]) -> Iterator[pd.DataFrame]:
        if parts := [part for part in parts if len(part.row)]:
            found = _Found.joined(parts)
            tags = cells.head.tags.categorical(found.tag)
            frame = readings_frame(tags, found.time_ms, found.value, found.good)
            tally.count(frame)
            yield frame

    for batch in cells.batches() if readers else []:
        for reason, rows in batch.broken_rows.items():
            tally.skip(BROKEN_ROW + reason, len(rows), f"row {rows[0]}")
        yield from frames([part for reader in readers for part in reader.read(batch)])
        on_progress(batch.share_read)
    yield from frames([part for reader in readers for part in reader.finish()])


class _ClockReader:
    """Holds back the readings of a repeated autumn hour until the table has ended."""

    def __init__(self, cells: Cells, clock: Clock, units: TagUnits, tally: Tally) -> None:
        self._cells, self._clock, self._units, self._tally = cells, clock, units, tally
        self._tags = cells.head.tags
        self._hours = RepeatedHours()
        self._held: list[_Found] = []

    def read(self, batch: Batch) -> Iterator[_Found]:
        times = self._cells.time_column(batch, self._clock)
        instants = self._cells.instants(batch, self._clock, times)
        faults = {why: rows for why, rows in impossible_times(instants).items() if rows.any()}
        if UNREADABLE_TIME in faults:
            self._refuse_another_header(batch, faults[UNREADABLE_TIME])
        series = np.zeros(len(batch.rows), np.int64)
        for values in self._clock.values:
            if values.tag_column is None:
                codes = self._codes_of_column(batch, values, ~np.isnan(instants.ms))
            else:
                codes = series = self._codes_by_row(batch, values, values.tag_column)
            kept = codes != NOT_CONFIGURED
            for reason, rows in faults.items():
                self._skip(reason, times, kept & rows)
                kept &= ~rows
            if kept.any():
                value, good = self._samples(batch, values, codes, kept)
                at = (batch.rows[kept], codes[kept], instants.ms[kept])
                found = _Found(*at, value, good, instants.is_repeated[kept])
                if found.is_repeated.any():
                    self._held.append(found.where(found.is_repeated))
                yield found.where(~found.is_repeated)
        self._hours.watch(instants, batch.rows, series)

    def finish(self) -> Iterator[_Found]:
        if not self._held:
            return
        found = _Found.joined(self._held)
        delay, is_assumed = self._hours.decide(found.row)
        if is_assumed.any():
            self._tally.note(
                f"{is_assumed.sum():,} readings (row {found.row[is_assumed].min()}) lie in the "
                "hour that repeats in autumn, and their order does not show in which pass: they "
                "may be an hour out"
            )
        yield found._replace(time_ms=found.time_ms + delay)

    def _codes_of_column(self, batch: Batch, values: Values, has_time: Mask) -> Integers:
        """The tag of each row of a column, or NOT_CONFIGURED where there is nothing to keep."""
        is_filled, code = batch.column(values.column).is_filled(), self._tags.code(values.name)
        if code == NOT_CONFIGURED:
            name = values.name or self._cells.head.label(values.column)
            self._tally.skip_unknown(name, int(is_filled.sum()))
        else:
            self._tally.empty += int((has_time & ~is_filled).sum())
            self._tally.note(self._units.check(self._tags.names[code], values.units))
        return np.where(is_filled, code, NOT_CONFIGURED)

    def _codes_by_row(self, batch: Batch, values: Values, tag_column: int) -> Integers:
        names, places = batch.column(tag_column).distinct()
        codes = np.array([self._tags.code(name) for name in names], np.int64)
        for place, count in enumerate(np.bincount(places, minlength=len(names)).tolist()):
            if (name := names[place]).startswith(_WINCC_EVENT):
                self._tally.skip("WinCC's own rows, which are no readings", count, quoted(name))
            elif not name:
                column = batch.column(values.column)
                self._skip("no tag", column, (places == place) & column.is_filled())
            elif codes[place] == NOT_CONFIGURED:
                self._tally.skip_unknown(name, count)
            else:
                self._tally.note(self._units.check(self._tags.names[codes[place]], values.units))
        return codes[places]

    def _samples(
        self, batch: Batch, values: Values, codes: Integers, kept: Mask
    ) -> tuple[Floats, Mask]:
        if values.unit_column is not None:
            texts, places = batch.column(values.unit_column).where(kept).distinct()
            for pair in np.unique(codes[kept] * len(texts) + places).tolist():
                code, place = divmod(pair, len(texts))
                if texts[place]:
                    self._tally.note(self._units.check(self._tags.names[code], (texts[place],)))
        numbers = self._cells.numbers.read(batch.column(values.column).where(kept))
        if not values.quality:
            return numbers, np.ones(len(numbers), bool)
        qualities = batch.column(values.quality.column).where(kept)
        return numbers, are_good(qualities, values.quality.dialect)

    def _skip(self, reason: str, column: Column, rows: Mask) -> None:
        if rows.any():
            row, cell = column.example(rows)
            self._tally.skip(reason, int(rows.sum()), f"row {row}: {quoted(cell)}")

    def _refuse_another_header(self, batch: Batch, timeless: Mask) -> None:
        """Exports joined end to end repeat their header. Under a different one, columns moved."""
        head, indexes = self._cells.head, sorted(self._clock.columns)
        is_wide = self._clock.values[0].tag_column is None
        columns = [batch.column(i).where(timeless).trimmed()[:_MOST_ROWS_COMPARED] for i in indexes]
        known = [[cell_at(row, i) for i in indexes] for row in head.rows[: head.rows_above]]
        names = set(head.header) - {""}
        rows = zip(*(column.fill_null("").to_pylist() for column in columns), strict=True)
        for number, row in zip(batch.rows[timeless], rows, strict=False):
            is_header = any(c in names or (is_wide and c in self._tags) for c in row)
            if is_header and list(row) not in known:
                raise TableError(
                    f"row {number} starts another table with other columns: "
                    "save each table as a file of its own"
                )
