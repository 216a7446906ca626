"""Write eight simulated lines with their true efficiency, each hard in its own way.

    python -m benchmarks.lines FOLDER --seed 1

Every seed gives other pipes, demands and faults, so an accuracy that holds for a new seed was not
fitted to the data. A line's folder has pipelines.toml, profile.csv, readings.csv.gz and
truth.csv.gz: for each hour, the true E, whether it could be measured, and whether a pig ran.
"""

import argparse
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import mishaps
from pigwatch.demo import patterns
from pigwatch.demo.configuration import write_configuration
from pigwatch.demo.lines import NATURAL_GAS, TAGS, Historian, Line, Spelling, flow_for_loss
from pigwatch.demo.simulator import Operation
from pigwatch.hydraulics import Gas, Pipe
from pigwatch.times import DAY_MS, to_ms

DAYS = 90
CELLS = 160
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"

Range = tuple[float, float]


@dataclass(frozen=True)
class Kind:
    """The ranges that a kind of line is drawn from."""

    length_km: Range
    bore_mm: Range
    loss: Range  # the share of the inlet pressure that friction takes at the mean demand
    heights: tuple[Range, ...] = ((30, 600),) * 5
    pressure_bara: Range = (60, 80)
    swing: Range = (0.11, 0.17)
    days_between_pigs: Range | None = (42, 68)
    composition: dict[str, float] = field(default_factory=NATURAL_GAS.copy)
    spelling: Spelling = field(default_factory=Spelling)
    inlet_meter: bool = True


KINDS = {
    "ridge": Kind(
        (90, 140),
        (600, 900),
        (0.14, 0.21),
        heights=((100, 400), (400, 1100), (1400, 2000), (500, 1500), (500, 1100), (200, 800)),
    ),
    "one-meter": Kind(
        (200, 290),
        (900, 1200),
        (0.17, 0.23),
        pressure_bara=(80, 98),
        swing=(0.16, 0.21),
        spelling=Spelling("psig", "MMSCFD", "degF", "14.73 psia", "60 degF"),
        inlet_meter=False,
    ),
    "downhill": Kind(
        (45, 75),
        (500, 750),
        (0.06, 0.09),
        heights=((1600, 2100), (1200, 1700), (900, 1500), (500, 900), (100, 400)),
        spelling=Spelling("MPag", "1e4 m3/d", base_temperature="20 degC"),
    ),
    "gathering": Kind(
        (14, 30),
        (150, 260),
        (0.07, 0.11),
        heights=((40, 200),) * 6,
        pressure_bara=(28, 42),
        days_between_pigs=(17, 24),
        composition={"methane": 84, "ethane": 9, "propane": 3, "n_butane": 1, "nitrogen": 3},
        spelling=Spelling("kPaa", "Nm3/h", base_temperature="0 degC"),
    ),
    "hydrogen": Kind(
        (65, 110),
        (400, 600),
        (0.12, 0.18),
        composition={"methane": 75, "ethane": 3, "propane": 0.7, "nitrogen": 1.3, "hydrogen": 20},
    ),
    "stop-and-reverse": Kind((55, 95), (500, 750), (0.08, 0.12), days_between_pigs=None),
    "bad-sensors": Kind((50, 85), (500, 750), (0.10, 0.14), days_between_pigs=None),
    "drifting-gauge": Kind(
        (30, 50),
        (600, 800),
        (0.045, 0.065),
        heights=((20, 160),) * 4,
        swing=(0.20, 0.26),
        days_between_pigs=None,
    ),
}


def write_line(folder: Path, name: str, random: np.random.Generator) -> None:
    kind = KINDS[name]
    efficiency, pig_days = _draw_fouling(kind, random)
    line = _draw_line(name, kind, efficiency, random)
    if name == "stop-and-reverse":
        demand = mishaps.interrupted(line.operation.demand, random, DAYS)
        line = replace(line, operation=replace(line.operation, demand=demand))

    start = pd.Timestamp("2025-01-01", tz="UTC") + pd.Timedelta(days=random.integers(365))
    historian = Historian(line, to_ms(start), seed=random.integers(2**32), cells=CELLS)
    readings, truth = historian.record(to_ms(start) + DAYS * DAY_MS)
    flow = truth["outlet_flow"].abs()
    unmeasurable = (flow < 0.25 * flow.median()).reindex(readings.index)
    if name == "bad-sensors":
        readings, unmeasurable = mishaps.spoil(readings, random)
    if name == "drifting-gauge":
        readings = mishaps.drift(readings, random, np.mean(kind.loss))

    write_configuration(folder, [line])
    readings.round(4).to_csv(folder / "readings.csv.gz", date_format=TIME_FORMAT)
    hours = truth[["efficiency", "friction_factor"]].resample("1h").mean().round(6)
    near_trouble = unmeasurable.resample("1h").max().rolling(5, center=True, min_periods=1).max()
    hours["measurable"] = 1 - near_trouble.astype(int)
    hours["pig_run"] = np.isin(np.arange(len(hours)), np.floor(24 * np.array(pig_days))).astype(int)
    hours.to_csv(folder / "truth.csv.gz", index_label="start", date_format=TIME_FORMAT)


def _draw_fouling(kind: Kind, random: np.random.Generator) -> tuple[patterns.Pattern, list[float]]:
    """The pig comes a little late each time, and cleans a little differently."""
    first = clean = random.uniform(0.96, 0.985)
    if kind.days_between_pigs is None:
        return patterns.fouling(first, 0.0), []
    loss_per_day = 0.1 / random.uniform(*kind.days_between_pigs)
    day, runs = 0.0, []
    while (day := day + (clean - random.uniform(0.865, 0.882)) / loss_per_day) < DAYS - 2:
        clean = random.uniform(0.96, 0.985)
        runs.append((day, clean))
    return patterns.fouling(first, loss_per_day, runs), [day for day, _ in runs]


def _draw_line(
    name: str, kind: Kind, efficiency: patterns.Pattern, random: np.random.Generator
) -> Line:
    elevation = patterns.rugged(random, [random.uniform(*each) for each in kind.heights])
    distance = np.linspace(0, 1000 * round(random.uniform(*kind.length_km), 1), len(elevation))
    bore = round(random.uniform(*kind.bore_mm)) / 1000
    pipe = Pipe(distance, elevation, bore, 2e-5, ground_temperature=281.15, heat_transfer=2.0)
    pressure = 1e5 * random.uniform(*kind.pressure_bara)
    gas = Gas.from_composition(kind.composition)
    flow = flow_for_loss(pipe, gas, pressure, random.uniform(*kind.loss))
    operation = Operation(
        inlet_pressure=patterns.station_pressure(random, pressure),
        demand=patterns.daily_demand(random, flow, random.uniform(*kind.swing)),
        efficiency=efficiency,
        feed_temperature=patterns.cooler_temperature(random, random.uniform(299, 311)),
        ground_temperature=patterns.seasons(
            random.uniform(280, 284), random.uniform(3, 6), random.uniform(0, 365)
        ),
    )
    tags = {role: tag for role, tag in TAGS.items() if kind.inlet_meter or role != "inlet_flow"}
    true_heat_transfer = pipe.heat_transfer * random.uniform(1.15, 1.5) ** random.choice([-1, 1])
    wall = 1 / random.uniform(40, 80)
    return Line(
        name, pipe, operation, tags, kind.composition, kind.spelling, true_heat_transfer, wall
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    streams = np.random.default_rng(arguments.seed).spawn(len(KINDS))
    for name, random in zip(KINDS, streams, strict=True):
        write_line(arguments.folder / name, name, random)
        print(arguments.folder / name)


if __name__ == "__main__":
    main()
