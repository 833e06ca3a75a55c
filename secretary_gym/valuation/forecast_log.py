"""The opportunity cost of a stay on one timeline: what it takes from futures that are like comparable past ones.

As in `forecast_stays`, a future is packed greedily on top of the ledger's load, with the request and without it.
Where very many requests come, one stands for several, so that the work for a decision is bounded. With outcomes,
each future also draws which of the accepted requests stay, and for how long.
"""

import math
from typing import NamedTuple

import numpy as np

from secretary_gym.common.draws import next_uniform
from secretary_gym.common.jit import allocating, allocating_subroutine, subroutine
from secretary_gym.costs import Cost, curves_of
from secretary_gym.costs.curves import CEILING, LINEAR, SQUARE, TERMS, soft_rise
from secretary_gym.demand.log_outlook import Coming, LogOutlook, settled
from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.problem.logbook import Logbook
from secretary_gym.problem.request import Request
from secretary_gym.valuation.base import Valuation
from secretary_gym.valuation.forecast_stays import Draws, covered, moments_around
from secretary_gym.valuation.held import Held, certain, doubtful, draw_loads, guests_near, with_promises

_MARGIN = 0.3
"""A stay's effect is followed for this share of the mean stay, before it and after it."""
_DEVIATION = 0.25
"""Of the level of demand, between futures."""
_IMPATIENCE = 0.5
"""The first request of a future goes before the last, unless the logarithm of that one's density is so much higher."""
_MARKDOWN = 0.9
"""Futures are packed with more foresight than a policy has, which overrates them."""
_WORK = 30_000
"""The requests that the futures of one decision may hold in all."""
_FEWEST, _SURE = 8, 3.0


class _Contenders(NamedTuple):
    """The moments at which a future is judged, and the requests that may come for them, in the order of packing."""

    widths: np.ndarray
    rates: np.ndarray
    sizes: np.ndarray
    weights: np.ndarray
    firsts: np.ndarray
    stops: np.ndarray
    """Each request covers the moments from its first up to its stop."""


class LogFutures(Valuation):
    """Draws its futures from what a logbook has so far.

    Args:
        logbook: it has the current request too.
        costs: one for each dimension.
        most: how many futures are drawn for a request, unless the decision is clear sooner.
    """

    def __init__(self, logbook: Logbook, costs: tuple[Cost, ...], most: int = 256) -> None:
        self.logbook, self._curves, self._most = logbook, curves_of(costs), most
        self._outlook: LogOutlook | None = None
        self.overbooks = logbook.requests.left is not None

    def opportunity_cost(self, request: Request, ledger: LedgerView, demand: float = 1.0) -> float:
        """At a multiple of the demand that is expected."""
        now, start, end = request.stay
        if not (count := settled(self.logbook)):
            return 0.0
        if self._outlook is None or self._outlook.count != count:
            self._outlook = LogOutlook(self.logbook, count)
        outlook, model, gain = self._outlook, self._outlook.outcomes, request.marginal_profit
        if model:
            own = self.logbook.requests.take(np.array([-1]))
            end, gain = model.latest_end(own), model.prospects(own, now).paid.item()
        if start >= end:
            return 0.0
        moments, widths = grid = moments_around(_MARGIN * outlook.duration, outlook.cell, now, start, end)
        coming = outlook.coming(self.logbook, now, moments[0] - widths[0] / 2, moments[-1])
        if coming is None:
            return 0.0
        curves = self._curves
        if model:
            guests = guests_near(self.logbook, now, moments)
            held = doubtful(guests, model, ledger, now, moments)
            held, coming, curves = with_promises(held, coming, curves, guests, model, now)
        else:
            held = certain(request, ledger, moments)
        draws = Draws(demand, _DEVIATION, gain, self._most, self.logbook.count)
        cost = _opportunity_cost(coming, curves, held, grid, now, draws)
        return cost + (request.marginal_profit - gain)


@allocating
def _opportunity_cost(
    coming: Coming,
    curves: np.ndarray,
    held: Held,
    grid: tuple[np.ndarray, np.ndarray],
    now: float,
    draws: Draws,
) -> float:
    moments, widths = grid
    without, with_it = np.empty_like(held.sure), np.empty_like(held.sure)
    contenders = _contenders(coming, moments, widths, now)
    drawn, copies, loads = (
        np.empty(len(contenders.rates), np.int64),
        np.empty(len(contenders.rates)),
        np.empty_like(without),
    )
    state, total, squares, count, work = np.uint64(draws.seed), 0.0, 0.0, 0, _WORK
    while count < draws.most and work > 0:
        # Levels are spread evenly however soon the drawing stops.
        level = draws.level * (1 + draws.deviation * math.sqrt(12) * ((0.5 + count * 0.618034) % 1 - 0.5))
        state, own_rise = draw_loads(state, held, curves, widths, without, with_it)
        state, length = _draw(state, contenders.weights, level, drawn, copies)
        lost = _pack(contenders, curves, drawn[:length], copies, without, loads)
        lost -= _pack(contenders, curves, drawn[:length], copies, with_it, loads)
        lost = _MARKDOWN * lost + own_rise
        count, total, squares = count + 1, total + lost, squares + lost * lost
        work -= length + len(held.sizes) - 1
        # The gain counts as one more deviation, so that a run of equal losses does not look certain.
        error = math.sqrt(max(squares - total * total / count, 0.0) + draws.gain**2) / count
        if count >= _FEWEST and abs(total / count - draws.gain) > _SURE * error:
            break
    return max(total / count, 0.0)


@allocating_subroutine
def _contenders(coming: Coming, moments: np.ndarray, widths: np.ndarray, now: float) -> _Contenders:
    count, n = 0, len(coming.rates)
    rows, keys, firsts, stops = np.empty(n, np.int64), np.empty(n), np.empty(n, np.uint32), np.empty(n, np.uint32)
    for i in range(n):
        firsts[i], stops[i] = covered(moments, coming.starts[i], coming.ends[i])
        lateness = (coming.times[i] - now) / (moments[-1] - now + 1e-300)
        rows[count], keys[count] = i, _IMPATIENCE * lateness - coming.log_densities[i]
        count += firsts[i] < stops[i]
    order = rows[np.argsort(keys[:count])]
    return _Contenders(
        widths, coming.rates[order], coming.sizes[order], coming.weights[order], firsts[order], stops[order]
    )


@subroutine
def _draw(
    state: np.uint64, weights: np.ndarray, level: float, drawn: np.ndarray, copies: np.ndarray
) -> tuple[np.uint64, int]:
    """Round each expected number up or down at random. The requests that come go into `drawn`."""
    length = 0
    for i in range(len(weights)):
        state, u = next_uniform(state)
        drawn[length], copies[length] = i, np.floor(level * weights[i] + u)
        length += copies[length] > 0
    return state, length


@subroutine
def _pack(
    contenders: _Contenders,
    curves: np.ndarray,
    drawn: np.ndarray,
    copies: np.ndarray,
    held: np.ndarray,
    loads: np.ndarray,
) -> float:
    """The profit of taking, in order, as many copies of each request as fit, where they gain. `loads` is scratch."""
    for j in range(len(loads)):
        for m in range(loads.shape[1]):
            loads[j, m] = held[j, m]
    profit = 0.0
    for k in range(len(drawn)):
        i, taken = drawn[k], copies[k]
        first, stop = contenders.firsts[i], contenders.stops[i]
        for j in range(len(loads)):
            peak = 0.0
            for m in range(first, stop):
                peak = max(peak, loads[j, m])
            if peak + taken * contenders.sizes[i, j] > curves[j, CEILING] and contenders.sizes[i, j]:
                taken = np.floor((curves[j, CEILING] - peak) / contenders.sizes[i, j])
        if taken <= 0:
            continue
        gain = 0.0
        for m in range(first, stop):
            gain += contenders.widths[m] * contenders.rates[i] * taken
        for j in range(len(loads)):
            if curves[j, LINEAR] + curves[j, SQUARE] + curves[j, TERMS]:
                for m in range(first, stop):
                    gain -= contenders.widths[m] * soft_rise(curves[j], loads[j, m], taken * contenders.sizes[i, j])
        if gain > 0:
            profit += gain
            for j in range(len(loads)):
                for m in range(first, stop):
                    loads[j, m] += taken * contenders.sizes[i, j]
    return profit
