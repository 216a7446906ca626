"""Simulated lines with a known efficiency, for any test. A month takes about a second.

line = simulate(days=30, efficiency=lambda day: 0.97 - 0.003 * day)
config, readings = line.write(tmp_path)
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pigwatch.config import load_config
from pigwatch.demo import patterns
from pigwatch.demo.configuration import configuration_text, write_configuration
from pigwatch.demo.lines import NATURAL_GAS, TAGS, Historian, Line, flow_for_loss
from pigwatch.demo.simulator import Operation
from pigwatch.hydraulics import Gas, Pipe
from pigwatch.times import DAY_MS, MINUTE_MS, to_ms

GROUND = 283.15


class Files(NamedTuple):
    config: Path
    readings: Path


@dataclass(frozen=True)
class SimulatedLine:
    line: Line
    readings: pd.DataFrame  # wide, by UTC `timestamp`, in barg, 1000 m3/h and degC; yours to spoil
    truth: pd.DataFrame  # every minute, in SI, a column for each role and `efficiency`
    settings: str

    @property
    def name(self):
        return self.line.name

    @property
    def efficiency(self):
        """The true E of each hour, by its start."""
        return self.truth["efficiency"].resample("1h").mean()

    @property
    def toml(self):
        """The text of pipelines.toml. It names a profile, which `write` puts beside it."""
        return _toml([self])

    def write(self, folder):
        return write_fleet(folder, self)

    def segment(self, folder):
        """The line's configuration, written to `folder` and loaded."""
        return load_config(self.write(folder).config).segment(self.name)


def write_fleet(folder, *lines):
    """One pipelines.toml and one readings.csv for lines that differ in name and `tag_prefix`."""
    config = write_configuration(folder, [each.line for each in lines])
    config.write_text(_toml(lines), encoding="utf-8")
    readings = pd.concat([each.readings for each in lines], axis="columns", sort=True)
    readings.to_csv(folder / "readings.csv", date_format="%Y-%m-%dT%H:%M:%SZ")
    return Files(config, folder / "readings.csv")


def simulate(
    name="line",
    *,
    days=3,
    start="2026-01-05",
    length_km=60,
    bore_mm=600,
    terrain=(100, 420, 250),
    efficiency=0.97,
    demand=None,
    pressure_bara=None,
    meters=("inlet", "outlet"),
    offtake=None,
    composition=NATURAL_GAS,
    interval_minutes=5,
    noise=1.0,
    seed=0,
    tag_prefix="",
    settings="",
):
    """A line read from `start` (a time in UTC, or None to end at this hour) for `days`.

    efficiency, demand (kg/s at the outlet) and pressure_bara (at the inlet) are numbers, or
        functions of an array of days since the start. Left out, the last two vary as on a real
        line, around 70 bara and a flow that suits the pipe (80 kg/s in the default one).
        `patterns.fouling` makes a sawtooth of E.
    terrain: heights in m, evenly spaced from inlet to outlet.
    bore_mm: a number, or one for each piece between those heights.
    offtake: (km from the inlet, kg/s as a number or function), metered; negative flows in.
    noise: 1 for field instruments, which leave E up to 0.004 off; 0 for perfect ones.
    settings: more keys for the segment, such as 'method = "profile"'.
    """
    random = np.random.default_rng(seed)
    distance = np.linspace(0, length_km * 1000, len(terrain))
    pipe = Pipe(distance, terrain, np.divide(bore_mm, 1000), 2e-5, GROUND, heat_transfer=2.0)
    usual_flow = flow_for_loss(pipe, Gas.from_composition(composition), 70e5, loss=0.11)
    varying_demand = patterns.daily_demand(random, usual_flow)
    varying_pressure = patterns.station_pressure(random, 70.0)
    bara = varying_pressure if pressure_bara is None else pressure_bara
    offtake_km, offtake_flow = offtake or (0, 0.0)
    operation = Operation(
        inlet_pressure=lambda day: 1e5 * patterns.on_days(bara, day),
        demand=varying_demand if demand is None else demand,
        efficiency=efficiency,
        feed_temperature=patterns.cooler_temperature(random, 303.15),
        ground_temperature=GROUND,
        offtake=offtake_flow,
        offtake_at=offtake_km * 1000,
    )
    unmetered = {f"{end}_flow" for end in ("inlet", "outlet") if end not in meters}
    tags = {role: tag_prefix + tag for role, tag in TAGS.items() if role not in unmetered}
    if offtake:
        flows_in = patterns.on_days(offtake_flow, np.linspace(0, days, 100)).sum() < 0
        tags["inflow" if flows_in else "offtake"] = f"{tag_prefix}FT-150"

    line = Line(name, pipe, operation, tags, composition)
    start_ms = _start_ms(start, days)
    historian = Historian(line, start_ms, seed=seed, noise=noise)
    recording = historian.record(start_ms + round(days * DAY_MS), interval_minutes * MINUTE_MS)
    return SimulatedLine(line, *recording, settings)


def _start_ms(start, days):
    if start is None:
        return to_ms(pd.Timestamp.now("UTC").floor("h")) - round(days * DAY_MS)
    return to_ms(pd.to_datetime(start, utc=True))


def _toml(lines):
    head, *segments = configuration_text([each.line for each in lines]).split("\ngas = ")
    settings = [f"\n{each.settings}" if each.settings else "" for each in lines]
    return head + "".join(
        f"{keys}\ngas = {rest}" for keys, rest in zip(settings, segments, strict=True)
    )
