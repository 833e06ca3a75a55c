"""The opportunity cost of a stay: the mean of what it takes from the hindsight profit of futures drawn from a history.

A future's hindsight profit is that of packing its requests whole, the best value for its shadow price first, on top
of the load that is held. The difference that a request makes to it sees what dual prices miss in a small capacity,
such as a small job that shuts out a large one.
"""

import math
from typing import NamedTuple

import numpy as np

from secretary_gym.common.bisection import count_up_to
from secretary_gym.common.checks import whole
from secretary_gym.common.draws import next_uniform
from secretary_gym.common.jit import allocating, allocating_subroutine, as_int, inline, subroutine
from secretary_gym.costs import Cost, curves_of
from secretary_gym.costs.curves import CEILING
from secretary_gym.demand.level import demand_level, expected_by
from secretary_gym.demand.stays import load_steps
from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.ledger.steps import LOAD, segment_at
from secretary_gym.problem.history import History, per_history
from secretary_gym.problem.request import Request
from secretary_gym.relaxations.moment_values import locate, moment_values
from secretary_gym.valuation.base import Valuation

TIME, START, END, RATE, PRIORITY, SIZES = range(6)
"""The columns of `Pool.requests`. A rate is a value per unit of time. Priorities run from 0, the first, to 1."""
_COST_STEPS = 256
_MOMENTS = 8
"""A future is judged at this many moments of the stay, and at as many before it and after it."""
_MOST_CELLS = 32
_MARGIN = 1.5
_CROWD, _MOST_DRAWN = 4000, 1000
"""In a period of more requests than the first, a future holds at most about the second. Each may stand for several."""
_FEWEST, _SURE = 16, 3.0
"""Drawing stops after this many futures, once the mean lies this many standard errors from the request's gain."""


class Pool(NamedTuple):
    """A history, as futures are drawn from it."""

    requests: np.ndarray
    """Those of all periods that have a length and a value, by time of arrival."""
    times: np.ndarray
    periods: int
    margin: float
    """How far before and after a stay its effect is followed."""
    cell: float
    """The length of which every stay is a whole multiple, or 0."""
    steps: np.ndarray
    costs: np.ndarray
    """(dims, loads): each cost at multiples of its step."""
    curves: np.ndarray


class Draws(NamedTuple):
    """How futures are drawn for one request."""

    level: float
    """Of demand, as a multiple of the history's."""
    deviation: float
    """The standard deviation of that level."""
    gain: float
    """Fewer futures are drawn where the cost is clearly above or below this. With NaN, all are."""
    most: int
    seed: int


class StayFutures(Valuation):
    """The futures are busier or quieter than the history as the arrivals so far have been.

    Args:
        history: the past periods.
        horizon: the length of this one.
        costs: one for each dimension.
        most: how many futures are drawn for a request, unless the decision is clear sooner.
        rng: for the draws.
    """

    def __init__(
        self, history: History, horizon: float, costs: tuple[Cost, ...], most: int, rng: np.random.Generator
    ) -> None:
        self._history, self._horizon, self._most, self._rng = history, horizon, whole("futures", most, 1, 10**9), rng
        self._pool = pool_of(history, costs)
        self._seen = 0

    def see(self, request: Request) -> None:
        self._seen += 1

    def opportunity_cost(self, request: Request, ledger: LedgerView) -> float:
        now, start, end = stay = request.stay
        if start >= end:
            return 0.0
        draws = Draws(*self._level(now), float(request.marginal_profit), self._most, int(self._rng.integers(2**62)))
        return opportunity_cost(self._pool, ledger.steps, np.asarray(request.sizes, float), stay, draws)

    def _level(self, now: float) -> tuple[float, float]:
        """The mean and the standard deviation of this period's demand, as a multiple of the history's."""
        history = self._history
        expected = expected_by(history.arrived, float(history.elapsed(now, self._horizon)))
        level = float(demand_level(self._seen, expected, history.inertia))
        return level, level / math.sqrt(history.inertia + self._seen)


@per_history
def pool_of(history: History, costs: tuple[Cost, ...]) -> Pool:
    starts, ends = history.stays
    values, durations = moment_values(history, costs), ends - starts
    kept = np.flatnonzero((durations > 0) & (history.values > 0))
    kept = kept[np.argsort(history.times[kept], kind="stable")]
    with np.errstate(over="ignore"):
        rates = history.values[kept] / durations[kept]
        order = np.lexsort((-history.values[kept], -history.values[kept] / values.charges[kept]))
    priorities = np.argsort(order) / max(len(kept), 1)
    requests = np.column_stack([history.times[kept], starts[kept], ends[kept], rates, priorities, history.sizes[kept]])
    margin = _MARGIN * np.average(durations[kept], weights=history.values[kept]) if len(kept) else 0.0
    cell = float(values.grid["width"] * values.grid["whole"])
    steps = load_steps(history, costs, _COST_STEPS)
    loads = np.arange(_COST_STEPS + 1) * steps[:, None]
    tabulated = np.array([cost(np.minimum(row, cost.ceiling)) for cost, row in zip(costs, loads, strict=True)])
    periods = len(history.lengths)
    return Pool(
        requests, history.times[kept], periods, float(margin), cell, steps, tabulated.clip(0, 1e200), curves_of(costs)
    )


@allocating
def opportunity_cost(
    pool: Pool, held: np.ndarray, sizes: np.ndarray, stay: tuple[float, float, float], draws: Draws
) -> float:
    """What accepting a request takes from later ones, as a mean over futures. `held` is the ledger's steps."""
    now, start, end = stay
    level, deviation, gain, futures, seed = draws
    moments, widths = moments_around(pool.margin, pool.cell, now, start, end)
    without = np.empty((len(sizes), len(moments)))
    for m in range(len(moments)):
        segment = segment_at(held, moments[m])
        for j in range(len(sizes)):
            without[j, m] = held[segment, LOAD + j]
    with_it = without.copy()
    own_first, own_stop = covered(moments, start, end)
    for j in range(len(sizes)):
        for m in range(own_first, own_stop):
            with_it[j, m] += sizes[j]

    low, high = count_up_to(pool.times, now), count_up_to(pool.times, moments[-1])
    is_crowded = level * len(pool.times) / pool.periods > _CROWD
    copies = max(np.ceil(level * (high - low) / pool.periods / _MOST_DRAWN), 1.0) if is_crowded else 1.0
    room = 16 + int(3 * (level + 2 * deviation) * (high - low) / pool.periods / copies)
    drawn, priorities, loads = np.empty((room, 3), np.int64), np.empty(room), np.empty_like(without)
    ranking, places, state = np.empty(room, np.int64), np.empty(room + 1, np.int64), np.uint64(seed)
    total = squares = 0.0
    for count in range(1, futures + 1):
        state, u = next_uniform(state)
        chance = max(level + deviation * math.sqrt(12) * (u - 0.5), 0.0) / pool.periods / copies
        state, length = _draw(state, pool.requests, int(low), high, chance, moments, drawn, priorities)
        if _meets(drawn[:length], own_first, own_stop):
            _rank(priorities, ranking[:length], places)
            lost = _pack(pool, drawn, ranking[:length], copies, widths, without, loads)
            lost -= _pack(pool, drawn, ranking[:length], copies, widths, with_it, loads)
            total += lost
            squares += lost * lost
        # The gain counts as one more deviation, so that a run of equal losses does not look certain.
        error = math.sqrt(max(squares - total * total / count, 0.0) + gain * gain) / count
        if count >= _FEWEST and abs(total / count - gain) > _SURE * error:
            break
    return total / count


@allocating_subroutine
def moments_around(margin: float, cell: float, now: float, start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    """The moments at which a future is judged, and the length of time for which each stands."""
    margin = math.ceil(margin / cell) * cell if cell else margin
    earliest = start - margin
    if earliest < now:
        earliest = start - math.floor((start - now) / cell) * cell if cell else now
    edges = (earliest, start, end, end + margin)
    moments, widths, count = np.empty(3 * _MOST_CELLS), np.empty(3 * _MOST_CELLS), 0
    for part in range(3):
        length = edges[part + 1] - edges[part]
        if length > 0:
            points = int(min(max(length / cell + 0.5, 1.0), _MOST_CELLS)) if cell else _MOMENTS
            for point in range(points):
                moments[count], widths[count] = edges[part] + (point + 0.5) * length / points, length / points
                count += 1
    return moments[:count], widths[:count]


@inline
def covered(moments: np.ndarray, start: float, end: float) -> tuple[int, int]:
    """A stay covers the moments from the first of these up to the second."""
    first = stop = 0
    for m in range(len(moments)):
        first += moments[m] < start
        stop += moments[m] < end
    return first, stop


@subroutine
def _draw(
    state: np.uint64,
    requests: np.ndarray,
    low: int,
    high: int,
    chance: float,
    moments: np.ndarray,
    drawn: np.ndarray,
    priorities: np.ndarray,
) -> tuple[np.uint64, int]:
    """A Poisson process over the requests from `low` up to `high`. Those that cover a moment go into `drawn`."""
    position, length = float(low), 0
    while length < len(drawn):
        state, u = next_uniform(state)
        position -= math.log(u) / chance
        if not position < high:
            break
        i = as_int(position)
        first, stop = covered(moments, requests[i, START], requests[i, END])
        drawn[length, 0], drawn[length, 1], drawn[length, 2] = i, first, stop
        priorities[length] = requests[i, PRIORITY]
        length += first < stop
    return state, length


@subroutine
def _rank(priorities: np.ndarray, ranking: np.ndarray, places: np.ndarray) -> None:
    """A bucket sort, since priorities are spread evenly. `places` is scratch space."""
    count = len(ranking)
    for bucket in range(count + 1):
        places[bucket] = 0
    for k in range(count):
        places[np.uint32(priorities[k] * count) + 1] += 1
    for bucket in range(count):
        places[bucket + 1] += places[bucket]
    for k in range(count):
        own = np.uint32(priorities[k] * count)
        ranking[places[own]] = k
        places[own] += 1
    for i in range(1, count):
        k, place = ranking[i], i
        while place > 0 and priorities[ranking[place - 1]] > priorities[k]:
            ranking[place] = ranking[place - 1]
            place -= 1
        ranking[place] = k


@inline
def _meets(drawn: np.ndarray, first: int, stop: int) -> bool:
    meeting = 0
    for k in range(len(drawn)):
        meeting += (drawn[k, 1] < stop) & (drawn[k, 2] > first)
    return meeting > 0


@subroutine
def _pack(
    pool: Pool,
    drawn: np.ndarray,
    ranking: np.ndarray,
    copies: float,
    widths: np.ndarray,
    held: np.ndarray,
    loads: np.ndarray,
) -> float:
    """The profit of taking, in order of rank, the copies of each request that fit, if they gain. `loads` is scratch."""
    for j in range(len(loads)):
        for m in range(len(widths)):
            loads[j, m] = held[j, m]
    profit = 0.0
    for k in ranking:
        request, first, stop = pool.requests[drawn[k, 0]], np.uint32(drawn[k, 1]), np.uint32(drawn[k, 2])
        taken = _fitting(pool.curves, request, copies, loads, first, stop)
        if taken <= 0:
            continue
        gain = 0.0
        for m in range(first, stop):
            gain += widths[m] * request[RATE] * taken
        for j in range(len(loads)):
            costs, per_step, size = pool.costs[j], 1 / pool.steps[j], taken * request[SIZES + j]
            if costs[_COST_STEPS] > 0:
                for m in range(first, stop):
                    rise = _cost(costs, (loads[j, m] + size) * per_step) - _cost(costs, loads[j, m] * per_step)
                    gain -= widths[m] * rise
        if gain > 0:
            profit += gain
            for j in range(len(loads)):
                for m in range(first, stop):
                    loads[j, m] += taken * request[SIZES + j]
    return profit


@inline
def _fitting(
    curves: np.ndarray, request: np.ndarray, copies: float, loads: np.ndarray, first: np.uint32, stop: np.uint32
) -> float:
    """How many of a request's copies fit."""
    for j in range(len(loads)):
        for m in range(first, stop):
            if loads[j, m] + copies * request[SIZES + j] > curves[j, CEILING]:
                if copies <= 1 or not request[SIZES + j]:
                    return 0.0
                copies = np.floor((curves[j, CEILING] - loads[j, m]) / request[SIZES + j])
    return copies


@inline
def _cost(costs: np.ndarray, position: float) -> float:
    """From a table of costs, whose last slope continues."""
    entry, _ = locate(position, _COST_STEPS)
    return costs[entry] + (position - entry) * (costs[entry + 1] - costs[entry])
