"""The 95 % doubt in E. Independent causes add as squares."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pigwatch.analysis.comparison import METERS, Comparison
from pigwatch.analysis.series import Series
from pigwatch.config import Segment
from pigwatch.hydraulics.quantities import Array

_DENSITY_DOUBT = 0.004  # of the gas in the line: its composition and equation of state
_GUESSED_DENSITY_DOUBT = 0.02  # where Z is fixed or rests on relative density alone
# In K. The ground is not the same all along the route, whatever the two ends say.
_ROUTE_DOUBT = 1.0
_FAILED_SUPPLY_DOUBT = 6.0
_FAILED_DELIVERY_DOUBT = 4.0
_NO_SUPPLY_DOUBT = 25.0  # it may come hot from a compressor
_RESTING_DOUBT = 3.0


class Margin(NamedTuple):
    doubt: Array  # half the interval of the transient model's E
    method: Array  # a steady formula's own error, which shows as its distance from that
    drift_up: Array  # how far a drift that has not been ruled out could move E
    drift_down: Array


class Doubts(NamedTuple):
    gauges: Array  # Pa, in the drop
    besides_gauges: Array  # as a share of E
    static_head: Array  # Pa, in a line at rest
    pressure: Array

    def margin(
        self, efficiency: Array, modelled: Array, drop: Array, offset: Array, offset_doubt: Array
    ) -> Margin:
        by_gauges = np.hypot(self.gauges / drop, offset / self.pressure) / 2
        unseen = np.maximum(offset_doubt - self.gauges, 0) / drop
        return Margin(
            doubt=efficiency * np.hypot(by_gauges, self.besides_gauges),
            method=np.abs(efficiency - modelled),
            drift_up=efficiency * (np.maximum(1 - unseen, 0.01) ** -0.5 - 1),
            drift_down=efficiency * (1 - (1 + unseen) ** -0.5),
        )


def doubts_of(segment: Segment, series: Mapping[str, Series], comparison: Comparison) -> Doubts:
    def accuracy(role: str) -> Array:
        return segment.tags[role].accuracy(series[role].mean)

    flow, gas = np.abs(comparison.through_flow), comparison.gas
    meters = np.nansum([accuracy(role) ** 2 for role in METERS if role in series], axis=0)
    branches = sum(accuracy(role) ** 2 for role in segment.branches)
    metering = np.sqrt(meters / comparison.meters**2 + branches / 4) / flow
    # One meter sees all of the packing on its side; with two, most of it cancels.
    packing = comparison.packing_doubt / flow / comparison.meters**2
    disagreement = np.nan_to_num(comparison.imbalance) / flow / 2

    expansivity = (1 + gas.density * gas.heat_capacity * gas.joule_thomson) / (
        comparison.mean_temperature
    )
    of_gas = _DENSITY_DOUBT if segment.gas_is_known else _GUESSED_DENSITY_DOUBT
    density = np.hypot(of_gas, expansivity * _temperature_doubt(segment, series, comparison))
    # An error in density is one in the gas's weight as well as in its friction.
    by_density = density / 2 * (1 + np.abs(comparison.gravity_drop / comparison.friction_drop))
    static = np.hypot(of_gas, expansivity * _RESTING_DOUBT) * np.abs(comparison.gravity_drop)
    return Doubts(
        gauges=np.hypot(accuracy("inlet_pressure"), accuracy("outlet_pressure")),
        besides_gauges=np.linalg.norm(
            [metering, packing, disagreement, by_density, comparison.noise], axis=0
        ),
        static_head=static,
        pressure=comparison.mean_pressure,
    )


def _temperature_doubt(
    segment: Segment, series: Mapping[str, Series], comparison: Comparison
) -> Array:
    """In the gas's mean temperature."""

    def doubt(role: str, failed: float, absent: float) -> Array | float:
        if role not in series:
            return absent
        return np.where(series[role].usable, segment.tags[role].absolute_accuracy, failed)

    forward = comparison.through_flow >= 0
    ends = ("inlet_temperature", "outlet_temperature")
    supplies = [doubt(role, _FAILED_SUPPLY_DOUBT, _NO_SUPPLY_DOUBT) for role in ends]
    deliveries = [doubt(role, _FAILED_DELIVERY_DOUBT, _FAILED_DELIVERY_DOUBT) for role in ends]
    supply = np.where(forward, supplies[0], supplies[1]) * comparison.supply_share
    delivery = np.where(forward, deliveries[1], deliveries[0]) * (1 - comparison.supply_share)
    return np.sqrt(supply**2 + delivery**2 + comparison.temperature_doubt**2 + _ROUTE_DOUBT**2)
