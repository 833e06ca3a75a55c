"""Puts the moments of a live request on its period's clock, as `read_requests` and `Periods` do for a file's."""

import dataclasses
import datetime as dt
import functools
import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from secretary_gym.common.checks import MAX_NUMBER, InputError, real
from secretary_gym.desks.notation import Duration, as_length, as_moment
from secretary_gym.problem.calendar import DAY, HOUR, Calendar, Moment, Reading, reading_of, to_hours
from secretary_gym.problem.checks import segment_code
from secretary_gym.problem.dated_stays import stay_for, stay_until
from secretary_gym.problem.periods import split_periods
from secretary_gym.problem.request import COLUMNS, items_named
from secretary_gym.readers.times.durations import decimal_sum

_FARTHEST = 280 * 365 * DAY
"""An instant that is beyond every date, and within an int64."""
_MOMENTS = {column.item for column in COLUMNS.values() if column.moment}


Times = dict[str, float]
"""A request's time, and any start and end, counted from the start of its period."""


@dataclass(frozen=True)
class PeriodClock:
    """One period on an axis of time. The fields are text and numbers, so a file can hold them.

    Args:
        period: the length by which the history's file was split, if it came from a file.
        calendar: what ties the axis to dates. Plain numbers have none.
        horizon: the period's length, where there is a history.
        origin: where on the axis the period starts, once that is known.
    """

    period: str | float | None = None
    calendar: Calendar | None = None
    horizon: float | None = None
    origin: float | None = None

    def opened(self, moment: Moment | None) -> "PeriodClock":
        """The clock of a new period: that of the file's calendar which holds `moment`, or else one that starts then."""
        if moment is None:
            return PeriodClock(self.period, None if self.period is None else self.calendar, self.horizon)
        moment = as_moment(moment, self.calendar)
        if self.period is None:
            calendar = Calendar.starting(moment)
            return PeriodClock(None, calendar, self.horizon, to_hours(moment, calendar))
        hours = to_hours(moment, self.calendar)
        on_the_hour = math.floor(hours) if self.calendar else hours  # Most requests then share a cached answer.
        starts, ends = _bounds(on_the_hour, self.calendar, self.period)
        if hours >= ends:
            starts, ends = _bounds(hours, self.calendar, self.period)
        return PeriodClock(self.period, self.calendar, ends - starts, starts)

    def place(
        self, time: Moment | None, start: Moment | None, end: Moment | None, duration: Duration | None
    ) -> tuple["PeriodClock", Times]:
        """A request's times, and the clock itself, whose start the first request settles."""
        has_stay = end is not None or duration is not None
        if start is not None and not has_stay:
            raise InputError("start= needs end= or duration=. The moment of the request itself is time=")
        time = start if time is None else time
        if time is None:
            if has_stay:
                raise InputError("a stay needs its beginning: give time= or start=")
            return self, {}
        time = as_moment(time, self.calendar)
        start = time if start is None else start
        clock = self._started(time) if self.origin is None and self.period is None else self
        hours = clock.stay(time, start, end, duration) if has_stay else [to_hours(time, clock.calendar)]
        begins = hours[1 if has_stay else 0]
        if clock.origin is None:
            clock = clock.opened(begins)
        origin = clock.origin or 0.0
        clock._check_within(begins - origin, "start" if has_stay else "time", start)
        return clock, {item: each - origin for item, each in zip(("time", "start", "end"), hours, strict=False)}

    def items(self, given: dict[str, Any]) -> dict[str, float]:
        """A request's further items as numbers. Those that are moments count from the start of the period."""
        return {item: self._number(item, entry) for item, entry in items_named(given, "offer()").items()}

    def _number(self, item: str, entry: Any) -> float:
        if item == "segment":
            return segment_code(entry)
        return self.moment(entry) if item in _MOMENTS else real(item, entry, -MAX_NUMBER)

    def moment(self, moment: Moment) -> float:
        """Counted from the start of the period."""
        return to_hours(as_moment(moment, self.calendar), self.calendar) - (self.origin or 0.0)

    def learned(self, moment: Moment, now: float) -> float:
        """As `moment`, but today's date means `now`, as it does for the start of a stay."""
        given, elapsed = as_moment(moment, self.calendar), self.moment(moment)
        if elapsed >= now or self.calendar is None or isinstance(given, numbers.Real):
            return elapsed
        origin = self.origin or 0.0
        arrives, starts, _ = _dated_stay(now + origin, given, None, 0, self.calendar)
        return now if starts == arrives else starts - origin

    def _started(self, time: Moment) -> "PeriodClock":
        """The clock that a first request sets, where no file's periods do."""
        calendar = Calendar.starting(time)
        if calendar is not None and self.horizon is not None:
            raise InputError(
                "this history has no calendar: give times as numbers that count from the period's start, "
                "or first say when that is with new_period(start=...)"
            )
        return dataclasses.replace(self, calendar=calendar, origin=0.0)

    def stay(self, time: Moment, start: Moment, end: Moment | None, duration: Duration | None) -> list[float]:
        """The arrival, the start and the end on the axis."""
        if end is None and duration is None:
            raise InputError("a booking needs end= or duration=")
        if end is not None and duration is not None:
            raise InputError("give end= or duration=, not both")
        time, start, end = (as_moment(each, self.calendar) for each in (time, start, end))
        if self.calendar is None or isinstance(start, numbers.Real):
            arrives, starts = to_hours(time, self.calendar), to_hours(start, self.calendar)
            ends = self._after(starts, duration) if end is None else to_hours(end, self.calendar)
        else:
            arrives, starts, ends = _dated_stay(time, start, end, duration, self.calendar)
        if ends < starts:
            begins = time if starts == arrives else start
            raise InputError(f"the stay ends before it starts: end={end} is earlier than {begins}")
        if starts < arrives:
            raise InputError(f"the stay starts before the request arrives: start={start} is earlier than {time}")
        return [arrives, starts, ends]

    def _after(self, start: float, duration: Duration | None) -> float:
        if not isinstance(duration, str | dt.timedelta | np.timedelta64):
            return float(decimal_sum(np.array(start), np.array(real("duration", duration))))
        if self.calendar is None:
            raise InputError(f"the times are plain numbers, so duration= is a number in their unit, not {duration!r}")
        return start + as_length(duration, self.calendar)[0] / HOUR

    def _check_within(self, elapsed: float, name: str, given: Moment) -> None:
        if self.horizon is None or 0 <= elapsed < self.horizon:
            return
        if elapsed < 0:
            raise InputError(f"{name}={given} lies before {self}: offer it to the Live of its own period")
        raise InputError(f"{name}={given} lies beyond {self}: call new_period() to begin the next one")

    def __str__(self) -> str:
        if self.period is None:
            return f"this period, whose length is {self.horizon:g}"
        return f"the period that starts at {split_periods([self.origin or 0.0], self.calendar, self.period).labels[0]}"


@functools.lru_cache(maxsize=4096)
def _bounds(moment: float, calendar: Calendar | None, period: str | float) -> tuple[float, float]:
    """The start and the end of the period that holds a moment."""
    grid = split_periods([moment], calendar, period)
    return grid.starts.item(), grid.ends.item()


def _dated_stay(
    time: Moment, start: Moment, end: Moment | None, duration: Duration | None, calendar: Calendar
) -> list[float]:
    """The hours of a stay whose start is a date. An arrival or an end that is in hours already keeps every digit."""
    exact: dict[int, float] = {}

    def read(moment: Moment) -> Reading:
        if not isinstance(moment, numbers.Real):
            return reading_of(moment, calendar)
        hours = to_hours(moment, calendar)
        instant = max(-_FARTHEST, min(calendar.origin * DAY + round(hours * HOUR), _FARTHEST))
        exact[instant] = hours
        return Reading(instant, instant, calendar.local(instant), False)

    arrival, first = read(time), read(start)
    if end is not None:
        stay = stay_until(arrival, first, read(end), calendar)
    else:
        stay = stay_for(arrival, first, *as_length(duration, calendar), calendar)
    return [exact.get(instant, calendar.hours(int(instant))) for instant in (arrival.instant, *stay)]
