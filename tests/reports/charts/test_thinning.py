import numpy as np

from pigwatch.reports.charts.thinning import thin

TIME = np.arange(100_000.0)


def test_a_short_series_is_left_whole():
    assert thin(TIME[:50], TIME[:50]).tolist() == list(range(50))


def test_a_long_series_keeps_its_ends_and_a_dip_or_peak_of_one_sample():
    values = np.random.default_rng(1).normal(0.95, 0.001, len(TIME))
    values[[12_345, 70_001]] = 0.80, 1.05
    kept = thin(TIME, values, buckets=100)
    assert len(kept) <= 202
    assert {0, 12_345, 70_001, 99_999} <= set(kept)


def test_a_long_gap_stays_a_gap():
    values = np.where((TIME > 40_000) & (TIME < 45_000), np.nan, 0.95)
    assert np.isnan(values[thin(TIME, values, buckets=100)]).any()


def test_uneven_times_with_empty_stretches_are_thinned_too():
    time = np.r_[TIME[:5000], 1e9 + TIME[:5000]]
    assert thin(time, time, buckets=100).tolist() == [0, 4999, 5000, 9999]
