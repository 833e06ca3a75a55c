"""Hindsight prices for stays: a price for each dimension and each interval between two moments.

They come from the fractional relaxation, by the primal-dual method of Chambolle and Pock with diagonal steps
(Pock and Chambolle, "Diagonal preconditioning for first order primal-dual algorithms", 2011). Running sums
make an iteration linear in n. Any prices give a valid bound, so stopping early only loosens it.
"""

from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import allocating, allocating_subroutine, as_int, inline, subroutine
from secretary_gym.common.watch import is_late
from secretary_gym.constraints.tables import COUNT, FREE, KIND, STATE, try_take
from secretary_gym.costs.curves import CEILING, add_exactly, cost_at, slope_at, supply
from secretary_gym.relaxations.duals import rank_by
from secretary_gym.relaxations.places import charge_places

ITERATIONS = 120
"""Enough for the regret reward."""
_CELLS = 64
"""The iterations interpolate each marginal cost over this many equal steps of load."""
_HALVINGS = 20
_BALANCE = 4.0
"""The prices' steps are this much longer, and the shares' steps this much shorter, than the densities suggest."""

Matroid = np.ndarray | None
"""A constraint's table, or `None` without one. A kernel that is given `None` compiles no matroid's code."""


def matroid_of(table: np.ndarray) -> Matroid:
    return None if table[KIND] == FREE else table


class IntervalStays(NamedTuple):
    """Stays over the intervals between their moments, and the costs."""

    requests: np.ndarray
    first: np.ndarray
    """Request i holds the intervals from `first[i]` up to `stop[i]`."""
    stop: np.ndarray
    lengths: np.ndarray
    curves: np.ndarray


class _SupplyGrid(NamedTuple):
    """Each dimension's marginal cost at equal steps of load, and how far its prices move."""

    slopes: np.ndarray
    widths: np.ndarray
    cells: np.ndarray
    """The step of load in which each interval's supply lies, kept since it moves little between iterations."""
    price_steps: np.ndarray


@allocating
def hindsight(
    curves: np.ndarray,
    requests: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    table: Matroid,
    names: np.ndarray,
    gains: np.ndarray,
) -> float:
    """Fill in each request's value minus its hindsight price. Returns an upper bound on the profit.

    Args:
        curves: the costs, of shape (dims, width).
        requests: shape (n, 1 + dims), each a value and then its sizes.
        starts: shape (n,).
        ends: shape (n,), none before its start.
        table: the constraint, which knows request i as `as_int(names[i])`.
        names: shape (n,).
        gains: shape (n,), to be filled in. Under a constraint the price includes that of the request's place.
    """
    first, stop, lengths = _intervals(starts, ends)
    bound = clear(IntervalStays(requests, first, stop, lengths, curves), table, names, ITERATIONS, gains, None)[1]
    if table is not None:
        charge_places(table, names, gains)
    return bound


@allocating_subroutine
def _intervals(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The `first`, `stop` and `lengths` of `IntervalStays`."""
    n = len(starts)
    earliness, order = np.empty(2 * n), np.arange(2 * n)
    for i in range(n):
        earliness[i], earliness[n + i] = -starts[i], -ends[i]
    rank_by(earliness, order)
    lengths, places, count = np.empty(2 * n), np.zeros(2 * n, np.int64), 0
    for k in range(1, 2 * n):
        lengths[count] = earliness[order[k - 1]] - earliness[order[k]]
        count += lengths[count] > 0
        places[order[k]] = count
    return places[:n], places[n:], lengths[:count]


@allocating
def clear(
    stays: IntervalStays,
    table: Matroid,
    names: np.ndarray,
    iterations: int,
    gains: np.ndarray,
    watch: np.ndarray | None,
) -> tuple[np.ndarray, float]:
    """The load that the relaxation supplies, of shape (dims, intervals), and the dual bound.

    `gains` is filled in with each request's value minus the price of its sizes. A `watch` may end the iterations
    early. The rest is as for `hindsight`.
    """
    n, dims, m = len(gains), len(stays.curves), len(stays.lengths)
    loads, inertia, grid = _precondition(stays)
    prices, mean_prices = np.zeros((2, dims, m))
    shares, ahead, taken, sums = np.zeros(n), np.empty(n), np.empty(n), np.empty(m + 1)
    ranking, state = np.arange(n), np.empty(0 if table is None else table[STATE], np.int32)
    for iteration in range(iterations):
        _net_gains(stays, prices, sums, gains)
        if table is None:
            _move_shares(gains, inertia, shares, ahead)
        else:
            _best_set(table, state, names, gains, ranking, taken)
            _move_shares_towards(taken, gains, inertia, shares, ahead)
        for j in range(dims):
            _move_prices(stays, grid, j, ahead, sums, prices[j])
        if 4 * iteration >= 3 * iterations:  # The iterates circle the optimum, so their mean is closer.
            for j in range(dims):
                for t in range(m):
                    mean_prices[j, t] += prices[j, t] / (iterations // 4)
        if watch is not None and is_late(watch, n * (dims + asking_work(table))):
            mean_prices = prices
            break

    bound = _settle(stays, mean_prices, loads, gains)
    if table is not None:
        _best_set(table, state, names, gains, ranking, taken)
    for i in range(n):
        if gains[i] > 0 and (table is None or taken[i]):
            bound += gains[i]
    return loads, bound


@inline
def asking_work(table: Matroid) -> int:
    """Roughly that of ranking one request and asking the constraint about it, as a watch counts work."""
    return 1 if table is None else 20 + 5 * len(table) // table[COUNT]


@allocating_subroutine
def _precondition(stays: IntervalStays) -> tuple[np.ndarray, np.ndarray, _SupplyGrid]:
    """The load on offer by [dimension, interval], the inverse of each share's step, and the grid for the prices."""
    requests, first, stop, lengths, curves = stays
    n, dims, m = len(requests), len(curves), len(lengths)
    demand, price_steps = np.empty((2, dims, m))
    slopes, widths, inertia = np.empty((dims, _CELLS + 1)), np.empty(dims), np.zeros(n)
    for j in range(dims):
        # An interval's price moves in proportion to the value per unit of size that is on offer there.
        sizes, worths, densest = np.empty(n), np.zeros(n), 0.0
        for i in range(n):
            sizes[i] = requests[i, 1 + j]
            if sizes[i] > 0 and stop[i] > first[i]:
                worths[i] = _BALANCE * requests[i, 0] / (dims * (stop[i] - first[i]))
                densest = max(densest, requests[i, 0] / (sizes[i] * lengths[first[i]]))
        load, worth, sums, peak = _held(stays, sizes), _held(stays, worths), np.zeros(m + 1), 0.0
        for t in range(m):
            demand[j, t], peak = load[t], max(peak, load[t])
            density = worth[t] / load[t] if load[t] > 0 else 0.0
            price_steps[j, t] = min(density / load[t], 1e100) if density else 0.0
            sums[t + 1] = sums[t] + min(density, 1e100)
        for i in range(n):
            inertia[i] += sizes[i] * (sums[stop[i]] - sums[first[i]])
        widths[j] = supply(curves[j], min(densest, 1e100), 0.0, peak, 60) / _CELLS
        for k in range(_CELLS + 1):
            slopes[j, k] = slope_at(curves[j], k * widths[j])
    return demand, inertia, _SupplyGrid(slopes, widths, np.zeros((dims, m), np.int64), price_steps)


@allocating_subroutine
def _settle(stays: IntervalStays, prices: np.ndarray, loads: np.ndarray, gains: np.ndarray) -> float:
    """Fill in the gains, and cut the `loads` on offer to those supplied. Returns a bound on the suppliers' profit."""
    requests, first, stop, lengths, curves = stays
    sums, errors = np.zeros((2, len(lengths) + 1))  # With their errors, a huge price does not blur the later ones.
    earned = 0.0
    for i in range(len(gains)):
        gains[i] = requests[i, 0]
    for j in range(len(curves)):
        for t in range(len(lengths)):
            sums[t + 1], errors[t + 1] = add_exactly(sums[t], errors[t], prices[j, t])
            loads[j, t], surplus = _supplier(curves[j], prices[j, t], lengths[t], loads[j, t])
            earned += surplus
        for i in range(len(gains)):
            gains[i] -= requests[i, 1 + j] * ((sums[stop[i]] - sums[first[i]]) + (errors[stop[i]] - errors[first[i]]))
    return earned


@inline
def _supplier(curve: np.ndarray, price: float, length: float, demand: float) -> tuple[float, float]:
    """The load that earns a supplier most over an interval, and an upper bound on what it earns."""
    most = min(demand, curve[CEILING])
    load = supply(curve, price / length, 0.0, most, _HALVINGS)
    unsearched = min(most - load, most / 2**_HALVINGS)
    missed = unsearched * max(price - length * slope_at(curve, load), 0.0)
    return load, price * load - length * cost_at(curve, load) + missed


@allocating_subroutine
def _held(stays: IntervalStays, amounts: np.ndarray) -> np.ndarray:
    """The total amount that is held in each interval."""
    sums, errors = np.zeros((2, len(stays.lengths) + 1))
    for i in range(len(amounts)):
        a, b = stays.first[i], stays.stop[i]
        if a < b:
            sums[a], errors[a] = add_exactly(sums[a], errors[a], amounts[i])
            sums[b], errors[b] = add_exactly(sums[b], errors[b], -amounts[i])
    total = error = 0.0
    for t in range(len(sums)):
        total, error = add_exactly(total, error + errors[t], sums[t])
        sums[t] = max(total, 0.0)
    return sums


@inline
def _net_gains(stays: IntervalStays, prices: np.ndarray, sums: np.ndarray, gains: np.ndarray) -> None:
    requests, first, stop, _, _ = stays
    for i in range(len(gains)):
        gains[i] = requests[i, 0]
    for j in range(len(prices)):
        sums[0] = total = 0.0
        for t in range(prices.shape[1]):
            total += prices[j, t]
            sums[t + 1] = total
        for i in range(len(gains)):
            gains[i] -= requests[i, 1 + j] * (sums[stop[i]] - sums[first[i]])


@inline
def _move_shares(gains: np.ndarray, inertia: np.ndarray, shares: np.ndarray, ahead: np.ndarray) -> None:
    """Take more of what gains, and less of what loses. `ahead` gets the shares as far again along that step."""
    for i in range(len(gains)):
        share = min(max(shares[i] + gains[i] / max(inertia[i], 1e-300), 0.0), 1.0)
        shares[i], ahead[i] = share, 2 * share - shares[i]


@inline
def _move_shares_towards(
    best: np.ndarray, gains: np.ndarray, inertia: np.ndarray, shares: np.ndarray, ahead: np.ndarray
) -> None:
    """`_move_shares` under a matroid: a Frank-Wolfe step towards the best set stands in for the projection."""
    rise = resistance = 0.0
    for i in range(len(gains)):
        rise += gains[i] * (best[i] - shares[i])
        resistance += inertia[i] * (best[i] - shares[i]) ** 2
    step = 1.0 if rise >= resistance else max(rise / resistance, 0.0)
    for i in range(len(gains)):
        move = step * (best[i] - shares[i])
        shares[i], ahead[i] = shares[i] + move, shares[i] + 2 * move


@inline
def _move_prices(
    stays: IntervalStays, grid: _SupplyGrid, j: int, shares: np.ndarray, changes: np.ndarray, prices: np.ndarray
) -> None:
    """Move each price of dimension j by its step times the excess of the load over the supply at the new price."""
    requests, first, stop, lengths, _ = stays
    slopes, width, cells, steps = grid.slopes[j], grid.widths[j], grid.cells[j], grid.price_steps[j]
    changes[:] = 0.0
    for i in range(len(shares)):
        changes[first[i]] += requests[i, 1 + j] * shares[i]
        changes[stop[i]] -= requests[i, 1 + j] * shares[i]
    load = 0.0
    for t in range(len(prices)):
        load += changes[t]
        pushed, length, stride, k = prices[t] + steps[t] * load, lengths[t], steps[t] * width, cells[t]
        while k > 0 and length * slopes[k] + stride * k > pushed:
            k -= 1
        while k < _CELLS - 1 and length * slopes[k + 1] + stride * (k + 1) < pushed:
            k += 1
        cells[t] = k
        rise = length * (slopes[k + 1] - slopes[k]) + stride
        part = min((pushed - length * slopes[k] - stride * k) / max(rise, 1e-300), 1.0)
        prices[t] = max(pushed - stride * (k + max(part, 0.0)), length * slopes[0])


@subroutine
def _best_set(
    table: np.ndarray, state: np.ndarray, names: np.ndarray, gains: np.ndarray, ranking: np.ndarray, taken: np.ndarray
) -> None:
    """Mark with 1 the independent set that gains most."""
    rank_by(gains, ranking)
    state[:] = 0
    for i in ranking:
        taken[i] = gains[i] > 0 and try_take(table, state, as_int(names[i]))
