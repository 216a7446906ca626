import warnings

import pytest

from pigwatch.hydraulics import RangeWarning


@pytest.fixture(autouse=True)
def only_range_warnings_are_allowed():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", RangeWarning)
        yield
