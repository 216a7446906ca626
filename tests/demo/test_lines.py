import numpy as np
import pandas as pd
import pytest

from pigwatch.config import load_config
from pigwatch.demo.lines import Historian
from pigwatch.demo.patterns import fouling
from pigwatch.times import DAY_MS
from tests.support.lines import simulate, write_fleet


def test_the_configuration_describes_the_pipe_and_turns_readings_back_into_the_truth(tmp_path):
    line = simulate("Nord № 1", bore_mm=[600, 500], offtake=(20, -9.0), noise=0, days=1)
    segment = line.segment(tmp_path)

    assert segment.pipe.length == 60e3
    assert segment.pipe.elevation.tolist() == [100, 420, 250]
    assert segment.pipe.diameter == pytest.approx([0.6, 0.5])
    assert "FT-150" in load_config(tmp_path / "pipelines.toml").tag_names
    for role in ("inlet_pressure", "outlet_flow", "outlet_temperature"):
        tag = segment.tags[role]
        true = line.truth.loc[line.readings.index, role].to_numpy()
        assert tag.to_si(line.readings[tag.name].to_numpy()) == pytest.approx(true, rel=6e-5)


def test_a_fleet_shares_one_configuration_and_one_file(tmp_path):
    east = simulate("east", days=1, tag_prefix="E.", settings='method = "profile"')
    west = simulate("west", days=1, tag_prefix="W.", meters=["outlet"])
    files = write_fleet(tmp_path, east, west)

    config = load_config(files.config)
    assert [each.method for each in config.segments.values()] == ["profile", "transient"]
    assert set(pd.read_csv(files.readings, index_col=0)) == set(config.tag_names)
    assert len(config.tag_names) == 11


def test_a_meter_scatters_by_its_noise_around_a_small_bias():
    error = simulate(days=10).readings["FT-201"] / simulate(days=10, noise=0).readings["FT-201"] - 1

    assert error.std() == pytest.approx(0.004, rel=0.1)
    assert abs(error.mean()) < 0.0028


def test_readings_do_not_depend_on_how_often_they_are_fetched():
    line = simulate(days=1).line
    historian = Historian(line, 0, seed=4)
    pieces = [historian.record(until).readings for until in (1, 2, 3_333_333, DAY_MS)]

    whole = Historian(line, 0, seed=4).record(DAY_MS).readings
    assert len(whole) == 288
    pd.testing.assert_frame_equal(pd.concat(pieces), whole, check_exact=True)


def test_a_pig_run_restores_the_efficiency_and_fouling_starts_again():
    efficiency = fouling(0.98, 0.002, pig_runs=[(40, 0.97)])

    assert efficiency(np.array([0, 39, 41, 60.0])) == pytest.approx([0.98, 0.902, 0.968, 0.93])
