"""Along the line: the terrain and its low points, and the gas as it was last measured."""

import numpy as np
from numpy.typing import NDArray

from pigwatch import hydraulics
from pigwatch.config import Segment
from pigwatch.config.units import Unit
from pigwatch.hydraulics import HydraulicsError, Pipe, Profile
from pigwatch.reports.charts import figure as style
from pigwatch.reports.charts.figure import Figure, Trace, numbers
from pigwatch.reports.charts.thinning import Floats, thin
from pigwatch.reports.display import unit_label
from pigwatch.store.status import Window

MOST_LOW_POINTS = 10
# A dip of less than this many metres, or this share of the relief, is only a ripple.
_SHALLOWEST_DIP, _SHALLOWEST_SHARE = 2.0, 0.03


def low_points(pipe: Pipe) -> NDArray[np.intp]:
    """The points at the bottom of the deepest dips, where liquid gathers. Inlet first."""
    from scipy.signal import find_peaks  # slow to load, and only this page needs it

    depth = max(_SHALLOWEST_DIP, _SHALLOWEST_SHARE * float(np.ptp(pipe.elevation)))
    bottoms, found = find_peaks(-pipe.elevation, prominence=depth)
    return np.sort(bottoms[np.argsort(-found["prominences"])[:MOST_LOW_POINTS]])


def steady_profile(segment: Segment, window: Window) -> Profile | None:
    """The steady state through an answered window's mean pressures and flow, if there is one."""
    if not window:
        return None
    pipe, gas = segment.pipe, segment.gas
    ends = {
        "inlet_pressure": window["inlet_pressure"],
        "mass_flow": window["mass_flow"],
        "inlet_temperature": window["inlet_temperature"] or pipe.ground_temperature,
        "outlet_temperature": window["outlet_temperature"],
    }
    if window["mass_flow"] < 0:
        ends["outlet_temperature"] = window["outlet_temperature"] or pipe.ground_temperature
    try:
        fit = hydraulics.efficiency(pipe, gas, outlet_pressure=window["outlet_pressure"], **ends)
        return hydraulics.profile(pipe, gas, efficiency=float(fit.efficiency), **ends)
    except HydraulicsError:
        return None


def line_figure(segment: Segment, profile: Profile | None) -> Figure:
    units = segment.units
    traces = _terrain(segment)
    titles = [unit_label(units.elevation)]
    if profile:
        pressure = _shown_pressure(segment, profile)
        velocity = units.velocity.from_si(np.abs(profile.velocity))
        traces += [
            _curve(segment, "Pressure", profile.distance, pressure, style.SERIES) | {"yaxis": "y3"},
            _curve(segment, "Velocity", profile.distance, velocity, style.THIRD) | {"yaxis": "y2"},
        ]
        titles += [unit_label(units.velocity), unit_label(units.inlet_pressure)]
    x_axis = {
        "title": {"text": style.label(f"{units.distance.name} from the inlet"), "standoff": 6},
        **style.extent(0, units.distance.from_si(segment.pipe.length)),
        "hoverformat": ".1f",
    }
    y_axes = style.stacked_axes(titles)
    y_axes["yaxis"] |= style.extent(*_height_range(segment))
    return style.figure(traces, x_axis, hoversubplots="axis", **y_axes)


def _height_range(segment: Segment) -> list[float]:
    """With room for the ground beneath, and enough for a level line to look level."""
    height = segment.units.elevation.from_si(segment.pipe.elevation)
    margin = max(np.ptp(height) / 8, 10)
    return [float(height.min() - margin), float(height.max() + margin)]


def _terrain(segment: Segment) -> list[Trace]:
    pipe = segment.pipe
    height = segment.units.elevation.from_si(pipe.elevation)
    floor = np.full(2, _height_range(segment)[0])
    lows = low_points(pipe)
    return [
        _curve(segment, "", pipe.distance[[0, -1]], floor, "rgba(0,0,0,0)")
        | {"showlegend": False, "hoverinfo": "skip"},
        _curve(segment, "Terrain", pipe.distance, height, style.MUTED)
        | {"fill": "tonexty", "fillcolor": "var(--ground)"},
        _curve(segment, "Low point", pipe.distance[lows], height[lows], style.SECOND)
        | {"mode": "markers", "marker": {"color": style.SECOND, "size": 10}},
    ]


def _shown_pressure(segment: Segment, profile: Profile) -> Floats:
    """A gauge pressure's atmosphere passes from the inlet's to the outlet's, so both ends agree."""
    inlet, outlet = segment.units.inlet_pressure, segment.units.outlet_pressure
    atmosphere = np.interp(
        profile.distance, profile.distance[[0, -1]], [inlet.offset, outlet.offset]
    )
    return Unit(inlet.name, inlet.scale).from_si(profile.pressure - atmosphere)


def _curve(segment: Segment, name: str, distance: Floats, values: Floats, colour: str) -> Trace:
    kept = thin(distance, values)
    return {
        "name": name,
        "x": numbers(segment.units.distance.from_si(distance[kept])),
        "y": numbers(values[kept]),
        "yhoverformat": ".4~r",
        "mode": "lines",
        "line": {"color": colour, "width": 2},
    }
