"""The pipelines.toml and terrain profiles that describe simulated lines."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from pigwatch.config.units import ZERO_CELSIUS
from pigwatch.demo.lines import Line

_BRANCH_LISTS = {"offtake": "offtakes", "inflow": "inflows"}


def write_configuration(folder: Path, lines: Sequence[Line]) -> Path:
    """Write the profiles and pipelines.toml into `folder`, and return the latter's path."""
    folder.mkdir(parents=True, exist_ok=True)
    for line, name in zip(lines, _profile_names(lines), strict=True):
        points = np.column_stack([line.pipe.distance / 1000, line.pipe.elevation])
        header = "distance_km,elevation_m"
        np.savetxt(folder / name, points, fmt="%.9g", delimiter=",", header=header, comments="")
    path = folder / "pipelines.toml"
    path.write_text(configuration_text(lines), encoding="utf-8")
    return path


def configuration_text(lines: Sequence[Line]) -> str:
    """The first line's base conditions hold for all."""
    rows = [
        'title = "Simulated fleet"',
        'timezone = "UTC"',
        f'base_pressure = "{lines[0].spelling.base_pressure}"',
        f'base_temperature = "{lines[0].spelling.base_temperature}"',
    ]
    gases: dict[str, str] = {}
    for line in lines:
        if (composition := _composition(line)) not in gases:
            gases[composition] = f"gas-{len(gases) + 1}"
            rows += ["", f"[gases.{gases[composition]}]", f"composition = {composition}"]
    for line, profile in zip(lines, _profile_names(lines), strict=True):
        rows += ["", *_segment(line, gases[_composition(line)], profile)]
    return "\n".join(rows) + "\n"


def _profile_names(lines: Sequence[Line]) -> list[str]:
    if len(lines) == 1:
        return ["profile.csv"]
    return [f"profile-{number}.csv" for number in range(1, len(lines) + 1)]


def _composition(line: Line) -> str:
    return f"{{ {', '.join(f'{name} = {share:g}' for name, share in line.composition.items())} }}"


def _segment(line: Line, gas: str, profile: str) -> Iterator[str]:
    pipe = line.pipe
    yield f"[segments.{_quoted(line.name)}]"
    yield f'gas = "{gas}"'
    yield f'length = "{pipe.length / 1000:.9g} km"'
    yield f'inner_diameter = "{pipe.diameter[0] * 1000:g} mm"'
    yield f'roughness = "{pipe.roughness[0] * 1000:g} mm"'
    yield f'profile = "{profile}"'
    yield f'ground_temperature = "{pipe.ground_temperature - ZERO_CELSIUS:g} degC"'
    yield f'heat_transfer = "{pipe.heat_transfer:g} W/m2/K"'
    if changes := [
        f'{{ at = "{pipe.distance[piece] / 1000:.9g} km", '
        f'inner_diameter = "{pipe.diameter[piece] * 1000:g} mm" }}'
        for piece in np.flatnonzero(np.diff(pipe.diameter)) + 1
    ]:
        yield f"bore_changes = [{', '.join(changes)}]"
    at = f'at = "{line.operation.offtake_at / 1000:g} km"'
    for role, key in _BRANCH_LISTS.items():
        if role in line.tags:
            yield f"{key} = [{{ {_tag(line, role)}, {at} }}]"
    yield ""
    yield f"[segments.{_quoted(line.name)}.tags]"
    yield from (
        f"{role} = {{ {_tag(line, role)} }}" for role in line.tags if role not in _BRANCH_LISTS
    )


def _tag(line: Line, role: str) -> str:
    return f'tag = {_quoted(line.tags[role])}, unit = "{line.spelling.of(role)}"'


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
