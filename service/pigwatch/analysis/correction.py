"""The gauge watch taken through a run of windows."""

from typing import NamedTuple

import numpy as np

from pigwatch.analysis.comparison import Comparison
from pigwatch.analysis.gauges import Estimate, GaugeWatch
from pigwatch.analysis.slots import Slots
from pigwatch.analysis.steps import Drop, Pace, Step
from pigwatch.analysis.uncertainty import Doubts
from pigwatch.analysis.verdicts import Verdicts
from pigwatch.config import Segment
from pigwatch.hydraulics.quantities import Array, Mask


class Correction(NamedTuple):
    efficiency: Array  # the transient model's, with the offset taken out
    offset: Array
    offset_doubt: Array
    drifting: Mask
    steps: list[Step | None]


def correct_for_gauges(
    segment: Segment,
    slots: Slots,
    comparison: Comparison,
    doubts: Doubts,
    verdicts: Verdicts,
    watch: GaugeWatch,
) -> Correction:
    pace, corrects = Pace.of(segment.window_ms), segment.correct_gauge_drift
    measured = comparison.friction_drop
    flowing, at_rest = verdicts.ok & (comparison.efficiency > 0), verdicts.at_rest()
    design = np.where(flowing, measured * comparison.efficiency**2, comparison.design_drop)
    columns = (slots.edges_ms[:-1], design, measured, doubts.besides_gauges)
    drops = map(Drop, *(column.tolist() for column in columns))
    results, steps = [], []
    for window, drop in enumerate(drops):
        mean_pressure, accuracy = float(doubts.pressure[window]), float(doubts.gauges[window])
        step, efficiency = None, np.nan
        if flowing[window]:
            # What is impossible even without the correction must teach nothing.
            least = min(drop.efficiency(0.0), drop.efficiency(watch.offset))
            if verdicts.is_possible(window, least):
                step = watch.see_flow(drop, mean_pressure, accuracy, pace, corrects)
            efficiency = drop.efficiency(watch.correction)
        elif at_rest[window] and corrects:
            doubt = accuracy / 3 + float(doubts.static_head[window])
            seen = Estimate(drop.design - drop.measured, doubt, drop.time_ms)
            watch.see_rest(seen, mean_pressure, accuracy)
        doubt = watch.doubt_at(drop.time_ms, mean_pressure) if corrects else 0.0
        results.append((efficiency, watch.correction, doubt, watch.drifting))
        steps.append(step)
    efficiencies, offsets, offset_doubts, drifting = np.array(results).T
    return Correction(efficiencies, offsets, offset_doubts, drifting == 1, steps)
