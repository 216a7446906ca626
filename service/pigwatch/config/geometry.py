"""From a segment's keys and its terrain profile to a Pipe."""

import re
from pathlib import Path

import numpy as np

from pigwatch.config import units
from pigwatch.config.files import FileSettings
from pigwatch.config.mistakes import KeyMistakeError, under_key
from pigwatch.config.schema import SegmentKeys
from pigwatch.errors import PigwatchError
from pigwatch.hydraulics import Pipe
from pigwatch.hydraulics.quantities import Array

# A survey and a data sheet never quite agree; a larger gap is a wrong file or unit.
_LENGTH_TOLERANCE = 0.02
_BORES = (0.01, 3.0)
_ROUGHEST = 0.005
_HEADINGS = {
    "distance": "distance|chainage",
    "elevation": "elevation|height|altitude",
}


def build_pipe(keys: SegmentKeys, files: FileSettings) -> Pipe:
    distance, elevation = _route(keys, files)
    starts, diameters, walls = [0.0], [keys.inner_diameter], [keys.roughness]
    _check_bore(keys.inner_diameter, keys.roughness)
    for index, change in enumerate(keys.bore_changes):
        with under_key("bore_changes", index):
            check_inside(change.at, distance[-1])
            if change.at <= starts[-1]:
                raise KeyMistakeError(["at"], "list the changes in order from the inlet")
            starts.append(change.at)
            diameters.append(change.inner_diameter)
            walls.append(walls[-1] if change.roughness is None else change.roughness)
            _check_bore(diameters[-1], walls[-1])
    points = np.union1d(distance, starts)
    stretch = np.searchsorted(starts, points[:-1], side="right") - 1
    with under_key("profile"):
        return Pipe(
            points,
            np.interp(points, distance, elevation),
            np.take(diameters, stretch),
            np.take(walls, stretch),
            keys.ground_temperature,
            keys.heat_transfer,
        )


def check_inside(at: float, length: float) -> None:
    if at >= length:
        problem = f"{at / 1e3:g} km is not inside the segment, which is {length / 1e3:g} km long"
        raise KeyMistakeError(["at"], problem)


def _check_bore(diameter: float, roughness: float) -> None:
    if not _BORES[0] <= diameter <= _BORES[1]:
        raise KeyMistakeError(
            ["inner_diameter"], f"{diameter:g} m is no pipeline's: check the unit"
        )
    if roughness > min(_ROUGHEST, 0.05 * diameter):
        raise KeyMistakeError(
            ["roughness"], f"{roughness * 1e3:g} mm is no clean wall's: check the unit"
        )


def _route(keys: SegmentKeys, files: FileSettings) -> tuple[Array, Array]:
    if keys.profile is None:
        return np.array([0.0, keys.length]), np.zeros(2)
    with under_key("profile"):
        try:
            distance, elevation = read_profile(keys.profile, files)
        except (PigwatchError, ValueError) as error:
            raise ValueError(f"{keys.profile}: {error}") from None
    surveyed = distance[-1]
    length = keys.length or surveyed
    if abs(surveyed / length - 1) > _LENGTH_TOLERANCE:
        raise KeyMistakeError(
            ["length"],
            f"is {length / 1e3:g} km but {keys.profile.name} covers {surveyed / 1e3:g} km: "
            "mend one of them, or leave length out",
        )
    return distance * (length / surveyed), elevation


def read_profile(path: Path, files: FileSettings) -> tuple[Array, Array]:
    """Distance from the first point, and elevation, in metres."""
    from pigwatch.tables import read_small_table  # slow to load, and a level pipe needs none

    def is_header(cells: list[str]) -> bool:
        return all(_find(cells, wanted) for wanted in _HEADINGS)

    table = read_small_table(
        path, is_header, "distance_km and elevation_m", encoding=files.encoding
    )

    def metres(wanted: str) -> Array:
        found = _find(table.header, wanted)
        unit = found and (found[1] or table.units[found[0]].strip("[]() "))
        if not found or not unit:
            raise ValueError(
                f"needs a column of {wanted} with its unit: head the columns "
                "distance_km,elevation_m (or _m, _mi, _ft)"
            )
        return units.unit(unit.lower(), "length").to_si(table.numbers(found[0], files.decimal))

    distance, elevation = metres("distance"), metres("elevation")
    order = np.argsort(distance, kind="stable")
    distance, elevation = distance[order], elevation[order]
    repeated = np.diff(distance, prepend=-np.inf) == 0
    if (clash := repeated & (np.diff(elevation, prepend=0) != 0)).any():
        row = table.rows[order[np.argmax(clash)]]
        raise ValueError(f"row {row}: a second elevation for the same distance")
    if (~repeated).sum() < 2:
        raise ValueError("needs at least two points, the inlet and the outlet")
    return distance[~repeated] - distance[0], elevation[~repeated]


def _find(header: list[str], wanted: str) -> tuple[int, str] | None:
    """The column's index, and the unit in its heading if there is one."""
    pattern = re.compile(rf"(?:{_HEADINGS[wanted]})(?:[\s_,(\[]+([a-z]+)[)\]]?)?", re.IGNORECASE)
    matches = ((index, pattern.fullmatch(cell.strip())) for index, cell in enumerate(header))
    return next(((index, match[1] or "") for index, match in matches if match), None)
