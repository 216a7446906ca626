"""Darcy friction factors of clean pipe, and the ranges in which they hold.

Re is the Reynolds number, D the bore and k the roughness, in metres, and ε = 2k/D.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pigwatch.hydraulics.quantities import Array, Mask, Values

LAMINAR_BELOW = 2000.0
TURBULENT_ABOVE = 3000.0
_TWO_LG = 2 / math.log(10)  # 2 lg x = _TWO_LG ln x


class Wall(NamedTuple):
    """What a friction factor depends on. The arrays broadcast."""

    reynolds: Array
    diameter: Array
    roughness: Array

    @property
    def relative_roughness(self) -> Array:
        return self.roughness / self.diameter

    @property
    def epsilon(self) -> Array:
        return 2 * self.roughness / self.diameter


class Range(NamedTuple):
    words: str
    holds: Callable[[Wall], Mask]


class Law(NamedTuple):
    formula: Callable[[Wall], Array]
    range: Range
    needs_roughness: bool = False  # it gives no friction at all for k = 0


def reynolds_number(mass_flow: Values, diameter: Values, viscosity: Values) -> Array:
    """Re = 4M / πDμ."""
    return np.asarray(4 / np.pi * np.abs(mass_flow) / (diameter * viscosity))


def colebrook(wall: Wall) -> Array:
    """1/√λ = −2 lg(k/3.7D + 2.51/Re√λ).

    Newton's method on y, the natural logarithm of the bracket. The equation is convex in y, so
    it converges from any start, and a fixed count of steps reaches rounding error.
    """
    rough, viscous = wall.relative_roughness / 3.7, 2.51 * _TWO_LG / wall.reynolds
    y = np.minimum(np.log(rough + 8 * viscous), 0)
    for _ in range(6):
        bracket = np.exp(y)
        y = y - (bracket - rough + viscous * y) / (bracket + viscous)
    return np.asarray((_TWO_LG * y) ** -2)


def colebrook_roughness(friction_factor: Array, reynolds: Array, diameter: float) -> Array:
    """Colebrook's equation solved for k. It is negative below a smooth pipe's friction."""
    root = np.sqrt(friction_factor)
    return np.asarray(3.7 * diameter * (10 ** (-0.5 / root) - 2.51 / (reynolds * root)))


def _is_smooth(wall: Wall) -> Mask:
    """Below Re₁ = 59.7 / ε^(8/7)."""
    return (wall.reynolds > TURBULENT_ABOVE) & (wall.reynolds * wall.epsilon ** (8 / 7) < 59.7)


def _is_rough(wall: Wall) -> Mask:
    """Above Re₂ = 11 / ε^1.5."""
    return (wall.reynolds > TURBULENT_ABOVE) & (wall.reynolds * wall.epsilon**1.5 > 11)


def zone(wall: Wall) -> NDArray[np.str_]:
    """The flow zone's name, or an empty one where there is no flow."""
    zones = {
        "smooth": _is_smooth(wall),
        "rough": _is_rough(wall),
        "mixed": wall.reynolds > TURBULENT_ABOVE,
        "transitional": wall.reynolds >= LAMINAR_BELOW,
        "laminar": wall.reynolds > 0,
    }
    return np.select(list(zones.values()), list(zones), "")


def _between(values: Array, low: float, high: float) -> Mask:
    return (low <= values) & (values <= high)


_LAMINAR = Range("Re below 2000", lambda w: w.reynolds < LAMINAR_BELOW)
_TURBULENT = Range("Re above 3000", lambda w: w.reynolds > TURBULENT_ABOVE)
_SMOOTH = Range("the smooth zone", _is_smooth)
_ROUGH = Range("the fully rough zone", _is_rough)
_MODERATE = Range("Re 1e5 to 1e7", lambda w: _between(w.reynolds, 1e5, 1e7))
_HIGH = Range("Re above 1e7", lambda w: w.reynolds > 1e7)
_WALDEN = Range(
    "Re 1e5 to 1e8 and k/D up to 0.001",
    lambda w: _between(w.reynolds, 1e5, 1e8) & (w.relative_roughness <= 1e-3),
)
_PANHANDLE_A = Range(
    "Re 5e6 to 1.4e7 and bores of 168 to 610 mm",
    lambda w: _between(w.reynolds, 5e6, 14e6) & _between(w.diameter, 0.168, 0.61),
)
_PANHANDLE_B = Range(
    "turbulent flow in bores above 610 mm", lambda w: _TURBULENT.holds(w) & (w.diameter > 0.61)
)

LAWS = {
    "colebrook": Law(colebrook, _TURBULENT),
    "laminar": Law(lambda w: 64 / w.reynolds, _LAMINAR),
    "walden-25": Law(
        lambda w: (-2 * np.log10(6.1 / w.reynolds**0.915 + 0.134 * w.epsilon)) ** -2, _WALDEN
    ),
    "walden-26": Law(lambda w: 0.1777 * w.reynolds**-0.17, _MODERATE),
    "walden-30": Law(lambda w: 0.0587 * w.epsilon**0.1858, _HIGH, needs_roughness=True),
    "khodanovich": Law(lambda w: 0.224 * w.reynolds**-0.185, _MODERATE),
    "drew-genereaux": Law(lambda w: 0.1206 * w.reynolds**-0.1505, _MODERATE),
    "konakov": Law(lambda w: (1.83 * np.log10(w.reynolds) - 1.53) ** -2, _SMOOTH),
    "nikuradse": Law(lambda w: (2 * np.log10(7.4 / w.epsilon)) ** -2, _ROUGH, needs_roughness=True),
    "smooth": Law(lambda w: 0.1844 * w.reynolds**-0.2, _SMOOTH),
    # These two span the turbulent zones: they tend to a smooth law and to a rough one.
    "vniigaz": Law(lambda w: 0.067 * (158 / w.reynolds + w.epsilon) ** 0.2, _TURBULENT),
    "altshul": Law(lambda w: 0.11 * (68 / w.reynolds + w.relative_roughness) ** 0.25, _TURBULENT),
    "shifrinson": Law(lambda w: 0.11 * w.relative_roughness**0.25, _ROUGH, needs_roughness=True),
    "weymouth": Law(lambda w: 0.009407 / w.diameter ** (1 / 3), _ROUGH),
    "panhandle-a": Law(lambda w: 1 / (11.81 * w.reynolds**0.1461), _PANHANDLE_A),
    "panhandle-b": Law(lambda w: 1 / (68.03 * w.reynolds**0.0392), _PANHANDLE_B),
    "soviet-early": Law(lambda w: 0.383 * w.epsilon**0.4, _ROUGH, needs_roughness=True),
    "soviet-recent": Law(lambda w: 0.067 * w.epsilon**0.2, _ROUGH, needs_roughness=True),
}
FRICTION_LAWS = tuple(LAWS)
