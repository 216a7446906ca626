"""A simulated line as its operator knows it: a pipe, its tags and their readings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from pigwatch.config import units
from pigwatch.config.segment import BaseConditions
from pigwatch.config.units import Unit
from pigwatch.demo.instruments import Instrument
from pigwatch.demo.patterns import on_days
from pigwatch.demo.simulator import USUAL_WALL, Operation, Simulator
from pigwatch.hydraulics import Gas, Pipe
from pigwatch.times import MINUTE_MS

NATURAL_GAS = {
    "methane": 93.1,
    "ethane": 3.7,
    "propane": 0.9,
    "nitrogen": 1.4,
    "carbon_dioxide": 0.9,
}
TAGS = {
    "inlet_pressure": "PT-101",
    "outlet_pressure": "PT-201",
    "inlet_flow": "FT-101",
    "outlet_flow": "FT-201",
    "inlet_temperature": "TT-101",
    "outlet_temperature": "TT-201",
}


class Spelling(NamedTuple):
    """The units that a line's operator works in."""

    pressure: str = "barg"
    flow: str = "1000 m3/h"
    temperature: str = "degC"
    base_pressure: str = "101.325 kPa"
    base_temperature: str = "15 degC"

    def of(self, role: str) -> str:
        if role.endswith("pressure"):
            return self.pressure
        return self.temperature if role.endswith("temperature") else self.flow


@dataclass(frozen=True)
class Line:
    name: str
    pipe: Pipe  # as configured
    operation: Operation
    tags: Mapping[str, str] = field(default_factory=TAGS.copy)  # by role, or "offtake" or "inflow"
    composition: Mapping[str, float] = field(default_factory=NATURAL_GAS.copy)
    spelling: Spelling = field(default_factory=Spelling)
    true_heat_transfer: float | None = None  # where the configured one is a wrong guess
    wall: float = USUAL_WALL

    @property
    def gas(self) -> Gas:
        return Gas.from_composition(self.composition)

    def unit(self, role: str) -> Unit:
        if role.endswith("pressure"):
            height = self.pipe.elevation[0 if role == "inlet_pressure" else -1]
            return units.pressure_unit(self.spelling.pressure, units.atmosphere_at(height))
        if role.endswith("temperature"):
            return units.unit(self.spelling.temperature, "temperature")
        pressure, name = units.split_quantity(self.spelling.base_pressure, "kPa")
        base = BaseConditions(
            units.pressure_unit(name, 0.0, bare_is_absolute=True).to_si(pressure),
            units.quantity(self.spelling.base_temperature, "temperature"),
        )
        return base.flow_unit(self.spelling.flow, self.gas)


class Recording(NamedTuple):
    """Both tables are indexed by UTC time."""

    readings: pd.DataFrame  # a column for each tag, in the tag's unit
    truth: pd.DataFrame  # every minute, in SI


class Historian:
    """Runs a line and records its instruments, alike however often it is asked."""

    def __init__(
        self, line: Line, start_ms: int, *, seed: int, noise: float = 1.0, cells: int = 40
    ) -> None:
        self._start_ms = start_ms
        self._simulator = Simulator(_true_pipe(line), line.gas, line.operation, cells, line.wall)
        usual_pressure = float(on_days(line.operation.inlet_pressure, np.zeros(1))[0])
        streams = np.random.default_rng(seed).spawn(len(line.tags))
        self._instruments = [
            Instrument(role, tag, line.unit(role), random, noise, usual_pressure)
            for (role, tag), random in zip(line.tags.items(), streams, strict=True)
        ]

    def record(self, until_ms: int, interval_ms: int = 5 * MINUTE_MS) -> Recording:
        """All that is new before `until_ms`, with a reading every so many whole minutes."""
        truth = self._simulator.advance(until_ms - self._start_ms)
        elapsed_ms = truth.index.to_numpy()
        truth.index = pd.to_datetime(self._start_ms + elapsed_ms, unit="ms", utc=True)
        sampled = truth[elapsed_ms % interval_ms == 0]
        shown = {each.tag: each.read(sampled[each.role].to_numpy()) for each in self._instruments}
        return Recording(pd.DataFrame(shown, index=sampled.index.rename("timestamp")), truth)


def flow_for_loss(pipe: Pipe, gas: Gas, pressure: float, loss: float) -> float:
    """Roughly the flow at which a clean line loses this share of its pressure to friction."""
    usual_friction, usual_temperature = 0.011, 290.0
    bore = pipe.equivalent_diameter
    squares = pressure * gas.density(pressure, usual_temperature) * (1 - (1 - loss) ** 2)
    return math.pi * bore**2 / 4 * math.sqrt(squares * bore / (usual_friction * pipe.length))


def _true_pipe(line: Line) -> Pipe:
    pipe = line.pipe
    if line.true_heat_transfer is None:
        return pipe
    return Pipe(
        pipe.distance,
        pipe.elevation,
        pipe.diameter,
        pipe.roughness,
        heat_transfer=line.true_heat_transfer,
    )
