"""CSV and JSON, a row at a time, so that any length of history fits in memory."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from datetime import tzinfo

from pigwatch.reports.columns import Plain, Table, record

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_lines(table: Table, zone: tzinfo) -> Iterator[str]:
    yield _csv_line(column.name for column in table.columns)
    for row in table.rows:
        yield _csv_line(column.plain(row, zone) for column in table.columns)


def json_lines(table: Table, zone: tzinfo) -> Iterator[str]:
    """One array, with an object on each line."""
    yield "["
    separator = "\n"
    for row in table.rows:
        yield separator + json.dumps(record(row, table.columns, zone), ensure_ascii=False)
        separator = ",\n"
    yield "\n]\n"


def _csv_line(cells: Iterable[Plain]) -> str:
    # The writer quotes a cell for a line break only if its own terminator has that character.
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(map(_never_a_formula, cells))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _never_a_formula(cell: Plain) -> Plain:
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell
