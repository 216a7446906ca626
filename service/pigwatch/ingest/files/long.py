"""The long layout: each row is one reading and names its tag."""

from pigwatch.config.files import Dialect
from pigwatch.ingest.files import clocks, words
from pigwatch.ingest.files.clocks import TimeColumns
from pigwatch.ingest.files.head import Head
from pigwatch.ingest.files.layout import Clock, Layout, Quality, Values
from pigwatch.ingest.files.words import Role
from pigwatch.tables.errors import TableError, quoted
from pigwatch.tables.numbers import is_number

_AVEVA_HEADER = {"datetime", "tagname", "quality"}
_AVEVA_CODES = {"0", "1", "16", "133"}


def long_layout(head: Head, times: list[TimeColumns], setting: Dialect | None) -> Layout | None:
    free = [i for i in head.columns if not any(i in columns for columns in times)]
    if (tag := _tag_column(head, free)) is None:
        return None
    free.remove(tag)
    names = [name if i in free else "" for i, name in enumerate(head.header)]
    quality = _quality(head, names, free, setting)
    value = _value_column(head, names, [i for i in free if not quality or i != quality.column])
    units = (words.unit_in(head.header[value]), *head.beside_header(value))
    values = Values(value, "", tag, quality, tuple(filter(None, units)), Role.UNIT.best(names))
    time = clocks.preferred(head, times)
    squeezed = list(map(words.squeezed, head.header))
    wincc = squeezed.index("timems") if {"timems", "timestring"} <= set(squeezed) else None
    clock = Clock(time, [values], clocks.stated_zone(head, time), wincc)
    return Layout("long" if wincc is None else "WinCC log", [clock])


def _tag_column(head: Head, free: list[int]) -> int | None:
    names = [name if i in free else "" for i, name in enumerate(head.header)]
    is_named = Role.VALUE.best(names) is not None
    if any(way.name in head.tags for name in names for way in words.interpretations(name)):
        return None
    # Numbered tags are sought only under a tag's heading, as any value might equal one.
    candidates = [i for i in free if Role.TAG.names(names[i]) or not head.mostly(i, is_number)]
    found = {i: sum(cell in head.tags for cell in head.cells(i)) for i in candidates}
    if any(found.values()):
        return max(found, key=found.__getitem__)
    return Role.TAG.best(names) if is_named else None


def _value_column(head: Head, names: list[str], free: list[int]) -> int:
    if (named := Role.VALUE.best(names)) is not None:
        return named
    numeric = [i for i in free if head.mostly(i, is_number)] or free
    if len(numeric) == 1:
        return numeric[0]
    listed = ", ".join(quoted(head.label(i)) for i in numeric[:8]) or "no column"
    raise TableError(
        f"the values could be in {listed}: give the file a header such as tag,time,value,quality"
    )


def _quality(
    head: Head, names: list[str], free: list[int], setting: Dialect | None
) -> Quality | None:
    if (column := Role.QUALITY.best(names)) is None:
        unnamed = (i for i in free if not head.mostly(i, is_number) and head.holds_qualities(i))
        return next((Quality(i, setting) for i in unnamed if not head.has_header), None)
    is_aveva = set(map(words.squeezed, head.header)) >= _AVEVA_HEADER
    usual: Dialect | None = (
        "aveva" if is_aveva and set(head.cells(column)) <= _AVEVA_CODES else None
    )
    return Quality(column, words.dialect_of(names[column]) or setting or usual)
