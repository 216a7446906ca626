"""Gas flow in pipelines, in SI units, on floats and arrays."""

from pigwatch.hydraulics.components import COMPONENTS
from pigwatch.hydraulics.design import Design
from pigwatch.hydraulics.friction import FRICTION_LAWS
from pigwatch.hydraulics.gas import Gas
from pigwatch.hydraulics.pipe import Pipe
from pigwatch.hydraulics.quantities import HydraulicsError, RangeWarning

METHODS = ("level", "terrain-area", "walden", "babajanian", "askerov", "profile")

__all__ = [
    "COMPONENTS",
    "FRICTION_LAWS",
    "METHODS",
    "Design",
    "Gas",
    "HydraulicsError",
    "Pipe",
    "RangeWarning",
]
