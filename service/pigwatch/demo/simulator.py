"""What a line truly does, minute by minute, when it is run in a given way."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pigwatch.demo import solver
from pigwatch.demo.patterns import Pattern, on_days
from pigwatch.demo.solver import Floats
from pigwatch.errors import PigwatchError
from pigwatch.hydraulics import Gas, Pipe
from pigwatch.times import DAY_MS, MINUTE_MS, SECOND_MS

STEP_MS = MINUTE_MS
USUAL_WALL = 1 / 60  # thickness over bore

_STEEL_HEAT_CAPACITY = 7850 * 490  # J/(m³ K)
_SETTLING_STEPS = 40
_SETTLING_SECONDS = 1e5


class SimulationError(PigwatchError):
    """The line cannot be run as asked."""


@dataclass(frozen=True)
class Operation:
    """How a line is run, in SI. Negative demand flows back, and a negative offtake flows in."""

    inlet_pressure: Pattern | float
    demand: Pattern | float
    efficiency: Pattern | float
    feed_temperature: Pattern | float  # of the gas that enters, at either end
    ground_temperature: Pattern | float
    offtake: Pattern | float = 0.0
    offtake_at: float = 0.0

    def drive(self, day: Floats) -> solver.Drive:
        return solver.Drive(*(on_days(getattr(self, name), day) for name in solver.Drive._fields))


class Simulator:
    """A line that starts in steady flow and is moved on by `advance`, in as many calls as suit."""

    def __init__(
        self, pipe: Pipe, gas: Gas, operation: Operation, cells: int = 40, wall: float = USUAL_WALL
    ) -> None:
        self._operation = operation
        self._next_step = 0
        self._grid = _grid(pipe, cells, wall, operation.offtake_at)
        start = operation.drive(np.zeros(_SETTLING_STEPS))
        self._table = _properties(gas, start.inlet_pressure[0])
        pressure = np.full(cells + 1, start.inlet_pressure[0])
        temperature = np.full(cells + 1, start.ground_temperature[0])
        self.state = solver.State(
            pressure,
            temperature,
            mass=gas.density(pressure, temperature) * self._grid.volume,
            flow=np.full(cells, start.demand[0]),
            clean_friction=np.full(cells, 0.01),
        )
        self._run(start, np.zeros(_SETTLING_STEPS), _SETTLING_SECONDS)

    def advance(self, until_ms: int) -> pd.DataFrame:
        """The true values of each new step before `until_ms`, indexed by ms since the start."""
        elapsed_ms = np.arange(self._next_step * STEP_MS, until_ms, STEP_MS)
        day = elapsed_ms / DAY_MS
        drive = self._operation.drive(day)
        record = self._run(drive, day, STEP_MS / SECOND_MS)
        self._next_step += len(day)
        imposed = {
            "inlet_pressure": drive.inlet_pressure,
            "outlet_flow": drive.demand,
            "offtake": drive.offtake,
            "inflow": -drive.offtake,
            "efficiency": drive.efficiency,
        }
        return pd.DataFrame(imposed | record._asdict(), index=elapsed_ms)

    def _run(self, drive: solver.Drive, day: Floats, seconds: float) -> solver.Record:
        record = solver.Record(*np.empty((len(solver.Record._fields), len(day))))
        done = solver.run(self._grid, self._table, self.state, drive, seconds, record)
        if done < len(day):
            raise SimulationError(
                f"the simulated line cannot deliver {drive.demand[done]:.4g} kg/s on day "
                f"{day[done]:.1f}: lower the demand, or raise the pressure or the bore"
            )
        return record


def _grid(pipe: Pipe, cells: int, wall: float, offtake_at: float) -> solver.Grid:
    nodes = np.linspace(0, pipe.length, cells + 1)
    cell_length = pipe.length / cells

    def integrals(of_piece: Floats, edges: Floats) -> Floats:
        running = np.append(0, np.cumsum(of_piece * np.diff(pipe.distance)))
        return np.asarray(np.diff(np.interp(edges, pipe.distance, running)))

    around_nodes = np.concatenate([[0], nodes[:-1] + cell_length / 2, [pipe.length]])
    return solver.Grid(
        cell_length,
        pipe.heat_transfer,
        wall_heat_capacity=4 * wall * _STEEL_HEAT_CAPACITY,
        diameter=(integrals(pipe.diameter**-5, nodes) / cell_length) ** -0.2,
        roughness=integrals(pipe.roughness, nodes) / cell_length,
        rise=np.diff(np.interp(nodes, pipe.distance, pipe.elevation)),
        node_diameter=integrals(pipe.diameter, around_nodes) / np.diff(around_nodes),
        volume=integrals(math.pi * pipe.diameter**2 / 4, around_nodes),
        offtake_share=np.maximum(1 - np.abs(nodes - offtake_at) / cell_length, 0),
    )


def _properties(gas: Gas, usual_pressure: float) -> solver.Properties:
    pressure = usual_pressure * np.linspace(0.1, 2, 96)
    temperature = np.linspace(255.0, 345.0, 46)
    states = pressure[:, np.newaxis], temperature
    return solver.Properties(
        pressure,
        temperature,
        np.asarray(gas.density(*states) / states[0]),
        np.asarray(gas.heat_capacity(*states)),
        np.asarray(gas.joule_thomson(*states)),
        np.asarray(gas.viscosity(*states)),
    )
