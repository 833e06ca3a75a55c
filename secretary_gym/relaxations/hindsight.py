"""The prices of the fractional optimum of a whole instance without stays."""

import math
from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import allocating, allocating_subroutine, as_int, inline, subroutine, vectorised
from secretary_gym.constraints.tables import FREE, KIND, STATE, try_take
from secretary_gym.costs.curves import CEILING, TERMS, cost_at, slope_at, supply
from secretary_gym.relaxations.duals import MOST_CUTS, add_supply, cut, cut_outside, limit_prices, reach_along
from secretary_gym.relaxations.places import charge_places
from secretary_gym.relaxations.ranking import rank_gaining

_SETS = 32
"""How many of the best sets at earlier prices are remembered."""
_GRID = 256
"""Where supply needs a search, a rough one among so many loads comes first."""


class _Picker(NamedTuple):
    """The matroid, and the arrays in which the greedy algorithm picks its best set."""

    table: np.ndarray
    names: np.ndarray
    rank: int
    ranking: np.ndarray
    gaining: np.ndarray
    tied: np.ndarray
    kept: np.ndarray
    state: np.ndarray


@allocating
def hindsight(
    curves: np.ndarray, requests: np.ndarray, table: np.ndarray, names: np.ndarray, rank: int, gains: np.ndarray
) -> float:
    """Fill in each request's value minus its hindsight price. Returns the fractional optimum.

    Args:
        curves: the costs.
        requests: a row of values, and one of sizes for each cost.
        table: the matroid, which knows request i as `names[i]`.
        rank: the greedy algorithm stops at so many members.
    """
    n = len(gains)
    ranking, gaining, tied = np.empty((3, n), np.uint32)
    picker = _Picker(table, names, rank, ranking, gaining, tied, np.empty(n), np.empty(table[STATE], np.int32))
    prices, bound = _clear(curves, requests, picker, gains)
    _net_gains(requests, prices, gains)
    if table[KIND] != FREE:
        charge_places(table, names, gains)
    return bound


@allocating_subroutine
def _clear(curves: np.ndarray, requests: np.ndarray, picker: _Picker, gains: np.ndarray) -> tuple[np.ndarray, float]:
    """Like `duals.clear`. With several costs, a set that was best earlier rules out most prices without a pass."""
    dims = len(curves)
    centre, prices, best_prices, most, top, slope, step, loads = np.zeros((8, dims))
    shape, sets, set_gains = np.zeros((dims, dims)), np.zeros((1 + dims, _SETS)), np.empty(_SETS)
    grid_slopes = np.full((dims, _GRID * (dims > 1)), np.nan)
    limit_prices(curves, loads, requests.T, 1.0, most, top)
    for j in range(dims):
        centre[j], shape[j, j], best_prices[j] = 0.5, dims / 4, top[j]

    tolerance, slack = (1e-6, 0.0) if dims == 1 else (1e-3, 2e-4)
    best, least, found = math.inf, -math.inf, 0
    for _ in range(MOST_CUTS):
        excess = cut_outside(centre, top, prices, slope)
        inside = excess == 0
        if inside:
            dual, k = -math.inf, 0
            if dims > 1:
                _net_gains(sets, prices, set_gains)
                k = _largest(set_gains)
                dual = set_gains[k] + _supply_roughly(curves, prices, most, grid_slopes, slope)
            if not dual >= best * (1 - slack):
                slope[:] = 0.0
                revenue = add_supply(curves, prices, loads, most, 0.0, slope)
                k, found = found % _SETS, found + 1
                _net_gains(requests, prices, gains)
                dual = revenue + _best_set(requests, gains, picker, sets[:, k])
                if dual < best:
                    best = dual
                    for j in range(dims):
                        best_prices[j] = prices[j]
            for j in range(dims):
                slope[j] = (slope[j] - sets[1 + j, k]) * top[j]
            excess = dual - best * (1 - slack)
        width = reach_along(shape, slope, step)
        if inside:
            least = max(least, dual - width)
        if not excess < width or best - least <= tolerance * best < math.inf:
            break
        cut(centre, shape, step, width, excess)
    return best_prices, best


@inline
def _net_gains(requests: np.ndarray, prices: np.ndarray, gains: np.ndarray) -> None:
    for i in range(len(gains)):
        gains[i] = requests[0, i]
    for j in range(len(prices)):
        price, sizes = prices[j], requests[1 + j]
        for i in range(len(gains)):
            gains[i] -= price * sizes[i]


@inline
def _supply_roughly(
    curves: np.ndarray, prices: np.ndarray, most: np.ndarray, grid_slopes: np.ndarray, loads: np.ndarray
) -> float:
    """Fill in loads near those supplied, and return their profit. `grid_slopes` keeps the slopes that were needed."""
    profit = 0.0
    for j in range(len(prices)):
        curve, slopes = curves[j], grid_slopes[j]
        if curve[TERMS] == 0:
            loads[j] = supply(curve, prices[j], 0.0, most[j], 0)
        else:
            spacing, at, half = min(most[j], curve[CEILING]) / _GRID, 0, _GRID // 2
            while half:
                if math.isnan(slopes[at + half]):
                    slopes[at + half] = slope_at(curve, (at + half) * spacing)
                at += half * (slopes[at + half] <= prices[j])
                half //= 2
            loads[j] = at * spacing
        profit += prices[j] * loads[j] - cost_at(curve, loads[j]) + cost_at(curve, 0.0)
    return profit


@inline
def _largest(numbers: np.ndarray) -> int:
    at, largest = 0, numbers[0]
    for i in range(1, len(numbers)):
        at, largest = (i, numbers[i]) if numbers[i] > largest else (at, largest)
    return at


@subroutine
def _best_set(requests: np.ndarray, gains: np.ndarray, picker: _Picker, totals: np.ndarray) -> float:
    """Fill in the total value and sizes of the set that gains most, and return its gain. `gains` is overwritten."""
    table, names, room, ranking, gaining, tied, kept, state = picker
    if table[KIND] != FREE:
        state[:] = 0
        for i in ranking[: rank_gaining(gains, ranking, gaining, tied, kept)]:
            taken = room > 0 and try_take(table, state, as_int(names[i]))
            gains[i] *= taken
            room -= taken
    for c in range(len(totals)):
        totals[c] = _sum_gaining(gains, requests[c])
    return _sum_gaining(gains, gains)


@vectorised
def _sum_gaining(gains: np.ndarray, amounts: np.ndarray) -> float:
    total = 0.0
    for i in range(len(gains)):
        amount = amounts[i]
        total += amount if gains[i] > 0 else 0.0
    return total
