"""What a report is made of: rows in SI, and columns that say what each value is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from enum import Enum, auto
from typing import Any

from pigwatch.times import from_ms

# Unknown is None.
Row = Mapping[str, Any]
Plain = str | int | float | None


class Kind(Enum):
    TEXT = auto()
    STATE = auto()
    TIME = auto()
    DATE = auto()  # a time of which people need only the day
    AGE = auto()
    FLAG = auto()
    COUNT = auto()
    NUMBER = auto()
    HOURS = auto()
    EFFICIENCY = auto()
    EFFICIENCY_CHANGE = auto()
    TREND = auto()
    FRICTION = auto()
    SHARE = auto()
    FLOW = auto()
    PRESSURE_DIFFERENCE = auto()
    POWER = auto()

    @property
    def is_instant(self) -> bool:
        return self in (Kind.TIME, Kind.DATE)

    @property
    def is_number(self) -> bool:
        return self not in (Kind.TEXT, Kind.STATE, Kind.FLAG, Kind.TIME, Kind.DATE)


@dataclass(frozen=True)
class Column:
    name: str  # public: programs depend on it
    kind: Kind
    heading: str | None = None  # only columns with a heading are shown to people
    stored_as: str | None = None

    @property
    def key(self) -> str:
        """Where a row keeps the value."""
        return self.stored_as or self.name

    @property
    def plain_type(self) -> type:
        if self.kind in (Kind.FLAG, Kind.COUNT, Kind.AGE):
            return int
        return float if self.kind.is_number else str

    def plain(self, row: Row, zone: tzinfo) -> Plain:
        """The value as programs get it."""
        value: Plain = row[self.key]
        if value is None or isinstance(value, str):
            return value
        if self.kind.is_instant:
            return iso_time(value, zone)
        return int(value) if self.plain_type is int else float(f"{value:.8g}")


@dataclass(frozen=True)
class Table:
    """A report's content. The rows may be a stream that can be read only once."""

    title: str
    columns: Sequence[Column]
    rows: Iterable[Row]

    @property
    def shown_columns(self) -> list[Column]:
        return [column for column in self.columns if column.heading]


def iso_time(time_ms: float, zone: tzinfo) -> str:
    return from_ms(time_ms, zone).isoformat(timespec="seconds")


def record(row: Row, columns: Sequence[Column], zone: tzinfo) -> dict[str, Plain]:
    return {column.name: column.plain(row, zone) for column in columns}
