"""A segment as the rest of Pigwatch sees it: checked, complete and in SI."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pigwatch.config import units
from pigwatch.config.calendar import Calendar
from pigwatch.config.units import Unit, UnitError, Values
from pigwatch.hydraulics import Design, Gas, Pipe
from pigwatch.times import HOUR_MS

# Our own choice, not a standard's: a tenth of the design capacity lost.
DEFAULT_DUE_BELOW = 0.90


@dataclass(frozen=True)
class Tag:
    """An instrument's readings and how to understand them."""

    name: str
    kind: Literal["pressure", "flow", "temperature"]
    unit: Unit
    relative_accuracy: float  # both accuracies are 95 % limits
    absolute_accuracy: float
    lowest: float
    highest: float
    frozen_after_ms: int | None = None
    on_change: bool | None = None  # None: judge by the rhythm of its readings
    period_ms: int | None = None  # each reading is the mean or total of a period
    stamped_at_end: bool = False
    is_total: bool = False

    def to_si(self, values: Values) -> Values:
        return self.unit.to_si(values)

    def accuracy(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.absolute_accuracy + self.relative_accuracy * np.abs(values)


@dataclass(frozen=True)
class Branch:
    """A metered offtake or inflow along the segment."""

    tag: Tag
    distance: float
    is_inflow: bool


@dataclass(frozen=True)
class BaseConditions:
    """The state to which standard volumes refer, where the configuration gives one."""

    pressure: float | None
    temperature: float | None

    def flow_unit(
        self, name: str, gas: Gas, period: float | None = None, own: "BaseConditions | None" = None
    ) -> Unit:
        """The way from `name` to kg/s. A bare amount needs the period over which it flowed."""
        parsed = units.flow_unit(name)
        seconds = parsed.seconds or period
        if seconds is None:
            raise UnitError(
                f'"{name}" is an amount, not a rate: write "{name}/h" or "{name}/d", '
                "or give the tag a period"
            )
        if parsed.basis == "mass":
            return Unit(name, parsed.amount / seconds)
        usual = NORMAL_CONDITIONS if parsed.basis == "normal" else self
        pressure = (own and own.pressure) or usual.pressure
        temperature = (own and own.temperature) or usual.temperature
        if pressure is None or temperature is None:
            raise UnitError(
                f'"{name}" is a standard volume: set base_pressure and base_temperature at the '
                'top of the configuration, such as "101.325 kPa" and "15 degC"'
            )
        density = gas.base_density(pressure, temperature)
        return Unit(name, parsed.amount * float(density) / seconds)


NORMAL_CONDITIONS = BaseConditions(units.STANDARD_ATMOSPHERE, units.ZERO_CELSIUS)


@dataclass(frozen=True)
class DisplayUnits:
    """The operator's units. Gauge pressures differ between the ends by their atmospheres."""

    inlet_pressure: Unit
    outlet_pressure: Unit
    pressure_difference: Unit
    flow: Unit
    temperature: Unit
    distance: Unit
    elevation: Unit
    velocity: Unit
    power: Unit


@dataclass(frozen=True)
class Segment:
    name: str
    pipe: Pipe
    gas: Gas
    gas_is_known: bool  # by its composition, with Z from GERG-2008
    supply_temperature: float | None  # where no thermometer says
    design: Design
    method: str
    base: BaseConditions
    tags: Mapping[str, Tag]  # by role, branches included; empty for a segment only `calc` uses
    branches: Mapping[str, Branch]  # by role
    calendar: Calendar
    window_ms: int
    due_below: float
    due_after_fall: float | None  # if set, due_below gives way to the baseline less this
    correct_gauge_drift: bool
    units: DisplayUnits
    fingerprint: str  # changes with anything that can change a result

    @property
    def tag_names(self) -> list[str]:
        return sorted({tag.name for tag in self.tags.values()})

    @property
    def area(self) -> float:
        """The bore's cross-section, by which flows are judged large or small."""
        return math.pi / 4 * self.pipe.equivalent_diameter**2

    @property
    def look_back_ms(self) -> int:
        """A reading on a boundary changes the window before it only if it sums up a period."""
        return int(any(tag.stamped_at_end for tag in self.tags.values()))

    @property
    def stale_after_ms(self) -> int:
        """How old the newest data may be before the segment's state is no longer current."""
        return 2 * self.window_ms + HOUR_MS

    def window_edges(self, start_ms: int, end_ms: int) -> NDArray[np.int64]:
        """The boundaries of the windows that cover [start_ms, end_ms)."""
        return self.calendar.window_edges(self.window_ms, start_ms, end_ms)
