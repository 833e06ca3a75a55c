"""The requests still to come for a stretch of time, as a logbook's comparable stretches suggest them.

They are the requests that were still to come at the same point of those stretches, times the trends. The stretch's
own latest bookings then correct their prices, and their number. Many bookings may only mean that guests book earlier,
so they count for less than few do.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from secretary_gym.common.bisection import count_below
from secretary_gym.common.jit import allocating, inline
from secretary_gym.demand.comparable import Comparable, choose, notice_edges, rules_for, tally
from secretary_gym.demand.outcomes import OutcomeModel
from secretary_gym.problem.logbook import REJECTED, Logbook
from secretary_gym.problem.request import RequestTable

_MOST_SLOTS = 100_000
_SAMPLED, _MOST_SAMPLED = 256, 2048
"""Past requests that are read for each mean stay that a stretch lasts, and in all."""
_MEMORY = 0.5
"""A booking's evidence fades over this share of the time that is left until the end of its stretch."""
_PRIOR = 8.0
"""Requests' worth of evidence that a stretch is like its comparables."""
_QUIET, _BUSY = 0.8, 0.3
"""The powers to which fewer and more bookings than expected carry over to those to come."""


class _Index(NamedTuple):
    """Requests that hold something and pay, by the start of their stay."""

    times: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    values: np.ndarray
    sizes: np.ndarray
    log_densities: np.ndarray
    classes: np.ndarray
    """Of notice."""
    weights: np.ndarray
    """The chance that each stay takes place."""
    units: np.ndarray
    """The mean size in each dimension."""
    limits: np.ndarray
    """Means of log densities clip them to this range, against outliers."""


class _Stretch(NamedTuple):
    """Stays that start from `begin` up to `until`, as seen from `now`."""

    now: float
    begin: float
    until: float


class Coming(NamedTuple):
    """Past requests, moved forward in time."""

    times: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    rates: np.ndarray
    """Value per unit of time."""
    sizes: np.ndarray
    log_densities: np.ndarray
    weights: np.ndarray
    """How many such requests are expected."""


def settled(logbook: Logbook) -> int:
    """How many of its earlier requests an outlook rests on. It rises in steps of about 1%."""
    count = logbook.count - 1
    return count - count % max(8, 1 << max(count.bit_length() - 7, 0))


class LogOutlook:
    """The first requests of a logbook, sorted and judged.

    Attributes:
        count: how many they are.
        duration: the mean length of a stay, where each counts by its value.
        cell: the length of which most stays are whole multiples, such as a night, or 0.
        comparables: what `choose` found.
        outcomes: where the log has any.
    """

    def __init__(self, logbook: Logbook, count: int) -> None:
        requests = logbook.requests.map(lambda array: array[:count])
        assert requests.times is not None
        self.count, self._now = count, requests.times[-1].item()
        period, dated = logbook.horizon(self._now), logbook.calendar is not None
        self._slot = 24.0 if dated and period > 22 else period
        self.comparables: list[Comparable] = []
        self.duration = self.cell = 0.0
        self.outcomes, weights, self._showing = None, np.ones(count), 1.0
        if requests.left is not None:
            self.outcomes = OutcomeModel(requests, self._now)
            requests, weights = self._expected(self.outcomes, requests, logbook.answers[:count] == REJECTED)
            self._showing = float(weights.mean())
        starts, ends = requests.stays
        rows = np.flatnonzero((ends > starts) & (requests.values > 0) & requests.sizes.any(axis=1))
        if len(rows):
            rows = rows[np.argsort(starts[rows], kind="stable")]
            self._judge(requests.take(rows), weights[rows], dated)

    def _expected(
        self, model: OutcomeModel, requests: RequestTable, rejected: np.ndarray
    ) -> tuple[RequestTable, np.ndarray]:
        """The requests as they turned out, or as they are expected to if their stay takes place, and that chance."""
        assert requests.times is not None and requests.left is not None
        real, known = requests.turned_out, ~np.isnan(requests.left)
        shows, paid, lengths = model.prospects(requests, np.where(rejected, requests.times, self._now))
        starts, ends = real.stays
        expected = RequestTable(
            np.where(known, real.values, paid), real.sizes, real.times, starts, np.where(known, ends, starts + lengths)
        )
        return expected, np.where(known, ends > starts, shows)

    def _judge(self, past: RequestTable, weights: np.ndarray, dated: bool) -> None:
        (starts, ends), values, units = past.stays, past.values, past.sizes.mean(axis=0) + 1e-300
        assert past.times is not None
        notices = np.minimum((starts - past.times) / self._slot, _MOST_SLOTS)
        edges = notice_edges(notices)
        classes = edges.searchsorted(notices, "right") - 1
        densities = np.log(values) - np.log(past.sizes @ (1 / units)) - np.log(ends - starts)
        limits = np.quantile(densities, [0.02, 0.98]) + np.array([-0.7, 0.7])
        self._index = _Index(past.times, starts, ends, values, past.sizes, densities, classes, weights, units, limits)
        self.duration = float(np.average(ends - starts, weights=np.minimum(values, np.quantile(values, 0.99))))
        self.cell = _cell(ends - starts)

        self._first = max(starts[0], self._now - _MOST_SLOTS * self._slot)
        # The 0.05 keeps a night in its slot when the clocks change.
        slots = np.floor((starts - self._first) / self._slot + 0.05).clip(-1, 3 * _MOST_SLOTS).astype(np.int64)
        complete = np.floor((self._now - self._first) / self._slot + edges).astype(np.int64)
        complete = np.minimum(complete, slots[-1])  # An export may stop at the stays of some date.
        kept = slots >= 0
        tallies = tally(
            slots[kept], classes[kept], values[kept], densities[kept].clip(*limits), complete, weights[kept]
        )
        self.comparables = choose(tallies, rules_for(self._slot if dated else None), int(np.median(notices)) + 1)

    def coming(self, logbook: Logbook, now: float, begin: float, until: float) -> Coming | None:
        """The requests to come whose stays may meet a stretch of time. `None` if no past stretch is comparable."""
        if not self.comparables:
            return None
        least, most = math.ceil((until - self._now) / self._slot), math.floor((begin - self._first) / self._slot)
        usable = ((each, lags) for each in self.comparables if (lags := each.rule.lags(least, most)))
        comparable, lags = next(usable, (None, range(0)))
        if comparable is None:
            return None
        rule, demand, price = comparable
        stretch, shifts = _Stretch(now, begin - self.duration, until), np.array(lags) * self._slot
        size = int(min(_SAMPLED * (until - stretch.begin) / self.duration, _MOST_SAMPLED))
        coming, expected, usual = _gather(self._index, shifts, rule.shares(lags), demand, stretch, size)

        requests = logbook.requests
        latest = requests.values, requests.sizes, requests.times, *requests.stays
        stretch = stretch._replace(begin=max(stretch.begin, self._first + shifts[0]))
        seen, density = _booked(self._index, latest, self.count, stretch, self._showing)
        chance = math.sqrt(expected)  # So much of a difference tells nothing.
        level = (expected + math.copysign(max(abs(seen - expected) - chance, 0), seen - expected) + _PRIOR) / (
            expected + _PRIOR
        )
        level **= _QUIET if level < 1 else 0.0 if rule.season else _BUSY
        evidence = 1 / (1 / seen + 1 / (expected * len(lags)))
        worth = price * math.exp((density - usual - math.log(price)) * evidence / (evidence + _PRIOR))
        return coming._replace(weights=coming.weights * level, rates=coming.rates * worth)


def _cell(durations: np.ndarray) -> float:
    """The shortest usual stay, if most stays are near whole multiples of it, as nights are over a change of clocks."""
    cell = float(np.quantile(durations, 0.05, method="lower"))
    multiples = durations / cell
    return cell if np.mean(np.abs(multiples - multiples.round()) < 0.05) > 0.8 else 0.0


@allocating
def _gather(
    index: _Index, shifts: np.ndarray, shares: np.ndarray, demand: np.ndarray, stretch: _Stretch, size: int
) -> tuple[Coming, float, float]:
    """At most about `size` requests to come. Also the evidence of those that had come, and their mean log density."""
    lows, counts = np.empty(len(shifts), np.int64), np.empty(len(shifts), np.int64)
    for k in range(len(shifts)):
        lows[k] = count_below(index.starts, stretch.begin - shifts[k])
        counts[k] = count_below(index.starts, stretch.until - shifts[k]) - lows[k]
    stride, room = max(counts.sum() / size, 1.0), size + len(shifts)
    rows, moved, weights = np.empty(room, np.int64), np.empty(room), np.empty(room)
    n, came, total, position = 0, 1e-100, 0.0, 0.0
    for k in range(len(shifts)):
        while position < counts[k]:
            i = lows[k] + int(position)
            position += stride
            rows[n], moved[n], weights[n] = (
                i,
                shifts[k],
                stride * shares[k] * index.weights[i] * demand[index.classes[i]],
            )
            if index.times[i] + shifts[k] > stretch.now:
                n += 1
            else:
                evidence = weights[n] * _fading(index.times[i] + shifts[k], stretch)
                came, total = came + evidence, total + evidence * _clipped(index.log_densities[i], index)
        position -= counts[k]
    out = Coming(
        np.empty(n), np.empty(n), np.empty(n), np.empty(n), np.empty((n, len(index.units))), np.empty(n), weights[:n]
    )
    for k in range(n):
        i = rows[k]
        out.times[k], out.starts[k], out.ends[k] = (
            index.times[i] + moved[k],
            index.starts[i] + moved[k],
            index.ends[i] + moved[k],
        )
        out.rates[k], out.log_densities[k] = index.values[i] / (index.ends[i] - index.starts[i]), index.log_densities[i]
        for j in range(len(index.units)):
            out.sizes[k, j] = index.sizes[i, j]
    return out, came, total / came


@allocating
def _booked(
    index: _Index, latest: tuple[Any, ...], first: int, stretch: _Stretch, showing: float
) -> tuple[float, float]:
    """The evidence of a stretch's requests so far, and their mean log density. Long runs of them are sampled.

    `latest` has the logbook's values, sizes, times, starts and ends, of which the index covers those before `first`.
    Each of the others takes place with the chance `showing`.
    """
    values, sizes, times, starts, ends = latest
    came, total = 1e-100, 0.0
    low, high = count_below(index.starts, stretch.begin), count_below(index.starts, stretch.until)
    stride = 1 + max(int(high - low), 0) // _SAMPLED
    for i in range(low, high, stride):
        evidence = stride * index.weights[i] * _fading(index.times[i], stretch)
        came, total = came + evidence, total + evidence * _clipped(index.log_densities[i], index)
    stride = 1 + (len(values) - first) // _SAMPLED
    for i in range(first, len(values), stride):
        area = 0.0
        for j in range(len(index.units)):
            area += sizes[i, j] / index.units[j] * (ends[i] - starts[i])
        if stretch.begin <= starts[i] < stretch.until and area > 0 and values[i] > 0:
            evidence = stride * showing * _fading(times[i], stretch)
            came, total = came + evidence, total + evidence * _clipped(math.log(values[i] / area), index)
    return came, total / came


@inline
def _fading(time: float, stretch: _Stretch) -> float:
    return math.exp((time - stretch.now) / (_MEMORY * (stretch.until - stretch.now) + 1e-300))


@inline
def _clipped(log_density: float, index: _Index) -> float:
    return min(max(log_density, index.limits[0]), index.limits[1])
