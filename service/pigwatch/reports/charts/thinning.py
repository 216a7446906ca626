"""Long series cut down to what a screen can show, without losing a dip, a peak or a gap."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

BUCKETS = 600


def thin(time_ms: Floats, values: Floats, buckets: int = BUCKETS) -> NDArray[np.intp]:
    """Which samples to draw: the ends, and the lowest and highest in each stretch of time.

    A stretch with nothing but NaN keeps one, which breaks the line there.
    """
    if len(values) <= 2 * buckets:
        return np.arange(len(values))
    bounds = np.linspace(time_ms[0], time_ms[-1], buckets, endpoint=False)
    starts = np.unique(np.searchsorted(time_ms, bounds))
    kept = {0, len(values) - 1}
    for start, stretch in zip(starts, np.split(values, starts[1:]), strict=True):
        if np.isnan(stretch).all():
            kept.add(start)
        else:
            kept.update((start + np.nanargmin(stretch), start + np.nanargmax(stretch)))
    return np.array(sorted(kept), dtype=np.intp)
