"""The simulator's time step: continuity, momentum and energy along one pipe.

    A ∂ρ/∂t + ∂M/∂x = −offtake
    ∂M/∂t / A + ∂(M² / ρA²)/∂x + ∂p/∂x + ρ g dz/dx + λ M|M| / (2 ρ D A²) = 0
    A (ρ cp + wall) ∂T/∂t + M cp ∂T/∂x
        = A (1 + ρ cp μ) ∂p/∂t + M (cp μ ∂p/∂x − g dz/dx) − π D U (T − Tg)

Pressure and temperature live on nodes and flow on the cells between them; time is implicit.
No code is shared with the estimator in `hydraulics`, so that each is a check on the other.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pigwatch.compiled import compiled

Floats = NDArray[np.float64]

GRAVITY = 9.80665
_SETTLED_PA = 2.0
_MOST_ITERATIONS = 30
# A thermometer sits at the very end of the pipe, so fed gas reaches it sooner than a cell fills.
_FEED_HASTE = 30.0


class Properties(NamedTuple):
    """The gas on an even grid of pressure (rows) and temperature (columns)."""

    pressure: Floats
    temperature: Floats
    density_per_pressure: Floats
    heat_capacity: Floats
    joule_thomson: Floats
    viscosity: Floats


class Grid(NamedTuple):
    cell_length: float
    heat_transfer: float
    wall_heat_capacity: float  # for each m³ of bore; the wall is at the gas's temperature
    # One for each cell.
    diameter: Floats
    roughness: Floats
    rise: Floats
    # One for each node.
    node_diameter: Floats
    volume: Floats
    offtake_share: Floats


class State(NamedTuple):
    pressure: Floats
    temperature: Floats
    mass: Floats
    flow: Floats
    clean_friction: Floats


class Drive(NamedTuple):
    """What is imposed on the line at the end of each step."""

    inlet_pressure: Floats
    demand: Floats
    offtake: Floats
    efficiency: Floats
    feed_temperature: Floats
    ground_temperature: Floats


class Record(NamedTuple):
    """What the line does at the end of each step."""

    outlet_pressure: Floats
    inlet_flow: Floats
    inlet_temperature: Floats
    outlet_temperature: Floats
    friction_factor: Floats


class _Gas(NamedTuple):
    """The gas at each node."""

    density: Floats
    heat_capacity: Floats
    joule_thomson: Floats
    viscosity: Floats


class _System(NamedTuple):
    """A tridiagonal system, with a row for each node."""

    below: Floats
    diagonal: Floats
    above: Floats
    right: Floats


@compiled
def run(
    grid: Grid, table: Properties, state: State, drive: Drive, seconds: float, record: Record
) -> int:
    """Move `state` through `drive`, and return how many steps the line could deliver."""
    nodes = len(state.pressure)
    gas = _Gas(np.empty(nodes), np.empty(nodes), np.empty(nodes), np.empty(nodes))
    system = _System(np.empty(nodes), np.empty(nodes), np.empty(nodes), np.empty(nodes))
    _look_up(table, state, gas)
    for step in range(len(drive.demand)):
        old = State(
            state.pressure.copy(),
            state.temperature.copy(),
            state.mass,
            state.flow.copy(),
            state.clean_friction,
        )
        _update_friction(grid, state, gas)
        for _ in range(_MOST_ITERATIONS):
            change = _solve_flow(grid, state, old, gas, drive, step, seconds, system)
            _solve_temperature(grid, state, old, gas, drive, step, seconds, system)
            if not state.pressure.min() > table.pressure[0]:
                return step
            _look_up(table, state, gas)
            if change < _SETTLED_PA:
                break
        record.inlet_flow[step] = _book_mass(grid, state, gas, drive, step, seconds)
        record.outlet_pressure[step] = state.pressure[-1]
        record.inlet_temperature[step] = state.temperature[0]
        record.outlet_temperature[step] = state.temperature[-1]
        record.friction_factor[step] = state.clean_friction.mean() / drive.efficiency[step] ** 2
    return len(drive.demand)


@compiled
def _look_up(table: Properties, state: State, gas: _Gas) -> None:
    for node in range(len(state.pressure)):
        row, down = _place(table.pressure, state.pressure[node])
        column, across = _place(table.temperature, state.temperature[node])
        place = (row, column, down, across)
        gas.density[node] = state.pressure[node] * _between(table.density_per_pressure, *place)
        gas.heat_capacity[node] = _between(table.heat_capacity, *place)
        gas.joule_thomson[node] = _between(table.joule_thomson, *place)
        gas.viscosity[node] = _between(table.viscosity, *place)


@compiled
def _place(axis: Floats, value: float) -> tuple[int, float]:
    position = (value - axis[0]) / (axis[1] - axis[0])
    index = min(max(int(position), 0), len(axis) - 2)
    return index, position - index


@compiled
def _between(values: Floats, row: int, column: int, down: float, across: float) -> float:
    near: float = values[row, column] * (1 - across) + values[row, column + 1] * across
    far: float = values[row + 1, column] * (1 - across) + values[row + 1, column + 1] * across
    return near * (1 - down) + far * down


@compiled
def _update_friction(grid: Grid, state: State, gas: _Gas) -> None:
    """One pass of Colebrook's equation from the last step's value, which is all but right."""
    for cell in range(len(state.flow)):
        diameter = grid.diameter[cell]
        viscosity = (gas.viscosity[cell] + gas.viscosity[cell + 1]) / 2
        # Below this Reynolds number the friction of a pipeline is too small to matter.
        reynolds = max(4 * abs(state.flow[cell]) / (math.pi * diameter * viscosity), 3000.0)
        smooth = 2.51 / (reynolds * math.sqrt(state.clean_friction[cell]))
        rough = grid.roughness[cell] / (3.7 * diameter)
        state.clean_friction[cell] = 0.25 / math.log10(rough + smooth) ** 2


@compiled
def _solve_flow(
    grid: Grid,
    state: State,
    old: State,
    gas: _Gas,
    drive: Drive,
    step: int,
    seconds: float,
    system: _System,
) -> float:
    """One Newton step on momentum and continuity. Returns the largest change of pressure."""
    pressure, flow, density = state.pressure, state.flow, gas.density
    below, diagonal, above, right = system
    for node in range(len(pressure)):
        mass = density[node] * grid.volume[node]
        diagonal[node] = mass / (pressure[node] * seconds)
        right[node] = (old.mass[node] - mass) / seconds
        right[node] -= grid.offtake_share[node] * drive.offtake[step]
    right[-1] -= drive.demand[step]

    for cell in range(len(flow)):
        area = math.pi * grid.diameter[cell] ** 2 / 4
        mean_density = (density[cell] + density[cell + 1]) / 2
        friction = state.clean_friction[cell] / drive.efficiency[step] ** 2
        drag = friction * grid.cell_length / (2 * mean_density * grid.diameter[cell] * area**2)
        inertia = grid.cell_length / (area * seconds)
        unbalanced = (
            pressure[cell]
            - pressure[cell + 1]
            - mean_density * GRAVITY * grid.rise[cell]
            - drag * flow[cell] * abs(flow[cell])
            - (flow[cell] / area) ** 2 * (1 / density[cell + 1] - 1 / density[cell])
            - inertia * (flow[cell] - old.flow[cell])
        )
        conductance = 1 / (inertia + 2 * drag * abs(flow[cell]))
        flow[cell] += conductance * unbalanced
        above[cell] = below[cell + 1] = -conductance
        diagonal[cell] += conductance
        diagonal[cell + 1] += conductance
        right[cell] -= flow[cell]
        right[cell + 1] += flow[cell]
    diagonal[0], above[0], right[0] = 1.0, 0.0, drive.inlet_pressure[step] - pressure[0]

    change = _solve(system)
    largest = 0.0
    for node in range(len(pressure)):
        pressure[node] += change[node]
        largest = max(largest, abs(change[node]))
    for cell in range(len(flow)):
        flow[cell] += below[cell + 1] * (change[cell + 1] - change[cell])
    return largest


@compiled
def _solve_temperature(
    grid: Grid,
    state: State,
    old: State,
    gas: _Gas,
    drive: Drive,
    step: int,
    seconds: float,
    system: _System,
) -> None:
    """The energy equation upwind, weighted so that steady cooling is exact on any grid."""
    pressure, flow = state.pressure, state.flow
    below, diagonal, above, right = system
    last = len(flow)
    for node in range(last + 1):
        heat_capacity, joule_thomson = gas.heat_capacity[node], gas.joule_thomson[node]
        volume = grid.cell_length * math.pi * grid.node_diameter[node] ** 2 / 4
        warmth = gas.density[node] * heat_capacity
        compression = (1 + warmth * joule_thomson) * (pressure[node] - old.pressure[node])
        warmth += grid.wall_heat_capacity
        diagonal[node] = volume * warmth / seconds
        right[node] = volume * (warmth * old.temperature[node] + compression) / seconds
        below[node] = above[node] = 0.0

        feed = flow[0] if node == 0 else -drive.demand[step] if node == last else 0.0
        fed = _FEED_HASTE * max(feed, 0.0) * heat_capacity
        exchange = grid.heat_transfer * math.pi * grid.node_diameter[node] * grid.cell_length
        if fed > 0:  # gas that has just come in has had no time to cool
            exchange *= exchange / (exchange + fed)
        diagonal[node] += exchange + fed
        right[node] += exchange * drive.ground_temperature[step]
        right[node] += fed * drive.feed_temperature[step]

    for cell in range(last):
        forward = flow[cell] > 0
        node = cell + 1 if forward else cell
        heat_capacity = (gas.heat_capacity[cell] + gas.heat_capacity[cell + 1]) / 2
        joule_thomson = (gas.joule_thomson[cell] + gas.joule_thomson[cell + 1]) / 2
        expansion = heat_capacity * joule_thomson * (pressure[cell + 1] - pressure[cell])
        right[node] += flow[cell] * (expansion - GRAVITY * grid.rise[cell])
        exchange = grid.heat_transfer * math.pi * grid.node_diameter[node] * grid.cell_length
        carried = abs(flow[cell]) * heat_capacity
        if exchange > 0:
            carried = exchange / math.expm1(exchange / carried)
        diagonal[node] += carried
        if forward:
            below[node] = -carried
        else:
            above[node] = -carried

    temperature = _solve(system)
    for node in range(last + 1):
        state.temperature[node] = temperature[node]


@compiled
def _book_mass(
    grid: Grid, state: State, gas: _Gas, drive: Drive, step: int, seconds: float
) -> float:
    """Move each node's mass by its flows, so that none is lost, and return the inlet's flow."""
    last = len(state.flow)
    for node in range(1, last + 1):
        leaving = state.flow[node] if node < last else drive.demand[step]
        leaving += grid.offtake_share[node] * drive.offtake[step]
        state.mass[node] += (state.flow[node - 1] - leaving) * seconds
    gained = gas.density[0] * grid.volume[0] - state.mass[0]
    state.mass[0] += gained
    return float(state.flow[0] + grid.offtake_share[0] * drive.offtake[step] + gained / seconds)


@compiled
def _solve(system: _System) -> Floats:
    """Thomas's algorithm, in place."""
    below, diagonal, above, right = system
    for row in range(1, len(right)):
        factor = below[row] / diagonal[row - 1]
        diagonal[row] -= factor * above[row - 1]
        right[row] -= factor * right[row - 1]
    right[-1] /= diagonal[-1]
    for row in range(len(right) - 2, -1, -1):
        right[row] = (right[row] - above[row] * right[row + 1]) / diagonal[row]
    return right
