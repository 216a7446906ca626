"""Where a table keeps its readings. Every layout is one or more clocks, each with its values."""

from dataclasses import dataclass
from datetime import tzinfo

from pigwatch.config.files import Dialect
from pigwatch.tables.errors import TableError


class NoLayoutError(TableError):
    """A table that holds no readings in any known layout, such as a workbook's cover sheet."""


@dataclass(frozen=True)
class Quality:
    column: int
    dialect: Dialect | None


@dataclass(frozen=True)
class Values:
    """A column of values: one tag's, or those of the tags that `tag_column` names row by row."""

    column: int
    name: str = ""
    tag_column: int | None = None
    quality: Quality | None = None
    units: tuple[str, ...] = ()  # what the header says of it that may be a unit
    unit_column: int | None = None

    @property
    def columns(self) -> set[int]:
        quality = self.quality.column if self.quality else None
        return {
            i for i in (self.column, self.tag_column, quality, self.unit_column) if i is not None
        }


@dataclass(frozen=True)
class Clock:
    """A time column, or a date and a time column, and the values read at those times."""

    time_columns: tuple[int, ...]
    values: list[Values]
    stated_zone: tzinfo | None = None
    wincc_column: int | None = None  # Time_ms, which settles the order of day and month

    @property
    def columns(self) -> set[int]:
        own = {i for i in (*self.time_columns, self.wincc_column) if i is not None}
        return own.union(*(values.columns for values in self.values))


@dataclass(frozen=True)
class Layout:
    kind: str
    clocks: list[Clock]

    @property
    def columns(self) -> list[int]:
        return sorted(set().union(*(clock.columns for clock in self.clocks)))

    @property
    def values(self) -> list[Values]:
        return [values for clock in self.clocks for values in clock.values]
