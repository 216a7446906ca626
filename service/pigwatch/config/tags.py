"""From a tag's keys to a Tag: its unit, accuracy and plausible range in SI."""

import math
from dataclasses import replace
from typing import Literal

from pigwatch.config import units
from pigwatch.config.mistakes import under_key
from pigwatch.config.schema import FlowTagKeys, PressureTagKeys, TagKeys
from pigwatch.config.segment import BaseConditions, Tag
from pigwatch.config.units import Unit
from pigwatch.hydraulics import Gas

Kind = Literal["pressure", "flow", "temperature"]

# 95 % limits of good field instruments as installed: (share of the reading, SI amount).
_DEFAULT_ACCURACY = {"pressure": (0.001, 0.0), "flow": (0.01, 0.0), "temperature": (0.0, 0.5)}
# A failed transmitter reads zero, so a pressure at the atmosphere's is not believed.
# A flow's limits depend on the pipe and are left to the analysis.
_DEFAULT_RANGE = {
    "pressure": (1.1e5, 350e5),
    "flow": (-math.inf, math.inf),
    "temperature": (223.15, 393.15),
}


def pressure_tag(keys: PressureTagKeys, elevation: float) -> Tag:
    with under_key("unit"):
        unit = units.pressure_unit(keys.unit, keys.atmosphere or units.atmosphere_at(elevation))
    return _tag(keys, "pressure", unit)


def temperature_tag(keys: TagKeys) -> Tag:
    with under_key("unit"):
        unit = units.unit(keys.unit, "temperature")
    return _tag(keys, "temperature", unit)


def flow_tag(keys: FlowTagKeys, gas: Gas, base: BaseConditions) -> Tag:
    with under_key("unit"):
        own_base = BaseConditions(keys.base_pressure, keys.base_temperature)
        unit = base.flow_unit(keys.unit, gas, keys.period, own_base)
    return replace(_tag(keys, "flow", unit), is_total=units.flow_unit(keys.unit).seconds is None)


def _tag(keys: TagKeys, kind: Kind, unit: Unit) -> Tag:
    with under_key("accuracy"):
        accuracy = _accuracy(keys.accuracy, kind, unit)
    lowest, highest = map(unit.to_si, keys.range) if keys.range else _DEFAULT_RANGE[kind]
    return Tag(
        keys.tag,
        kind,
        unit,
        *accuracy,
        lowest,
        highest,
        frozen_after_ms=round(keys.frozen_after * 1000) if keys.frozen_after else None,
        on_change=keys.on_change,
        period_ms=round(keys.period * 1000) if keys.period else None,
        stamped_at_end=keys.stamped_at == "end",
    )


def _accuracy(text: str | None, kind: Kind, unit: Unit) -> tuple[float, float]:
    if text is None:
        return _DEFAULT_ACCURACY[kind]
    number, name = units.split_quantity(text, "K" if kind == "temperature" else "%")
    if number <= 0:
        raise ValueError("must be above zero")
    if kind == "temperature":
        return 0.0, number * units.unit(name, "temperature").scale
    if name == "%":
        return number / 100, 0.0
    if kind == "pressure":
        return 0.0, number * units.pressure_unit(name, 0.0, bare_is_absolute=True).scale
    if name != unit.name:
        raise ValueError(f'give it as "{number:g} %" of the reading, or in {unit.name}')
    return 0.0, number * unit.scale
