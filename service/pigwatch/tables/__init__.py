"""A tolerant reader of tables: from bytes to cells, numbers and times. It knows no tags."""

from pigwatch.tables.errors import TableError, TooLargeError
from pigwatch.tables.small import SmallTable, parse_time, read_small_table

__all__ = ["SmallTable", "TableError", "TooLargeError", "parse_time", "read_small_table"]
