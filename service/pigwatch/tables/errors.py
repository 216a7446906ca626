"""Why a file cannot be read, and the limits that no real export reaches."""

from pigwatch.errors import PigwatchError

FORMATS_READ = "the formats read are CSV, TSV, xlsx and Parquet"

MEGABYTE = 1_000_000

MAX_UNPACKED_BYTES = 50_000 * MEGABYTE
# Exports pack about 5 to 1. The ratio stops a small file from costing hours.
MAX_PACKING_RATIO = 200
PACKING_RATIO_APPLIES_FROM = 100 * MEGABYTE
MAX_LINE_BYTES = 2 * MEGABYTE
MAX_COLUMNS = 20_000
# A sheet, unlike the other formats, is held in memory whole.
MAX_WORKBOOK_BYTES = 1000 * MEGABYTE
MAX_SHEET_CELLS = 20_000_000


class TableError(PigwatchError):
    """A file that cannot be read, or could be read in two ways."""


class TooLargeError(TableError):
    """A file beyond one of the limits."""


def check_columns(count: int) -> None:
    if count > MAX_COLUMNS:
        raise TooLargeError(f"it has {count:,} columns, and the limit is {MAX_COLUMNS:,}")


def check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeError(f"it unpacks to more than the limit of {limit // MEGABYTE:,} MB")


def option_hint(key: str, *choices: str) -> str:
    """Name the setting that settles a doubt, as a flag and as a key of the configuration."""
    *others, last = choices
    listed = f"{', '.join(others)} or {last}" if others else last
    return f"say which with --{key.replace('_', '-')} {listed} (or `{key}` under [import])"


def quoted(cell: object) -> str:
    """A cell as it can safely stand in a one-line message."""
    text = "".join(c if c.isprintable() else " " for c in str("" if cell is None else cell)[:61])
    return f'"{text[:60]}…"' if len(text) > 60 else f'"{text}"'
