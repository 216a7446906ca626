import pytest

from pigwatch.reports.columns import Kind
from pigwatch.reports.display import Display
from tests.support.histories import at, configure


@pytest.mark.parametrize(
    ("kind", "si", "shown"),
    [
        (Kind.PRESSURE_DIFFERENCE, 1e5, "14.5 psi"),  # a difference owes nothing to the atmosphere
        (Kind.POWER, 1e6, "1341 hp"),
        (Kind.FLOW, 80.0, "288 t/h"),
        (Kind.SHARE, 0.1234, "12.3 %"),
        (Kind.SHARE, -0.0001, "0.0 %"),
        (Kind.TREND, -0.001, "-0.0070/week"),
        (Kind.AGE, 3 * 86_400, "3 d"),
        (Kind.EFFICIENCY, None, "–"),
    ],
)
def test_values_are_shown_in_the_units_of_the_segments_tags(tmp_path, kind, si, shown):
    segment = configure(tmp_path, "north", pressure="psig").segment("north")
    assert Display(segment).show(kind, si) == shown


def test_the_hour_that_repeats_in_autumn_is_told_apart(tmp_path):
    display = Display(
        configure(tmp_path, "north", top='timezone = "Europe/Warsaw"').segment("north")
    )
    assert [display.time(at(f"2025-10-26T0{hour}:00")) for hour in range(3)] == [
        "2025-10-26 02:00 CEST",
        "2025-10-26 02:00 CET",
        "2025-10-26 03:00",
    ]
