"""The Lagrangian bound, and the requests that it decides.

At any prices λ, no set earns more than the heaviest independent set under the weights v − λ·s, plus
the most that a supplier earns by selling load: max λ·L − C(L).
"""

import math
from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import allocating, kernel
from secretary_gym.constraints import Oracle, Tracker
from secretary_gym.constraints.tables import FREE, KIND, try_take
from secretary_gym.costs import curves
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.subproblem import MAX_PRICE, FreeRequests, Subproblem
from secretary_gym.relaxations.duals import cut, rank_by, reach_along

_BATCH = 2_000_000
"""Sizes read between two looks at the clock."""
_ORACLE_BATCH = 20_000
"""Questions to an oracle between two looks at the clock."""


class PriceRelaxation(NamedTuple):
    bound: float
    prices: np.ndarray
    loads: np.ndarray
    """What the supplier sells."""
    weights: np.ndarray
    """v − λ·s of each free request."""


class _PriceBox(NamedTuple):
    """A range for each price, and an ellipsoid that holds the best. Its middle is at low + width · centre."""

    low: np.ndarray
    width: np.ndarray
    centre: np.ndarray
    shape: np.ndarray
    best: np.ndarray
    """The prices with the least bound so far."""


def relax(subproblem: Subproblem, incumbent: Incumbent) -> PriceRelaxation:
    """Prices with nearly the least bound, by the ellipsoid method. In one dimension that is bisection."""
    count, dims = subproblem.sizes.shape
    instance = subproblem.instance
    matroid = subproblem.tracker if incumbent.has_matroid else Tracker(None, instance.n)
    low, width = _ranges(subproblem.arrays)
    prices = low.copy()
    box = _PriceBox(low, width, np.full(dims, 0.5), np.eye(dims) * dims / 4, prices)
    goal, bound = incumbent.target - subproblem.value, math.inf
    steps = min(200 * dims**2, 20_000)
    batch = min(steps, _BATCH // ((count + dims) * dims) + 1)
    steps -= steps % batch
    if isinstance(instance.constraint, Oracle) and incumbent.has_matroid:
        batch = _ORACLE_BATCH // count + 1
    for made in range(0, steps, batch):
        bound, done = matroid.run(_descend, subproblem.arrays, box, goal, bound, min(batch, steps - made))
        if done or not incumbent.seconds_left():
            break
    loads = np.empty(dims)
    _sell(subproblem.curves, prices, subproblem.load, subproblem.total, loads)
    return PriceRelaxation(subproblem.value + bound, prices, loads, subproblem.values - subproblem.sizes @ prices)


def fix_variables(
    subproblem: Subproblem, relaxation: PriceRelaxation, incumbent: Incumbent
) -> tuple[np.ndarray, np.ndarray]:
    """The free requests that every better set holds, and those that are still open."""
    gap = relaxation.bound - incumbent.target
    if subproblem.instance.constraint is None or not incumbent.has_matroid:
        return relaxation.weights >= gap, np.abs(relaxation.weights) < gap
    order = np.argsort(-relaxation.weights, kind="stable")[: np.count_nonzero(relaxation.weights > 0)]
    held, losses = np.zeros(len(subproblem.free), np.bool_), np.maximum(-relaxation.weights, 0)
    batch = (_ORACLE_BATCH if isinstance(subproblem.instance.constraint, Oracle) else _BATCH) // (len(order) + 1) + 1
    doubtful = np.flatnonzero(losses < gap)
    for start in range(0, len(doubtful), batch):
        subproblem.tracker.run(
            _probe, subproblem.free, relaxation.weights, order, doubtful[start : start + batch], held, losses
        )
        if not incumbent.seconds_left():
            break
    return held & (losses >= gap), losses < gap


@allocating
def _ranges(requests: FreeRequests) -> tuple[np.ndarray, np.ndarray]:
    """The start and the width of an interval that holds each best price."""
    _, values, sizes, costs, load, _, total = requests
    low, width = np.zeros(len(load)), np.zeros(len(load))
    for d in range(len(load)):
        densest = worth = 0.0
        for i in range(len(values)):
            worth += values[i]
            if sizes[i, d] > 0:
                densest = max(densest, min(values[i] / sizes[i, d], MAX_PRICE))
        high = min(densest, curves.slope_at(costs[d], total[d]))
        top = curves.supply(costs[d], high, load[d], total[d], 2100)
        if top > load[d]:
            # At a higher price the supplier alone earns more than all the requests are worth.
            high = min(high, (worth + curves.cost_at(costs[d], top)) / (top - load[d]))
        low[d] = min(high, curves.slope_at(costs[d], load[d]))
        width[d] = high - low[d]
    return low, width


@kernel
def _sell(costs: np.ndarray, prices: np.ndarray, load: np.ndarray, total: np.ndarray, sold: np.ndarray) -> float:
    """The supplier's best loads, and what they earn."""
    earned = 0.0
    for d in range(len(load)):
        sold[d] = load[d]
        if curves.slope_at(costs[d], load[d]) < prices[d]:
            sold[d] = curves.supply(costs[d], prices[d], load[d], total[d], 2100)
        earned += prices[d] * (sold[d] - load[d]) - curves.cost_at(costs[d], sold[d])
    return earned


@allocating
def _descend(
    table: np.ndarray, state: np.ndarray, problem: FreeRequests, box: _PriceBox, goal: float, least: float, steps: int
) -> tuple[float, bool]:
    """Shrink the ellipsoid, to bring the `least` bound down to `goal`. Returns that bound, and whether it is final."""
    free, values, sizes, costs, load, _, total = problem
    low, width, centre, shape, best = box
    count, dims = sizes.shape
    prices, slope, step = np.empty(dims), np.empty(dims), np.empty(dims)
    gains, order = np.empty(count), np.arange(count)
    for _ in range(steps):
        for d in range(dims):
            prices[d] = low[d] + width[d] * max(centre[d], 0.0)
        bound = _sell(costs, prices, load, total, slope)
        for i in range(count):
            gains[i] = values[i]
            for d in range(dims):
                gains[i] -= prices[d] * sizes[i, d]
        if table[KIND] != FREE:
            rank_by(gains, order)
        held = state.copy()
        for j in order:
            if gains[j] > 0 and try_take(table, held, free[j]):
                bound += gains[j]
                for d in range(dims):
                    slope[d] -= sizes[j, d]
        if bound < least:
            least = bound
            for d in range(dims):
                best[d] = prices[d]
        outside = -1
        for d in range(dims):
            slope[d] = (slope[d] - load[d]) * width[d]
            if not 0 <= centre[d] <= 1:
                outside = d
        if outside >= 0:
            slope[:] = 0.0
            slope[outside] = centre[outside]
        reach = reach_along(shape, slope, step)
        gap = least - goal
        if gap <= 0 or not reach > 0 or (outside < 0 and reach < 1e-7 * gap):
            return least, True
        cut(centre, shape, step, reach, 0.0)
    return least, False


@allocating
def _probe(
    table: np.ndarray,
    state: np.ndarray,
    free: np.ndarray,
    weights: np.ndarray,
    order: np.ndarray,
    probed: np.ndarray,
    held: np.ndarray,
    losses: np.ndarray,
) -> None:
    """Mark the heaviest independent set, and find the weight lost by changing each `probed` request.

    In a matroid, forcing one request in or out changes the greedy choice for at most one other.
    """
    trial = state.copy()
    for i in order:
        held[i] = try_take(table, trial, free[i])
    for j in probed:
        trial = state.copy()
        losses[j] = weights[j] if held[j] else -weights[j]
        if not held[j]:
            try_take(table, trial, free[j])
        for i in order:
            if i != j and try_take(table, trial, free[i]) != held[i]:
                losses[j] += weights[i] if held[i] else -weights[i]
                break
