"""Factors are from NIST SP 811: 1 psi = 6894.757 Pa, 1 ft³ = 0.02831685 m³, 1 kgf = 9.80665 N."""

import pytest
from fluids.atmosphere import ATMOSPHERE_1976

from pigwatch.config import units
from pigwatch.config.units import UnitError


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        ("64.5 km", "length", 64_500),
        ("24in", "length", 0.6096),
        ("2e-2 mm", "length", 2e-5),
        ("60 degF", "temperature", 288.7056),
        ("-5 °C", "temperature", 268.15),
        ("15 C", "temperature", 288.15),
        ("1 d", "duration", 86_400),
        ("0.011 cP", "viscosity", 1.1e-5),
        ("2 W/m²/K", "heat transfer", 2),
        ("1 Btu/h/ft2/degF", "heat transfer", 5.678263),
    ],
)
def test_quantities_come_out_in_si(text, kind, si):
    assert units.quantity(text, kind) == pytest.approx(si, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "pascals"),
    [
        ("barg", 10e5 + 1e5),
        ("bara", 10e5),
        ("bar(g)", 10e5 + 1e5),
        ("Paa", 10),
        ("kPaa", 10e3),
        ("MPag", 10e6 + 1e5),
        ("PSIG", 68_947.57 + 1e5),
        ("kgf/cm² abs", 980_665),
    ],
)
def test_ten_of_each_pressure_unit(name, pascals):
    assert units.pressure_unit(name, atmosphere=1e5).to_si(10.0) == pytest.approx(pascals)


@pytest.mark.parametrize("name", ["bar", "Pa", "kPa", "psi", "kgf/cm2"])
def test_a_pressure_that_is_neither_gauge_nor_absolute_is_refused(name):
    with pytest.raises(UnitError, match=f'"{name}g" or "{name}a"'):
        units.pressure_unit(name, 1e5)


@pytest.mark.parametrize(
    ("name", "per_day", "basis"),
    [
        ("kg/s", 86_400, "mass"),
        ("t/h", 24_000, "mass"),
        ("m³/h", 24, "base"),
        ("1000 m3/h", 24_000, "base"),
        ("e3m3/d", 1e3, "base"),
        ("1e4 m3/d", 1e4, "base"),
        ("Sm3/d", 1, "base"),
        ("MSm3/d", 1e6, "base"),
        ("MSCFD", 28.31685, "base"),
        ("MMSCFD", 28_316.85, "base"),
        ("Nm3/h", 24, "normal"),
    ],
)
def test_flow_units(name, per_day, basis):
    unit = units.flow_unit(name)
    assert (unit.amount / unit.seconds * 86_400, unit.basis) == (pytest.approx(per_day), basis)


def test_a_flow_that_could_be_thousands_or_millions_is_refused_with_both_spellings():
    with pytest.raises(UnitError, match=r"e3m3/d.*MSm3/d"):
        units.flow_unit("Mm3/d")


@pytest.mark.parametrize(
    ("text", "split"),
    [
        ("500 e3m3/d", (500, "e3m3/d")),
        ("5 1000 m3/h", (5, "1000 m3/h")),
        ("1e3 kg/s", (1e3, "kg/s")),
    ],
)
def test_a_number_is_told_from_a_unit_that_starts_with_one(text, split):
    assert units.split_quantity(text, "kg/s") == split


@pytest.mark.parametrize("text", [600, "600", "mm", "0,6 m", "600 kg", "600 (", "1e999 m"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(UnitError):
        units.quantity(text, "length")


@pytest.mark.parametrize("elevation", [0, 500, 3000])
def test_the_atmosphere_is_the_standard_one(elevation):
    assert units.atmosphere_at(elevation) == pytest.approx(ATMOSPHERE_1976(elevation).P, rel=3e-4)
