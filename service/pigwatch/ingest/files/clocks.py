"""Which of a table's columns hold its times."""

import re
from datetime import tzinfo

from pigwatch.ingest.files import words
from pigwatch.ingest.files.head import Head
from pigwatch.ingest.files.layout import NoLayoutError
from pigwatch.ingest.files.words import Role
from pigwatch.tables import spellings
from pigwatch.tables.errors import quoted
from pigwatch.tables.numbers import is_number
from pigwatch.tables.spellings import DAY_ZERO, MIDNIGHT
from pigwatch.tables.timestamps import is_numeric_time, is_spelled_time

TimeColumns = tuple[int, ...]

_TIME_OF_DAY = re.compile(r"\d\d?:\d\d.*")


def find_time_columns(head: Head) -> list[TimeColumns]:
    """Each time column, or date column with its time column, from left to right."""
    named = [i for i in head.columns if any(map(words.suggests_time, head.titles(i)))]
    spelled = [i for i in head.columns if head.mostly(i, is_spelled_time)]
    spelled = [i for i in spelled if not _is_time_of_day(head, i)]
    dated = spelled or _numeric(head, named) or ([] if head.data else named[:1])
    if not dated:
        raise NoLayoutError(_why_none(head, named))
    # A column such as "Last calibrated" is no clock if another is named as one.
    likely = [i for i in dated if i in named or not head.header[i] or head.header[i] in head.tags]
    # A pair with no time in its first rows must not fall to its neighbour's clock.
    silent = [i for i in named if _is_plainly_named(head, i) and not _has_digits(head, i)]
    return [_with_time_of_day(head, i, named) for i in sorted({*(likely or dated), *silent})]


def stated_zone(head: Head, columns: TimeColumns) -> tzinfo | None:
    zones = (spellings.stated_zone(title) for column in columns for title in head.titles(column))
    return next(filter(None, zones), None)


def preferred(head: Head, candidates: list[TimeColumns]) -> TimeColumns:
    """Of several times for one row, the one that leaves the least doubt, or else the first."""

    def doubt(columns: TimeColumns) -> tuple[bool, ...]:
        cells = head.cells(columns[-1])
        has_offset = any(re.search(r":\d\d.*(Z|[-+]\d\d:?\d\d)$", cell) for cell in cells[:1])
        return (
            not _has_digits(head, columns[0]),
            not any(":" in cell or is_number(cell) for cell in cells),
            not any(Role.TIME.names(head.header[i]) for i in columns)
            and not stated_zone(head, columns),
            not has_offset and not stated_zone(head, columns),
        )

    return min(candidates, key=doubt)


def _numeric(head: Head, named: list[int]) -> list[int]:
    """A flow may be as large as an Excel day, so a number also needs a name or a place."""
    leading = [i for i in head.columns if i == 0 or not head.cells(i - 1)]
    for candidates in ([i for i in named if _is_plainly_named(head, i)], named, leading):
        if found := [i for i in candidates if head.mostly(i, is_numeric_time)]:
            return found
    return []


def _is_plainly_named(head: Head, column: int) -> bool:
    """As "Date" and "PT-101 Time" are, and "Runtime" is not."""
    last_words = (words.interpretations(title)[-1].role for title in head.titles(column))
    return any(map(Role.TIME.names, head.titles(column))) or Role.TIME in last_words


def _has_digits(head: Head, column: int) -> bool:
    return any(re.search(r"\d", cell) for cell in head.cells(column))


def _with_time_of_day(head: Head, column: int, named: list[int]) -> TimeColumns:
    if any(":" in re.sub(MIDNIGHT, "", cell) for cell in head.cells(column)):
        return (column,)
    if head.mostly(column, lambda cell: is_number(cell) and len(cell) not in (5, 8)):
        return (column,)
    beside = [i for i in (column + 1, column - 1) if i in head.columns]
    partners = [i for i in (*beside, *named) if _is_time_of_day(head, i)]
    # An hour given as a bare number is joined too: better unreadable than all at midnight.
    partners += [i for i in beside if Role.TIME.names(head.header[i]) and head.mostly(i, is_number)]
    return (column, *partners[:1])


def _is_time_of_day(head: Head, column: int) -> bool:
    return head.mostly(column, lambda c: bool(_TIME_OF_DAY.fullmatch(re.sub(DAY_ZERO, "", c))))


def _why_none(head: Head, named: list[int]) -> str:
    for column in named:
        if cells := head.cells(column):
            return (
                f"{quoted(cells[0])} in column {quoted(head.label(column))} is not a date and "
                "time that can be read; write them as 2026-03-01 14:30:00"
            )
    first = next((row for row in head.rows if any(row)), [])
    return f"no column holds dates and times; it starts with {quoted(', '.join(first))}"
