"""Workloads whose requests with stays arrive as a Poisson process, at a hidden level of demand."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from secretary_gym.common.checks import MAX_N, real, whole
from secretary_gym.common.draws import next_uniform
from secretary_gym.common.jit import inline, kernel
from secretary_gym.costs import Cost
from secretary_gym.problem.history import History
from secretary_gym.workloads.base import Batch, Schedule, Workload, history_of
from secretary_gym.workloads.streams import Streams

FIRST_HISTORY_SEED = 2**80
"""Far beyond the seeds of evaluation, training and validation."""
_HISTORY_PERIODS, _FEWEST_PERIODS, _HISTORY_REQUESTS = 200, 8, 400_000
_WIDEST_SPREAD = 3.0
_CHUNK = 500.0
"""e to the minus this is still a normal double."""


class Blanks(NamedTuple):
    """The episodes that a kernel fills in. It has their lengths and their times already."""

    lengths: np.ndarray
    times: np.ndarray
    values: np.ndarray
    sizes: np.ndarray
    starts: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(cls, schedule: Schedule, values: np.ndarray, sizes: np.ndarray) -> "Blanks":
        assert schedule.starts is not None and schedule.ends is not None
        return cls(schedule.lengths, schedule.times, values, sizes, schedule.starts, schedule.ends)


class WithDrawnHistory(Workload):
    """A workload of periods with about `n` requests, whose history is some of its own episodes."""

    n: int

    @functools.cached_property
    def history(self) -> History:
        """200 periods, or fewer where they are very long. They are the same every time."""
        periods = min(max(_HISTORY_REQUESTS // self.n, _FEWEST_PERIODS), _HISTORY_PERIODS)
        return history_of(self.draw(Streams.seeded(list(range(FIRST_HISTORY_SEED, FIRST_HISTORY_SEED + periods)))))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "history"}


class PoissonStays(WithDrawnHistory):
    """Draws how many requests come and when. A subclass fills in what they ask for.

    Args:
        n: the mean number of requests. A period that would have none gets one.
        spread: each period's demand is in proportion to e^u, with u uniform on ±spread.
        rates: the relative rate of arrivals in each of some equal slices of time.
        opening, closing: when the first slice begins and the last one ends.
        horizon: the length of the period.
    """

    costs: tuple[Cost, ...]

    def __init__(
        self, n: int, spread: float, rates: np.ndarray, opening: float, closing: float, horizon: float
    ) -> None:
        self.n = whole("n", n, 1, MAX_N // 8)  # The busiest period has six times as many.
        self.spread = real("spread", spread, most=_WIDEST_SPREAD)
        self.opening, self.closing, self.horizon = opening, closing, horizon
        arrived = np.append(0.0, rates.cumsum())
        self._arrived = arrived / arrived[-1]

    def fill(self, states: np.ndarray, schedule: Schedule, values: np.ndarray, sizes: np.ndarray) -> None:
        """Draw the values, sizes, starts and ends of the requests whose times the schedule has."""
        raise NotImplementedError

    def draw(self, streams: Streams) -> Batch:
        states, count = streams.states, len(streams.states)
        lengths, levels = np.empty(count, np.int64), np.empty((count, 1))
        longest = _fill_counts(states, float(self.n), self.spread, levels, lengths)
        values, sizes, times, starts, ends = np.zeros((5, count, longest))
        _fill_times(states, self._arrived, self.opening, self.closing, lengths, times)
        schedule = Schedule(lengths, times, np.full(count, self.horizon), starts, ends)
        self.fill(states, schedule, values, sizes)
        batch = Batch(values, sizes.reshape(count, longest, 1), self.costs, None, levels)
        batch.schedule = schedule
        return batch


@inline
def next_exponential(state: np.uint64) -> tuple[np.uint64, float]:
    """The next state, and an exponential draw with mean 1."""
    state, u = next_uniform(state)
    return state, -math.log(u)


@inline
def _next_poisson(state: np.uint64, mean: float) -> tuple[np.uint64, int]:
    """By inversion, as a sum of draws whose means are small enough for it."""
    total = 0
    while mean > 0:
        part = min(mean, _CHUNK)
        mean -= part
        state, u = next_uniform(state)
        count, chance = 0, math.exp(-part)
        while u > chance > 0:
            u -= chance
            count += 1
            chance *= part / count
        total += count
    return state, total


@kernel
def _fill_counts(states: np.ndarray, mean: float, spread: float, levels: np.ndarray, lengths: np.ndarray) -> int:
    """Each row's level of demand, whose mean is 1, and its number of requests. Returns the largest number."""
    mean_level = math.sinh(spread) / spread if spread else 1.0
    longest = 1
    for row in range(len(states)):
        state, u = next_uniform(states[row])
        levels[row, 0] = math.exp(spread * (2 * u - 1)) / mean_level
        states[row], count = _next_poisson(state, mean * levels[row, 0])
        lengths[row] = max(count, 1)
        longest = max(longest, count)
    return longest


@kernel
def _fill_times(
    states: np.ndarray, arrived: np.ndarray, opening: float, closing: float, lengths: np.ndarray, times: np.ndarray
) -> None:
    """Rising times. Sums of exponential gaps, over their total, are sorted uniform draws."""
    slices = len(arrived) - 1
    width = (closing - opening) / slices
    for row in range(len(states)):
        state, total = states[row], 0.0
        for i in range(lengths[row]):
            state, gap = next_exponential(state)
            total += gap
            times[row, i] = total
        states[row], gap = next_exponential(state)
        scale, k = 1 / (total + gap), 0
        for i in range(lengths[row]):
            share = times[row, i] * scale
            while k < slices - 1 and arrived[k + 1] < share:
                k += 1
            times[row, i] = opening + width * (k + min((share - arrived[k]) / (arrived[k + 1] - arrived[k]), 1.0))
