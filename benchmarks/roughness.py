"""A window's answer without Pigwatch: the roughness at which pandapipes meets the outlet gauge."""

import math
import time

import numpy as np
import pandapipes
import pandas as pd
from pandapipes.properties.fluids import create_constant_property
from scipy.optimize import brentq

from benchmarks.fleet import hilly_line
from pigwatch.config.units import atmosphere_at
from pigwatch.demo.lines import Line

PIECES = 40
WINDOWS = 24

_LOG_ROUGHNESS_MM = (math.log(0.002), math.log(0.5))
_LOG_TOLERANCE = 1e-3  # about 0.0001 in E
_TEMPERATURE = 290.0


def time_pandapipes() -> tuple[float, float]:
    """Seconds and solves of the network for one window. The network is built once, untimed."""
    line, readings = hilly_line()
    net = _network(line)
    hours = readings.resample("1h").mean()
    means = pd.DataFrame(
        {role: line.unit(role).to_si(hours[tag]) for role, tag in line.tags.items()}
    )
    windows = means.iloc[:: len(means) // WINDOWS]
    _solve(net, line, windows.iloc[0])  # pandapipes compiles on first use
    started = time.perf_counter()
    solves = [_solve(net, line, window) for _, window in windows.iterrows()]
    return (time.perf_counter() - started) / len(windows), float(np.mean(solves))


def _network(line: Line) -> pandapipes.pandapipesNet:
    pipe = line.pipe
    heights = np.interp(np.linspace(0, pipe.length, PIECES + 1), pipe.distance, pipe.elevation)
    net = pandapipes.create_empty_network(fluid="hgas")
    create_constant_property(
        net, "density", line.gas.base_density(101_325, 273.15), warn_on_duplicates=False
    )
    ends = pandapipes.create_junctions(net, PIECES + 1, 70, _TEMPERATURE, height_m=heights)
    pandapipes.create_pipes_from_parameters(
        net,
        ends[:-1],
        ends[1:],
        pipe.length / PIECES / 1000,
        inner_diameter_mm=pipe.diameter[0] * 1000,
    )
    pandapipes.create_ext_grid(net, ends[0], p_bar=70, t_k=_TEMPERATURE)
    pandapipes.create_sink(net, ends[-1], mdot_kg_per_s=0.0)
    return net


def _solve(net: pandapipes.pandapipesNet, line: Line, window: pd.Series) -> int:
    inlet_air, outlet_air = (atmosphere_at(line.pipe.elevation[end]) for end in (0, -1))
    net.ext_grid["p_bar"] = (window.inlet_pressure - inlet_air) / 1e5
    net.sink["mdot_kg_per_s"] = (window.inlet_flow + window.outlet_flow) / 2

    def miss(log_roughness: float) -> float:
        net.pipe["k_mm"] = math.exp(log_roughness)
        pandapipes.pipeflow(net, friction_model="colebrook", max_iter_hyd=50)
        return net.res_junction["p_bar"].iloc[-1] - (window.outlet_pressure - outlet_air) / 1e5

    return brentq(miss, *_LOG_ROUGHNESS_MM, xtol=_LOG_TOLERANCE, full_output=True)[1].function_calls
