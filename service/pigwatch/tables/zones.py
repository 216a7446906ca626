"""From what a local clock showed to instants, through both of the year's clock changes."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from functools import lru_cache

import numpy as np

from pigwatch.tables.table import Floats, Integers, Mask
from pigwatch.tables.timestamps import Stamps
from pigwatch.times import DAY_MS, MINUTE_MS

# Clocks change on a quarter hour, so one look-up serves for all of it.
_QUARTER_MS = 15 * MINUTE_MS
_YEARS_MS = (-70 * 365 * DAY_MS, 7000 * 365 * DAY_MS)


@dataclass(frozen=True)
class Instants:
    """`ms` is NaN where the time is unreadable or skipped, and a repeated time's first pass."""

    ms: Floats
    is_skipped: Mask
    second_pass_after_ms: Floats

    @property
    def is_repeated(self) -> Mask:
        return self.second_pass_after_ms > 0


def to_instants(stamps: Stamps, zone: tzinfo) -> Instants:
    first, second = np.zeros((2, len(stamps.ms)))
    if (local := stamps.is_local & ~np.isnan(stamps.ms)).any():
        first[local], second[local] = _offsets(np.clip(stamps.ms[local], *_YEARS_MS), zone)
    is_skipped = first < second
    return Instants(np.where(is_skipped, np.nan, stamps.ms - first), is_skipped, first - second)


class RepeatedHours:
    """Tells the two passes of an autumn hour apart by the order of a file's rows.

    It is shown every row, keeps the few in such an hour, and decides when the file has ended:
    only then is it known whether the file runs forwards and whether the hour came twice.
    """

    def __init__(self) -> None:
        self._forward_steps = 0
        self._ordinary_rows = 0
        self._span = [np.inf, -np.inf]
        self._kept: list[Floats] = []

    def watch(self, instants: Instants, rows: Integers, series: Integers) -> None:
        """`series` tells apart rows that run on their own, such as each tag's in a long file."""
        repeated = instants.is_repeated
        if len(ms := instants.ms[~np.isnan(instants.ms)]):
            self._forward_steps += int(np.sign(np.diff(ms)).sum())
            self._span = [min(self._span[0], ms.min()), max(self._span[1], ms.max())]
        if repeated.any():
            ordinary = self._ordinary_rows + np.cumsum(~repeated & ~np.isnan(instants.ms))
            columns = (rows, series, instants.ms, instants.second_pass_after_ms, ordinary)
            self._kept.append(np.array([column[repeated] for column in columns]))
        self._ordinary_rows += len(ms) - int(repeated.sum())

    def decide(self, asked: Integers) -> tuple[Integers, Mask]:
        """For rows in a repeated hour: what to add to their time, and which are only assumed."""
        kept = np.hstack(self._kept)[:, :: -1 if self._forward_steps < 0 else 1]
        rows, series, ms, delay, ordinary_before = kept
        is_second, is_assumed = np.zeros((2, len(rows)), bool)
        for night in _groups(_nights(ms)):
            # In a file sorted by time, other tags' rows place a tag that seldom reports.
            is_by_time = np.ptp(ordinary_before[night]) == 0
            shared = _after_a_step_back(ms[night]) if is_by_time else None
            # A file that begins within the hour and goes on beyond it begins in the second pass.
            is_late = self._span[0] >= ms[night].min() and self._span[1] > ms[night].max()
            for own in _groups(series[night]):
                passes = _passes(ms[night[own]])
                if passes is None and shared is not None:
                    passes = shared[own]
                is_second[night[own]] = is_late if passes is None else passes
                is_assumed[night[own]] = passes is None
        order = np.argsort(rows)
        places = order[np.searchsorted(rows[order], asked)]
        return (delay * is_second)[places].astype(np.int64), is_assumed[places]


def _after_a_step_back(ms: Floats) -> Mask | None:
    steps_back = np.cumsum(np.diff(ms, prepend=ms[0]) < 0)
    return steps_back > 0 if steps_back[-1] == 1 else None


def _passes(ms: Floats) -> Mask | None:
    """Which times belong to the second pass, if their order shows it."""
    if (passes := _after_a_step_back(ms)) is not None:
        return passes
    # Hourly rows, or rows sorted by the local clock, show it by a time that comes again.
    is_again = np.ones(len(ms), bool)
    is_again[np.unique(ms, return_index=True)[1]] = False
    return is_again if is_again.any() else None


def _nights(ms: Floats) -> Floats:
    times = np.unique(ms)
    starts = times[np.diff(times, prepend=-np.inf) > DAY_MS]
    return starts[np.searchsorted(starts, ms, side="right") - 1]


def _groups(keys: Floats) -> list[Integers]:
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _offsets(clock_ms: Floats, zone: tzinfo) -> Floats:
    """The offsets before and after any change of the clock at each time."""
    days, places = np.unique(np.floor(clock_ms / DAY_MS), return_inverse=True)
    by_day = [(_offset(d * DAY_MS, 0, zone), _offset((d + 1) * DAY_MS, 1, zone)) for d in days]
    offsets = np.array(by_day).T[:, places]
    if (changing := offsets[0] != offsets[1]).any():
        quarters, places = np.unique(clock_ms[changing] // _QUARTER_MS, return_inverse=True)
        by_quarter = [[_offset(q * _QUARTER_MS, fold, zone) for q in quarters] for fold in (0, 1)]
        offsets[:, changing] = np.array(by_quarter)[:, places]
    return offsets


@lru_cache(maxsize=16_384)
def _offset(clock_ms: float, fold: int, zone: tzinfo) -> float:
    clock = datetime(1970, 1, 1, tzinfo=zone) + timedelta(milliseconds=clock_ms)
    return (clock.replace(fold=fold).utcoffset() or timedelta()) / timedelta(milliseconds=1)
