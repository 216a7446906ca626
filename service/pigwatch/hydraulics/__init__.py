"""Steady gas flow in pipelines, in SI units, on floats and arrays.

Describe a Pipe and a Gas, then ask for their `efficiency`, `flow`, `outlet_pressure` or `profile`.
The names below are public; the modules behind them are not.
"""

from pigwatch.hydraulics.along import Profile
from pigwatch.hydraulics.calculator import efficiency, flow, outlet_pressure, profile
from pigwatch.hydraulics.components import COMPONENTS
from pigwatch.hydraulics.design import Design
from pigwatch.hydraulics.friction import FRICTION_LAWS
from pigwatch.hydraulics.gas import Gas
from pigwatch.hydraulics.methods import FLOW_EQUATIONS, METHODS
from pigwatch.hydraulics.pipe import Pipe
from pigwatch.hydraulics.quantities import HydraulicsError, RangeWarning
from pigwatch.hydraulics.steady import Solution

__all__ = [
    "COMPONENTS",
    "FLOW_EQUATIONS",
    "FRICTION_LAWS",
    "METHODS",
    "Design",
    "Gas",
    "HydraulicsError",
    "Pipe",
    "Profile",
    "RangeWarning",
    "Solution",
    "efficiency",
    "flow",
    "outlet_pressure",
    "profile",
]
