"""The one shape in which readings from every route reach the store.

| Column  | Type        | Meaning                                       |
|---------|-------------|-----------------------------------------------|
| tag     | categorical | as the configuration spells it                |
| time_ms | int64       |                                               |
| value   | float64     | in the tag's own unit; NaN if it is no number |
| good    | bool        | false for a bad sample, which is stored too   |
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def readings_frame(
    tags: Sequence[str] | pd.Categorical,
    time_ms: ArrayLike,
    value: ArrayLike,
    good: ArrayLike = True,
) -> pd.DataFrame:
    """A frame of readings. Whatever is not a finite number is a bad sample."""
    values = np.asarray(value, np.float64)
    is_number = np.isfinite(values)
    columns = {
        "tag": tags if isinstance(tags, pd.Categorical) else pd.Categorical(list(tags)),
        "time_ms": np.asarray(time_ms, np.int64),
        "value": np.where(is_number, values, np.nan),
        "good": is_number & np.asarray(good, bool),
    }
    return pd.DataFrame(columns, copy=False)
