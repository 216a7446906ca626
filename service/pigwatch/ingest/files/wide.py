"""Layouts whose header names the tags: wide on one clock, pairs each on their own."""

from collections import defaultdict
from dataclasses import replace

from pigwatch.config.files import Dialect
from pigwatch.ingest.files import clocks, words
from pigwatch.ingest.files.clocks import TimeColumns
from pigwatch.ingest.files.head import Head
from pigwatch.ingest.files.layout import Clock, Layout, NoLayoutError, Quality, Values
from pigwatch.ingest.files.words import Label, Role
from pigwatch.ingest.tags import loosely
from pigwatch.tables.errors import TableError, quoted
from pigwatch.tables.numbers import is_number


def wide_layout(
    head: Head, times: list[TimeColumns], setting: Dialect | None, tag: str | None
) -> Layout:
    """`tag` is the user's name for a table's only column of values."""
    found = []
    for time, columns in _columns_by_clock(head, times).items():
        labels = {column: _label(head, column, time, len(columns)) for column in columns}
        if values := _values(head, labels, setting):
            found.append(Clock(time, values, clocks.stated_zone(head, time)))
    layout = Layout("pairs" if len(found) > 1 else "wide", found)
    if tag is not None:
        return _named(head, layout, tag)
    if not layout.values:
        raise NoLayoutError("it has times but no column of values")
    _refuse_a_doubtful_clock(head, found)
    if not any(values.name for values in layout.values):
        raise TableError("nothing in it names a tag: add a header, or name the tag with --tag")
    for clock in found:
        _refuse_rivals(head, clock)
    return layout


def _columns_by_clock(head: Head, times: list[TimeColumns]) -> dict[TimeColumns, list[int]]:
    """Values follow their time column, unless the table runs from right to left."""
    clock_at = {column: time for time in times for column in time}
    used = [i for i in head.columns if i in clock_at or head.header[i] or head.cells(i)]
    if used[0] not in clock_at and used[-1] in clock_at:
        used.reverse()
    groups: list[tuple[list[TimeColumns], list[int]]] = [([], [])]
    for column in used:
        if column not in clock_at:
            groups[-1][1].append(column)
        elif all(groups[-1]):
            groups.append(([clock_at[column]], []))
        else:
            groups[-1][0].append(clock_at[column])
    by_clock: dict[TimeColumns, list[int]] = defaultdict(list)
    for rivals, columns in groups:
        by_clock[clocks.preferred(head, sorted(rivals))] += sorted(columns)
    return by_clock


def _label(head: Head, column: int, time: TimeColumns, neighbours: int) -> Label:
    """A column's tag, which is "" if nothing names it, and whether it holds the tag's quality."""
    title = head.header[column]
    own = _tag_in(head, title)
    if own and own.role is not Role.TIME:
        return own
    if _is_quality(head, column):
        return Label("", Role.QUALITY, "")
    if title and not Role.VALUE.names(title):
        ways = words.interpretations(title)
        own = ways[-1] if ways[-1].role in (Role.VALUE, Role.QUALITY) else ways[0]
        return _longer_name(head, own, time) if own.role is Role.VALUE else own
    shared = _tag_in(head, head.header[time[0]])
    if shared and (title or abs(column - time[-1]) == 1):
        return Label(shared.name, None, shared.unit or words.unit_in(title))
    names = (head.above_header(column), head.above_header(time[0]), head.header[time[0]])
    others = (name for name in names if name and not words.suggests_time(name))
    return Label(next(others, "") if neighbours <= 2 else title, None, words.unit_in(title))


def _tag_in(head: Head, title: str) -> Label | None:
    return next((way for way in words.interpretations(title) if way.name in head.tags), None)


def _longer_name(head: Head, label: Label, time: TimeColumns) -> Label:
    """WinCC may name a trend more fully over its times: "PT1 Inlet Time", "PT1 ValueY"."""
    shared = _tag_in(head, head.header[time[0]])
    is_longer = shared and shared.name.startswith(f"{label.name} ")
    return label._replace(name=shared.name) if shared and is_longer else label


def _is_quality(head: Head, column: int) -> bool:
    titles = [title for title in head.titles(column) if Role.QUALITY.names(title)]
    if any(words.dialect_of(title) or "qual" in words.squeezed(title) for title in titles):
        return True
    # "Status" may be a valve's and "Q" a flow.
    is_open = bool(titles) or not head.titles(column)
    return (
        is_open
        and head.holds_qualities(column)
        and (not head.mostly(column, is_number) or set(head.cells(column)) <= {"0", "64", "192"})
    )


def _values(head: Head, labels: dict[int, Label], setting: Dialect | None) -> list[Values]:
    qualities = {i: label for i, label in labels.items() if label.role is Role.QUALITY}
    by_name = {loosely(label.name): i for i, label in qualities.items() if label.name}
    unnamed = [i for i, label in qualities.items() if not label.name]
    is_for_all = len(unnamed) == 1 and unnamed[0] in (min(labels), max(labels))
    found = []
    for column, label in labels.items():
        if column in qualities:
            continue
        beside = unnamed[0] if is_for_all else column + 1 if column + 1 in unnamed else None
        judge = by_name.get(loosely(label.name), beside)
        units = (label.unit, *(c for c in head.beside_header(column) if not Role.VALUE.names(c)))
        quality = None if judge is None else _quality(head, judge, setting)
        found.append(Values(column, label.name, None, quality, tuple(filter(None, units))))
    return found


def _quality(head: Head, column: int, setting: Dialect | None) -> Quality:
    return Quality(column, next(filter(None, map(words.dialect_of, head.titles(column))), setting))


def _named(head: Head, layout: Layout, tag: str) -> Layout:
    if len(layout.values) != 1:
        raise TableError(f"--tag names one column of values, but it has {len(layout.values)}")
    (clock,), (values,) = layout.clocks, layout.values
    if values.name in head.tags and head.tags.code(values.name) != head.tags.code(tag):
        raise TableError(f"its header names {quoted(values.name)}, but --tag names {quoted(tag)}")
    return Layout("time and value", [replace(clock, values=[replace(values, name=tag)])])


def _refuse_a_doubtful_clock(head: Head, found: list[Clock]) -> None:
    """Amid a wide table, a column such as "Update time" may or may not start another one."""
    if all(len(clock.values) == 1 for clock in found):
        return
    first = head.header[found[0].time_columns[0]]
    for clock in found[1:]:
        column = min(clock.time_columns)
        title = head.header[column]
        last_word = words.interpretations(title)[-1]
        starts_a_table = (
            not title
            or not head.header[column - 1]
            or loosely(title).startswith(loosely(first))
            or _tag_in(head, title)
            or last_word.name == clock.values[0].name
        )
        if not starts_a_table and any(values.name in head.tags for values in clock.values):
            raise TableError(
                f"the columns after {quoted(title)} could take their time from it or from "
                f"{quoted(first)}: remove it, or put an empty column before it if it is theirs"
            )


def _refuse_rivals(head: Head, clock: Clock) -> None:
    first_column: dict[int, int] = {}
    for values in clock.values:
        if values.name in head.tags:
            first = first_column.setdefault(head.tags.code(values.name), values.column)
            if first != values.column and head.cells(first) != head.cells(values.column):
                raise TableError(
                    f"columns {first + 1} and {values.column + 1} both name {quoted(values.name)} "
                    "but differ: remove or rename one"
                )
