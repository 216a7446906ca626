"""Times that no reading can have, whichever route it came by."""

import numpy as np

from pigwatch.tables.table import Mask
from pigwatch.tables.zones import Instants
from pigwatch.times import DAY_MS, now_ms

UNREADABLE_TIME = "no readable time"
SKIPPED_TIME = "a time that the clocks skipped in spring (is the time zone right?)"

# A day allows for a fast clock or a wrong zone without letting one reading run far ahead.
_FUTURE_MS = DAY_MS
# Systems write 1601, 1899 or 1970 where they have no time.
_START_OF_1990_MS = 631_152_000_000


def impossible_times(instants: Instants) -> dict[str, Mask]:
    """The rows to leave out, by reason. No row has two reasons."""
    return {
        UNREADABLE_TIME: np.isnan(instants.ms) & ~instants.is_skipped,
        SKIPPED_TIME: instants.is_skipped,
        "a time more than a day in the future": instants.ms > now_ms() + _FUTURE_MS,
        "a time before 1990": instants.ms < _START_OF_1990_MS,
    }
