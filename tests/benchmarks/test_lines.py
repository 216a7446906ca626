import numpy as np
import pandas as pd
import pytest

from benchmarks import lines
from pigwatch.config import load_config


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "CELLS", 8)

    def write(name):
        lines.write_line(tmp_path, name, np.random.default_rng(5))
        names = ("readings.csv.gz", "truth.csv.gz")
        return [pd.read_csv(tmp_path / each, index_col=0, parse_dates=True) for each in names]

    return write


def test_every_rise_in_the_true_efficiency_is_marked_as_a_pig_run(write, tmp_path):
    readings, truth = write("gathering")

    gain = truth["efficiency"].shift(-2) - truth["efficiency"].shift(2)
    near_a_run = truth["pig_run"].rolling(9, center=True, min_periods=1).max() == 1
    assert truth["pig_run"].sum() >= 3
    assert (gain[truth["pig_run"] == 1] > 0.07).all()
    assert not (gain[~near_a_run] > 0).any()
    assert set(load_config(tmp_path / "pipelines.toml").tag_names) == set(readings)


def test_hours_with_a_stuck_instrument_or_none_are_not_called_measurable(write):
    readings, truth = write("bad-sensors")

    hours = readings.resample("1h")
    stuck_or_silent = (hours.nunique() <= 1).any(axis="columns")
    assert stuck_or_silent.sum() > 6 * 24
    assert not truth.loc[stuck_or_silent, "measurable"].any()
    assert truth["measurable"].mean() > 0.75
