"""From screened series to each window's λ and E, or to the reason why it has none."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pigwatch.analysis.answers import answers
from pigwatch.analysis.balance import BalanceMemory, check_balance
from pigwatch.analysis.comparison import METERS, Comparison, ModelMemory, compare
from pigwatch.analysis.correction import correct_for_gauges
from pigwatch.analysis.costs import costs
from pigwatch.analysis.gauges import GaugeWatch
from pigwatch.analysis.results import Quality
from pigwatch.analysis.series import Series
from pigwatch.analysis.slots import Slots
from pigwatch.analysis.steps import Step
from pigwatch.analysis.uncertainty import doubts_of
from pigwatch.analysis.verdicts import GAUGES, Verdicts
from pigwatch.config import Segment
from pigwatch.hydraulics.design import highest_efficiency
from pigwatch.hydraulics.gas import properties
from pigwatch.hydraulics.quantities import Array, Mask
from pigwatch.hydraulics.stream import Ends, mean_pressure


@dataclass
class MeasurementMemory:
    model: ModelMemory = field(default_factory=ModelMemory)
    balance: BalanceMemory = field(default_factory=BalanceMemory)
    gauges: GaugeWatch = field(default_factory=GaugeWatch)


class Measurement(NamedTuple):
    columns: dict[str, Any]
    notes: dict[str, Mask]
    ok: Mask
    doubt: Array  # half the 95 % interval, before drift is allowed for
    drift_reach_up: Array  # how far a drift that has not been ruled out could move E
    drift_reach_down: Array
    modelled: Array
    steps: list[Step | None]


def measure_windows(
    segment: Segment, series: Mapping[str, Series], slots: Slots, memory: MeasurementMemory
) -> Measurement:
    model = compare(segment, series, slots, memory.model)
    ends = _ends(segment, series, model)
    pressure = mean_pressure(ends.inlet_pressure, ends.outlet_pressure)
    gas = properties(segment.gas, pressure, model.mean_temperature)
    doubts = doubts_of(segment, series, model, gas)
    coarse = _is_coarse(segment, series)
    highest = highest_efficiency(
        segment.pipe, segment.gas, segment.design, model.through_flow, gas.viscosity
    )

    verdicts = Verdicts(segment, series, len(pressure))
    verdicts.check_flow(ends)
    verdicts.check_instruments()
    verdicts.check_model(model)
    verdicts.check_drop(model, doubts.gauges)
    slack = np.isin(verdicts.quality, [Quality.NO_FLOW, Quality.LOW_FLOW])
    verdicts.check_steadiness(model)
    balance = check_balance(segment, series, model, verdicts.ok, coarse, memory.balance)
    verdicts.check_balance(balance)
    verdicts.check_noise(model)

    watched = (pressure, verdicts.ok, slack & (model.compared > 0.5), highest)
    gauges = correct_for_gauges(
        segment, slots.edges_ms[:-1], model, doubts, *watched, memory.gauges
    )
    verdicts.check_efficiency(gauges.efficiency, highest)
    # Which gauge is at fault cannot be told, so each takes half of the correction.
    corrected = ends._replace(
        inlet_pressure=ends.inlet_pressure + gauges.offset / 2,
        outlet_pressure=ends.outlet_pressure - gauges.offset / 2,
    )
    modelled = np.where(verdicts.ok, gauges.efficiency, np.nan)
    answer = answers(segment, _with_temperatures(corrected, model), modelled, gas.viscosity, coarse)
    efficiency = answer.numbers["efficiency"]
    verdicts.check_efficiency(efficiency, highest)

    drop = np.abs(model.friction_drop + gauges.offset)
    by_gauges = np.hypot(doubts.gauges / drop, gauges.offset / pressure) / 2
    # A steady formula's own error shows as its distance from the transient model.
    doubt = efficiency * np.hypot(by_gauges, doubts.besides_gauges)
    doubt += np.abs(efficiency - modelled)
    delivery = np.where(ends.mass_flow < 0, corrected.inlet_pressure, corrected.outlet_pressure)
    lost = costs(efficiency, ends.mass_flow, delivery, drop, pressure / gas.density)
    unseen = np.maximum(gauges.offset_doubt - doubts.gauges, 0) / drop

    numbers = answer.numbers | lost
    columns = {
        "start_ms": slots.edges_ms[:-1],
        "end_ms": slots.edges_ms[1:],
        "quality": verdicts.quality,
        "tag": verdicts.tag,
        "faults": verdicts.faults(),
        "method": answer.method,
        "friction_law": answer.friction_law,
        **{name: np.where(verdicts.ok, values, np.nan) for name, values in numbers.items()},
        **ends._asdict(),
        "meter_imbalance": balance.imbalance,
        "meters_disagree": balance.disagree,
        "gauge_offset": gauges.offset,
        "gauge_drifting": gauges.drifting,
    }
    up = efficiency * (np.maximum(1 - unseen, 0.01) ** -0.5 - 1)
    down = efficiency * (1 - (1 + unseen) ** -0.5)
    return Measurement(columns, answer.notes, verdicts.ok, doubt, up, down, modelled, gauges.steps)


def _ends(segment: Segment, series: Mapping[str, Series], model: Comparison) -> Ends:
    """The windows' means as measured. With branches, no meter reads the flow that counts."""
    flow = model.through_flow if segment.branches else model.metered_flow
    inlet, outlet = (
        series[role].mean if role in series else flow * np.nan
        for role in ("inlet_temperature", "outlet_temperature")
    )
    return Ends(series["inlet_pressure"].mean, series["outlet_pressure"].mean, flow, inlet, outlet)


def _with_temperatures(ends: Ends, model: Comparison) -> Ends:
    inlet, outlet = ends.inlet_temperature, ends.outlet_temperature
    return ends._replace(
        inlet_temperature=np.where(np.isnan(inlet), model.inlet_temperature, inlet),
        outlet_temperature=np.where(np.isnan(outlet), model.outlet_temperature, outlet),
    )


def _is_coarse(segment: Segment, series: Mapping[str, Series]) -> Mask:
    """A flow that is declared a mean can be compared as one; pressures must be frequent."""
    sampled = [role for role in METERS if role in series and not segment.tags[role].period_ms]
    return np.asarray(np.any([series[role].coarse for role in (*GAUGES, *sampled)], axis=0))
