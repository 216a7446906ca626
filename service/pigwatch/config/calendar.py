"""The operator's gas day, and the windows that divide it."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from pigwatch.times import DAY_MS, from_ms, to_ms

# Short windows keep one phase all year, so that none is cut short by a clock change.
_PHASE_DAY = date(2025, 1, 1)


@dataclass(frozen=True)
class Calendar:
    timezone: ZoneInfo
    gas_day_start: time = time(0)

    def day_start_ms(self, day: date) -> int:
        return to_ms(datetime.combine(day, self.gas_day_start, self.timezone))

    def gas_day(self, time_ms: int) -> date:
        day = from_ms(time_ms, self.timezone).date()
        return day if time_ms >= self.day_start_ms(day) else day - timedelta(days=1)

    def window_edges(self, window_ms: int, start_ms: int, end_ms: int) -> NDArray[np.int64]:
        """The boundaries of the windows that cover [start_ms, end_ms)."""
        if window_ms == DAY_MS:
            first = self.gas_day(start_ms)
            count = max((self.gas_day(end_ms - 1) - first).days + 1, 0)
            days = (first + timedelta(days=n) for n in range(count + 1))
            return np.array([self.day_start_ms(day) for day in days], dtype=np.int64)
        first_ms = start_ms - (start_ms - self.day_start_ms(_PHASE_DAY)) % window_ms
        return np.arange(first_ms, max(end_ms, first_ms) + window_ms, window_ms, dtype=np.int64)
