"""A segment's condition, window by window: is a pig due, when will it be, and was there one?"""

import math
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from pigwatch.analysis.forecast import Trend
from pigwatch.analysis.steps import Pace, Step
from pigwatch.times import DAY_MS, HOUR_MS

HYSTERESIS = 0.01
LEAST_RECOVERY = 0.015  # a smaller rise may be a change of gas
SUDDEN_FALL = 0.03
_TOLERABLE_DOUBT = 0.03  # with more, E must be below the threshold by the excess
_PIG_PASSING_MS = 12 * HOUR_MS
_SLUG_PASSING_MS = DAY_MS
_FALL_REMEMBERED_MS = 3 * DAY_MS
_BASELINE_CLEANINGS = 5


class Rule(NamedTuple):
    due_below: float
    due_after_fall: float | None
    window_ms: int
    pace: Pace

    @property
    def same_run_ms(self) -> int:
        """A pig takes hours to pass, logs are not exact, and a daily window splits the step."""
        return max(DAY_MS, 3 * self.window_ms)


class Answer(NamedTuple):
    time_ms: int
    efficiency: float  # by the segment's method
    doubt: float
    modelled: float  # by the transient model, in which steps are found


class Fall(NamedTuple):
    time_ms: int
    before: float
    depth: float
    is_sudden: bool


class Report(NamedTuple):
    """The condition's columns of a window."""

    smoothed_efficiency: float
    threshold: float
    baseline: float
    trend_per_day: float
    pigging_due: bool
    due_since_ms: float
    due_forecast_ms: float
    due_earliest_ms: float
    due_latest_ms: float
    sudden_fall: bool
    last_cleaning_ms: float
    detected_run_ms: float


@dataclass
class Condition:
    recent: list[Answer] = field(default_factory=list)  # a day's worth since the last cleaning
    trend: Trend = field(default_factory=Trend)
    clean_levels: list[float] = field(default_factory=list)
    awaits_clean_level: bool = True
    fall: Fall | None = None
    due_since_ms: float = math.nan
    no_call_before_ms: int = 0
    last_cleaning_ms: float = math.nan
    last_detected_ms: float = math.nan

    def log_run(self, time_ms: int, rule: Rule) -> None:
        """Take the operator's word, unless the step in E has been seen already."""
        if not time_ms - self.last_detected_ms <= rule.same_run_ms:
            self._start_clean(time_ms)
            self.due_since_ms = math.nan
            self.no_call_before_ms = time_ms + _PIG_PASSING_MS
        self.last_cleaning_ms = time_ms

    def close_window(
        self, end_ms: int, answer: Answer | None, step: Step | None, rule: Rule
    ) -> Report:
        detected_ms = math.nan
        if self.fall and end_ms - self.fall.time_ms > _FALL_REMEMBERED_MS + 2 * rule.window_ms:
            self._accept_fall()
        if answer and answer.time_ms < self.last_cleaning_ms:
            answer = None  # the window in which the pig was launched
        if answer:
            self.recent = [*self.recent, answer][-rule.pace.day :]
        if step and step.after < step.before:
            self._see_fall(step, end_ms, rule)
        elif step:
            detected_ms = self._see_rise(step, rule)
        if answer:
            self._see_answer(answer, rule)
        return self._report(end_ms, detected_ms, rule)

    def _see_fall(self, step: Step, now_ms: int, rule: Rule) -> None:
        if step.gap_ms > DAY_MS + rule.window_ms:
            return  # it may have fouled slowly while unseen
        if step.time_ms - self.last_cleaning_ms < _PIG_PASSING_MS:
            return  # the pig itself, and what it pushes
        earlier = self.fall
        if earlier and (earlier.is_sudden or step.time_ms - earlier.time_ms <= DAY_MS / 2):
            time_ms, before = earlier.time_ms, earlier.before
        else:
            time_ms, before = step.time_ms, step.before
        was_sudden = bool(earlier and earlier.is_sudden)
        depth = before - step.after
        self.fall = Fall(time_ms, before, depth, was_sudden or depth >= SUDDEN_FALL)
        if self.fall.is_sudden and not was_sudden:
            self.no_call_before_ms = now_ms + _SLUG_PASSING_MS
            self.trend.today = []

    def _accept_fall(self) -> None:
        if self.fall and self.fall.is_sudden:
            self.trend = Trend()
        self.fall = None

    def _see_rise(self, step: Step, rule: Rule) -> float:
        """The time of a newly detected pig run. Coming back from a fall is none."""
        before = max(step.before, self.fall.before) if self.fall else step.before
        if step.after - before < LEAST_RECOVERY:
            return math.nan
        self._start_clean(step.time_ms)
        if self.recent and median(each.efficiency for each in self.recent) >= self._threshold(rule):
            self.due_since_ms = math.nan
        if not step.time_ms - self.last_cleaning_ms <= rule.same_run_ms:
            self.last_cleaning_ms = step.time_ms
        if step.time_ms - self.last_detected_ms <= rule.same_run_ms:
            return math.nan
        self.last_detected_ms = step.time_ms
        return step.time_ms

    def _start_clean(self, time_ms: int) -> None:
        self.recent = [answer for answer in self.recent if answer.time_ms >= time_ms]
        self.trend, self.fall, self.awaits_clean_level = Trend(), None, True

    def _see_answer(self, answer: Answer, rule: Rule) -> None:
        latest = self.recent[-rule.pace.confirm :]
        if self.fall and latest:
            still_down = self.fall.before - median(each.modelled for each in latest)
            if self.fall.is_sudden and still_down < self.fall.depth / 3:
                # Still remembered, so that the step back up is not taken for a pig run.
                self.recent, self.fall = latest, self.fall._replace(is_sudden=False)
        if self.fall and self.fall.is_sudden:
            return
        self.trend.add(answer.time_ms, answer.efficiency, DAY_MS // rule.window_ms)
        if self.awaits_clean_level and len(self.recent) == rule.pace.day:
            level = median(each.efficiency for each in self.recent)
            self.clean_levels = [*self.clean_levels, level][-_BASELINE_CLEANINGS:]
            self.awaits_clean_level = False

    @property
    def _baseline(self) -> float:
        # The best of the last few, so that cleanings which fall short do not lower the bar.
        return max(self.clean_levels, default=math.nan)

    def _threshold(self, rule: Rule) -> float:
        return self._baseline - rule.due_after_fall if rule.due_after_fall else rule.due_below

    def _report(self, end_ms: int, detected_ms: float, rule: Rule) -> Report:
        threshold = self._threshold(rule)
        smoothed = doubt = math.nan
        if self.recent:
            smoothed = median([answer.efficiency for answer in self.recent])
            doubt = median([answer.doubt for answer in self.recent])
            self._call(end_ms, smoothed, doubt, threshold, rule)
        due, sudden = not math.isnan(self.due_since_ms), bool(self.fall and self.fall.is_sudden)
        decline = None if sudden else self.trend.decline
        dates = [self.due_since_ms] * 3
        if decline and not due and not math.isnan(smoothed - threshold):
            middle_ms = (self.recent[len(self.recent) // 2].time_ms) + rule.window_ms / 2
            days = decline.days_to_fall(smoothed - threshold, doubt / 2)
            if math.isfinite(days[0]):
                dates = [
                    _date(middle_ms, each, self.recent[-1].time_ms + rule.window_ms)
                    for each in days
                ]
        return Report(
            smoothed,
            threshold,
            self._baseline,
            -decline.rate if decline else math.nan,
            due,
            self.due_since_ms,
            dates[0],
            dates[1],
            dates[2],
            sudden,
            self.last_cleaning_ms,
            detected_ms,
        )

    def _call(
        self, now_ms: int, smoothed: float, doubt: float, threshold: float, rule: Rule
    ) -> None:
        if not math.isnan(self.due_since_ms):
            if smoothed >= threshold + HYSTERESIS:
                self.due_since_ms = math.nan
            return
        has_evidence = len(self.recent) >= rule.pace.evidence and now_ms >= self.no_call_before_ms
        if has_evidence and smoothed + max(doubt - _TOLERABLE_DOUBT, 0) < threshold:
            self.due_since_ms = now_ms


def _date(from_ms: float, days: float, not_before_ms: int) -> float:
    return max(round(from_ms + days * DAY_MS, -3), not_before_ms) if days < math.inf else math.nan
