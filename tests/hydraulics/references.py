"""What the hydraulics are tested against, sharing no code with them."""

import csv
from pathlib import Path

import numpy as np
import pyaga8
import pytest
from scipy.integrate import solve_ivp

from pigwatch.hydraulics import Gas

G = 9.80665
R_AIR = 287.05
LINE_GAS = {"methane": 92, "ethane": 4.5, "propane": 1, "nitrogen": 1.5, "carbon_dioxide": 1}

_PUBLISHED = Path(__file__).parents[3] / "shared" / "reference"


def published_rows(name):
    if not _PUBLISHED.is_dir():
        pytest.skip("reference data is absent")
    with (_PUBLISHED / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def textbook_gas(gas_constant, compressibility=1.0, viscosity=1.1e-5):
    return Gas.from_relative_density(
        R_AIR / gas_constant, compressibility=compressibility, viscosity=viscosity
    )


def gerg(percentages):
    """p, T → density, c_p and μ_JT, straight from the equation of state."""
    composition, equation = pyaga8.Composition(), pyaga8.Gerg2008()
    for name, share in percentages.items():
        setattr(composition, name, share / 100)
    equation.set_composition(composition)

    def state(pressure, temperature):
        equation.pressure, equation.temperature = pressure / 1e3, temperature
        equation.calc_density(0)
        equation.calc_properties()
        return equation.d * equation.mm, equation.cp / equation.mm * 1e3, equation.jt / 1e3

    return state


def integrate(pipe, percentages, pressure, temperature, mass_flow, friction_factors):
    """The outlet's pressure and temperature, and the line pack, by SciPy's adaptive integrator."""
    state = gerg(percentages)

    def slopes(_, y, sine, diameter, factor):
        p, t, _ = y
        area = np.pi / 4 * diameter**2
        flux = mass_flow / area
        density, heat_capacity, joule_thomson = state(p, t)
        volume_by_p = (1 / state(p + 100, t)[0] - 1 / state(p - 100, t)[0]) / 200
        volume_by_t = (1 / state(p, t + 0.01)[0] - 1 / state(p, t - 0.01)[0]) / 0.02
        loss = np.pi * diameter * pipe.heat_transfer * (t - pipe.ground_temperature) / mass_flow
        dp, dt = np.linalg.solve(
            [[1 + flux**2 * volume_by_p, flux**2 * volume_by_t], [-joule_thomson, 1]],
            [
                -density * G * sine - factor * flux**2 / (2 * diameter * density),
                -(G * sine + loss) / heat_capacity,
            ],
        )
        return dp, dt, density * area

    y, last_diameter = np.array([pressure, temperature, 0.0]), pipe.diameter[0]
    pieces = np.broadcast_arrays(
        np.diff(pipe.distance), np.diff(pipe.elevation), pipe.diameter, friction_factors
    )
    for length, rise, diameter, factor in zip(*pieces, strict=True):
        density, _, joule_thomson = state(y[0], y[1])
        bernoulli = 8 * mass_flow**2 / (np.pi**2 * density) * (last_diameter**-4 - diameter**-4)
        y += [bernoulli, joule_thomson * bernoulli, 0]
        piece = (rise / length, diameter, factor)
        y = solve_ivp(slopes, (0, length), y, "LSODA", args=piece, rtol=1e-9, atol=1e-6).y[:, -1]
        last_diameter = diameter
    return y
