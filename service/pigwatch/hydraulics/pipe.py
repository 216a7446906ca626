"""A pipe: its route, bore, wall and surroundings."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from pigwatch.hydraulics.quantities import Array, HydraulicsError, Indices, numbers, positive

GROUND_TEMPERATURE = 283.15  # K
HEAT_TRANSFER = 2.0  # W/(m² K), usual for a buried line

_SLIVER = 1e-12  # of the length
_FEWEST_CELLS = 100
_TALLEST_CELL = 50.0  # m


class Bores(NamedTuple):
    """The distinct pairs of diameter and roughness in a pipe."""

    diameter: Array
    roughness: Array
    weight: Array  # share of the pipe's Σ L/D⁵, which is its share of friction at equal λ
    of_piece: Indices


@dataclass(frozen=True, init=False, eq=False)
class Pipe:
    """Straight pieces between points, in metres, from inlet to outlet.

    `distance` is measured along the pipe, so a vertical well's elevation changes by its length.
    `diameter` (the bore) and `roughness` are one number, or one for each piece. The ground
    temperature is in K, and `heat_transfer` in W/(m² K) of inner wall.

    >>> Pipe([0, 40e3, 100e3], [120, 900, 310], diameter=[0.7, 0.6], roughness=2e-5).length
    100000.0
    """

    distance: Array  # from 0
    elevation: Array
    diameter: Array  # of each piece
    roughness: Array
    ground_temperature: float
    heat_transfer: float

    def __init__(
        self,
        distance: ArrayLike,
        elevation: ArrayLike,
        diameter: ArrayLike,
        roughness: ArrayLike,
        ground_temperature: float = GROUND_TEMPERATURE,
        heat_transfer: float = HEAT_TRANSFER,
    ) -> None:
        points, heights = numbers("distance", distance), numbers("elevation", elevation)
        _check_route(points, heights)
        bores = _per_piece("diameter", positive("diameter", diameter), len(points) - 1)
        walls = _per_piece("roughness", positive("roughness", roughness, or_zero=True), len(bores))
        if (walls >= bores / 2).any():
            raise HydraulicsError("the roughness fills the bore: both are in metres")
        points = points - points[0]
        # Two points that differ only by rounding would fall together in the mirrored pipe.
        real = np.diff(points) > points[-1] * _SLIVER
        kept = np.r_[True, real]
        points, heights, bores, walls = points[kept], heights[kept], bores[real], walls[real]
        for array in (points, heights, bores, walls):
            array.setflags(write=False)
        vars(self).update(
            distance=points,
            elevation=heights,
            diameter=bores,
            roughness=walls,
            ground_temperature=float(positive("ground temperature", ground_temperature)),
            heat_transfer=float(positive("heat transfer", heat_transfer, or_zero=True)),
        )

    @classmethod
    def straight(
        cls,
        length: float,
        diameter: float,
        roughness: float,
        *,
        rise: float = 0.0,
        inlet_elevation: float = 0.0,
        ground_temperature: float = GROUND_TEMPERATURE,
        heat_transfer: float = HEAT_TRANSFER,
    ) -> Self:
        """A level pipe, or one whose outlet is `rise` metres above its inlet."""
        return cls(
            [0.0, float(positive("length", length))],
            [inlet_elevation, inlet_elevation + rise],
            diameter,
            roughness,
            ground_temperature,
            heat_transfer,
        )

    @property
    def length(self) -> float:
        return float(self.distance[-1])

    @cached_property
    def equivalent_diameter(self) -> float:
        """The one bore with the same Σ L/D⁵. Friction factors and Reynolds numbers refer to it."""
        if np.ptp(self.diameter) == 0:
            return float(self.diameter[0])
        return float(np.average(self.diameter**-5, weights=np.diff(self.distance)) ** -0.2)

    @cached_property
    def bores(self) -> Bores:
        """Internal: lets a friction law be worked once for each bore, not for each piece."""
        # As complex numbers the pairs sort far faster than as rows.
        pairs, of_piece = np.unique(self.diameter + 1j * self.roughness, return_inverse=True)
        weight = np.bincount(of_piece, np.diff(self.distance) / self.diameter**5)
        return Bores(pairs.real.copy(), pairs.imag.copy(), weight / weight.sum(), of_piece)

    @cached_property
    def cells(self) -> "Pipe":
        """Internal: the same pipe, with each piece cut evenly into short cells."""
        by_length = np.diff(self.distance) / self.length * _FEWEST_CELLS
        by_rise = np.abs(np.diff(self.elevation)) / _TALLEST_CELL
        counts = np.ceil(np.maximum(by_length, by_rise) * (1 - 1e-9)).astype(np.intp)
        known = np.r_[0, counts.cumsum()]
        points = np.arange(known[-1] + 1)
        return Pipe(
            np.interp(points, known, self.distance),
            np.interp(points, known, self.elevation),
            self.diameter.repeat(counts),
            self.roughness.repeat(counts),
            self.ground_temperature,
            self.heat_transfer,
        )

    def mirrored(self) -> "Pipe":
        """The same pipe from outlet to inlet, as reverse flow meets it."""
        return self._mirror

    @cached_property
    def _mirror(self) -> "Pipe":
        return Pipe(
            self.length - self.distance[::-1],
            self.elevation[::-1],
            self.diameter[::-1],
            self.roughness[::-1],
            self.ground_temperature,
            self.heat_transfer,
        )


def _check_route(distance: Array, elevation: Array) -> None:
    if distance.ndim != 1 or distance.shape != elevation.shape or len(distance) < 2:
        raise HydraulicsError("a pipe needs two points or more, each with a distance and elevation")
    lengths, rises = np.diff(distance), np.abs(np.diff(elevation))
    if (lengths <= 0).any():
        at = np.argmax(lengths <= 0)
        raise HydraulicsError(
            f"distance must grow from point to point, but {distance[at + 1]:g} m "
            f"follows {distance[at]:g} m"
        )
    too_steep = rises > lengths * (1 + 1e-6) + 1e-6
    if too_steep.any():
        at = np.argmax(too_steep)
        raise HydraulicsError(
            f"the elevation changes by {rises[at]:g} m in the {lengths[at]:g} m of pipe after "
            f"{distance[at]:g} m, which is steeper than vertical: check the units, and measure "
            "distance along the pipe"
        )


def _per_piece(name: str, values: Array, pieces: int) -> Array:
    if values.shape not in ((), (pieces,)):
        raise HydraulicsError(
            f"{name} must be one number or one for each of the {pieces} pieces, not {values.size}"
        )
    return np.broadcast_to(values, pieces).copy()
