"""A log of pig runs: segment, time and perhaps a note."""

from pathlib import Path
from typing import NamedTuple

from pigwatch.config import Config
from pigwatch.config.mistakes import suggestion
from pigwatch.ingest.files import words
from pigwatch.ingest.files.export import FileOptions
from pigwatch.ingest.files.words import Role
from pigwatch.ingest.tags import NOT_CONFIGURED, TagIndex
from pigwatch.tables import SmallTable, TableError, read_small_table
from pigwatch.tables.errors import quoted
from pigwatch.tables.timestamps import is_spelled_time


class LoggedRun(NamedTuple):
    row: int
    segment: str
    time_ms: int
    note: str


def read_pig_runs(path: Path, config: Config, options: FileOptions) -> list[LoggedRun]:
    """Every run in the file. One that cannot be read is an error: such a log is short."""
    settings = options.settings or config.files
    table = read_small_table(
        path,
        _is_header,
        "a segment and a time",
        encoding=settings.encoding,
        sheet=options.sheet,
        words=[*config.segments, *words.ALL_WORDS],
    )
    zone = settings.timezone or config.timezone
    times = table.times(_time_columns(table), zone, settings.date_order)
    note = Role.NOTE.best(table.header)
    notes = [""] * len(times) if note is None else table.texts(note)
    return list(map(LoggedRun, table.rows, _segments(table, config), times, notes))


def _is_header(row: list[str]) -> bool:
    return Role.SEGMENT.best(row) is not None and any(map(words.suggests_time, row))


def _time_columns(table: SmallTable) -> list[int]:
    named = [i for i, name in enumerate(table.header) if words.suggests_time(name)]
    dates = [i for i in named if any(map(is_spelled_time, table.texts(i)))] or named
    if any(":" in text.removesuffix(" 00:00:00") for text in table.texts(dates[0])):
        return dates[:1]
    return dates[:1] + [i for i in named if i not in dates and any(table.texts(i))][:1]


def _segments(table: SmallTable, config: Config) -> list[str]:
    index = TagIndex(config.segments)
    names = table.texts(Role.SEGMENT.best(table.header) or 0)
    for row, name in zip(table.rows, names, strict=True):
        if index.code(name) == NOT_CONFIGURED:
            hint = suggestion(name, config.segments)
            raise TableError(f"row {row}: no segment is named {quoted(name)}; {hint}")
    return [index.names[index.code(name)] for name in names]
