import pickle

import numpy as np
import pytest

from pigwatch.hydraulics import HydraulicsError, Pipe


def test_a_mirrored_pipe_runs_from_outlet_to_inlet():
    pipe = Pipe([500, 1500, 4500], [10, 50, 20], [0.5, 0.4], [1e-5, 2e-5])
    mirror = pickle.loads(pickle.dumps(pipe)).mirrored()
    assert mirror.distance.tolist() == [0, 3000, 4000]
    assert mirror.elevation.tolist() == [20, 50, 10]
    assert (mirror.diameter.tolist(), mirror.roughness.tolist()) == ([0.4, 0.5], [2e-5, 1e-5])


def test_points_that_differ_only_by_rounding_count_as_one():
    pipe = Pipe([0, 100, np.nextafter(100, 200), 1e5], [0, 5, 5, 0], [0.5, 0.5, 0.4], 2e-5)
    assert pipe.mirrored().diameter.tolist() == [0.4, 0.5]


def test_the_equivalent_diameter_is_that_of_pipes_in_series():
    pipe = Pipe([0, 30e3, 100e3], [0, 0, 0], [0.5, 0.7], 2e-5)
    assert 100 / pipe.equivalent_diameter**5 == pytest.approx(30 / 0.5**5 + 70 / 0.7**5)


def test_a_pipe_does_not_follow_changes_to_the_arrays_it_was_made_from():
    elevation = np.array([0.0, 100.0])
    pipe = Pipe([0, 1000], elevation, 0.5, 2e-5)
    elevation[1] = 0
    assert pipe.elevation[1] == 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1e3], [0, 0], -0.5, 2e-5), "diameter must be above zero, not -0.5"),
        (([0, 1e3], [0, 0], 0.5, -1), "roughness must be zero or more"),
        (([0, 1e3], [0, 0], 0.02, 0.02), "roughness fills the bore"),
        (([0, 1e3], [0, 0], "600 mm", 0), "diameter must be a number in SI units"),
        (([0, 1e3], [0, np.nan], 0.5, 0), "elevation must be a finite number"),
        (([0, 1e3, 1e3], [0, 0, 0], 0.5, 0), "1000 m follows 1000 m"),
        (([0, 12], [0, 300], 0.5, 0), "steeper than vertical"),
        (([0, 1e3], [0], 0.5, 0), "two points or more"),
        (([0, 1e3, 2e3], [0, 0, 0], [0.5, 0.5, 0.5], 0), "each of the 2 pieces"),
    ],
)
def test_an_impossible_pipe_is_refused_with_the_cause(arguments, message):
    with pytest.raises(HydraulicsError, match=message):
        Pipe(*arguments)
