"""One plain sentence on why a segment is or is not due, with whatever casts doubt on it."""

import json
from collections.abc import Iterator

from pigwatch.analysis.results import Quality
from pigwatch.reports.display import Display, quantity
from pigwatch.reports.states import Situation, State


def reason(situation: Situation) -> str:
    display = Display(situation.segment)
    clauses = [_verdict(situation, display), *_doubts(situation, display)]
    return "; ".join(clauses) + "."


def _verdict(situation: Situation, display: Display) -> str:
    latest = situation.latest
    if not latest:
        if not situation.segment.tags:
            return "No tags are configured for this segment"
        if situation.newest_reading_ms is None:
            return "No readings have arrived for this segment's tags"
        return "Readings have arrived, but no window has been analysed yet"
    level, threshold = latest["smoothed_efficiency"], latest["threshold"]
    if level is None:
        return "Too few windows have been answered to say whether a pig is due"
    if threshold is None:
        return f"Smoothed efficiency is {level:.3f}, with no clean baseline yet to compare it with"
    compared = _comparison(level, threshold, due=latest["pigging_due"])
    if situation.state is State.SUDDEN_FALL:
        return (
            "Efficiency fell suddenly, as after a hydrate, a slug or a valve moving, so a pig "
            f"may be the wrong remedy; smoothed efficiency is {compared}"
        )
    is_fresh = situation.is_current and latest["quality"] == Quality.OK
    tense = "is" if is_fresh else "was last"
    if latest["pigging_due"]:
        since = display.date(latest["due_since_ms"])
        return f"Due since {since}: smoothed efficiency {tense} {compared}"
    if not is_fresh:
        outlook = _outlook(situation, display) if situation.is_due_soon else ""
        return f"Not due when last measured: smoothed efficiency was {compared}{outlook}"
    if level < threshold:
        return f"Possibly due: smoothed efficiency is {compared}, but the evidence is not yet firm"
    opening = "Not due yet" if situation.is_due_soon else "Not due"
    return f"{opening}: smoothed efficiency is {compared}{_outlook(situation, display)}"


def _comparison(level: float, threshold: float, *, due: bool) -> str:
    if f"{level:.3f}" == f"{threshold:.3f}":
        relation = "at"
    elif level < threshold:
        relation = "below"
    else:
        relation = "not yet clear of" if due else "above"
    return f"{level:.3f}, {relation} the threshold of {threshold:.3f}"


def _outlook(situation: Situation, display: Display) -> str:
    forecast_ms = situation.latest["due_forecast_ms"]
    if forecast_ms is None:
        return ""
    if forecast_ms < situation.now_ms:
        return f", and was expected to reach it around {display.date(forecast_ms)}"
    return f", and should reach it around {display.date(forecast_ms)}"


def _doubts(situation: Situation, display: Display) -> Iterator[str]:
    if situation.error:
        yield f"the analysis is failing ({situation.error.rstrip('.')})"
    elif situation.catching_up:
        yield "newer results are being worked out"
    if not situation.latest:
        return
    if not situation.is_recent(situation.latest["end_ms"]):
        yield _staleness(situation, display)
    elif situation.latest["quality"] != Quality.OK:
        yield _lack_of_answer(situation, display)
    if situation.interval_spans_threshold:
        yield "the 95 % interval spans the threshold"
    yield from _instrument_doubts(situation, display)


def _staleness(situation: Situation, display: Display) -> str:
    end_ms = situation.latest["end_ms"]
    if (situation.newest_reading_ms or 0) > end_ms + situation.segment.window_ms:
        return f"readings after {display.time(end_ms)} have not been analysed"
    return f"there has been no data since {display.time(end_ms)}"


def _lack_of_answer(situation: Situation, display: Display) -> str:
    latest, last_valid = situation.latest, situation.last_valid
    since = f"since {display.time(last_valid['end_ms'])}" if last_valid else "yet"
    tag = f"{latest['tag']}: " if latest["tag"] else ""
    return f"there is no answer {since} ({tag}{Quality(latest['quality']).meaning})"


def _instrument_doubts(situation: Situation, display: Display) -> Iterator[str]:
    latest = situation.latest
    if latest["meters_disagree"] and latest["quality"] != Quality.METER_IMBALANCE:
        yield "the meters disagree after line pack, which means a meter fault or a leak"
    if latest["gauge_drifting"]:
        offset = quantity(abs(latest["gauge_offset"]), display.units.pressure_difference)
        sense = "high" if latest["gauge_offset"] > 0 else "low"
        yield f"a pressure gauge is drifting (the outlet reads {offset} {sense} against the inlet)"
    if latest["quality"] == Quality.OK:
        for tag, fault in json.loads(latest["faults"] or "{}").items():
            if fault != Quality.METER_IMBALANCE:
                yield f"{tag} is not believed ({Quality(fault).meaning})"
