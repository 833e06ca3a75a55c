"""Dynamic programming decomposition: opportunity costs by time and load, for any forecast of demand.

Each dimension has a dynamic programme of its own, over its load alone. There a request is worth its value less
the price that the other dimensions will ask for it: their rise in cost, and their opportunity cost. That price
depends on their loads, so it is random. It is taken to be independent of this dimension's load, and is described
by the chance that it is below the value at all, and by its mean and variance when it is. The dimensions are solved
in turn, from the shadow prices of the mean demand, until these settle. With one dimension, this is the optimal
policy for Poisson arrivals.

See Talluri and van Ryzin, "The Theory and Practice of Revenue Management" (2004), chapter 3.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.checks import InputError, reals
from secretary_gym.common.jit import as_int, inline
from secretary_gym.costs.curves import CEILING, best_load, tabulate
from secretary_gym.problem.checks import as_requests
from secretary_gym.relaxations import single_resource
from secretary_gym.relaxations.duals import clear
from secretary_gym.relaxations.single_resource import MEAN, NEGLIGIBLE, OPEN, VARIANCE, NetDemand

POINTS = 129
"""Loads in an interpolated grid."""
MOST_POINTS = 257
"""Loads in a grid of whole numbers."""
LEAST_SLICES = 64
"""A forecast with fewer slices has each cut into equal parts."""
LEAST_STEPS = 1024
"""Steps of time where no request uses two dimensions. Their length is then the main error, and one round is enough."""
DAMPING = 0.7
"""The weight of a dimension's new prices against its last."""
MOST_ROUNDS = 10
TOLERANCE = 2e-3
"""The rounds end when no dimension's expected profit moves by more than this share of the largest."""


class ResourceTables(NamedTuple):
    """The tables that `opportunity_cost` reads."""

    profits: np.ndarray
    """Shape (ℓ, slices + 1, points): the expected profit to go, by [dimension, start of a slice, load / spacing].

    It counts the requests that use the dimension, net of the others' prices, so the dimensions do not add up.
    """
    spacings: np.ndarray
    """Shape (ℓ,): the load between two points of each dimension's grid."""


def decompose(values: ArrayLike, sizes: ArrayLike, counts: ArrayLike, curves: np.ndarray) -> ResourceTables:
    """Solve the dimensions' dynamic programmes.

    Args:
        values: shape (kinds,), the value of each kind of request.
        sizes: shape (kinds,) or (kinds, ℓ).
        counts: shape (slices, kinds), the expected arrivals in each of the period's equal slices.
        curves: the costs, from `costs.curves_of`.
    """
    values, sizes = as_requests(values, sizes)
    counts = reals("counts", counts)
    if counts.ndim != 2 or not len(counts) or counts.shape[1] != len(values):
        raise InputError(f"counts must have the shape (slices, {len(values)}), a column a kind, not {counts.shape}")
    if len(curves) != sizes.shape[1]:
        raise InputError(f"the sizes have {sizes.shape[1]} dimension(s), which does not match {len(curves)} cost(s)")
    parts = math.ceil(LEAST_SLICES / len(counts))
    counts = counts.repeat(parts, axis=0) / parts

    dimensions = [
        _ResourceProgram(values, column, counts, curve) for column, curve in zip(sizes.T, curves, strict=True)
    ]
    if (np.count_nonzero(sizes, axis=1) > 1).any():
        prices = np.zeros((len(dimensions), 3, *counts.shape))
        prices[:, OPEN] = 1
        prices[:, MEAN] = (sizes * _fractional_prices(values, sizes, counts.sum(axis=0), curves)).T[:, None]
        _solve_in_turn(dimensions, prices)
    else:
        for dimension in dimensions:
            dimension.solve(np.zeros((0, 3, *dimension.counts.shape)), longest=len(counts) / LEAST_STEPS)

    points = max(dimension.profits.shape[1] for dimension in dimensions)
    tables = [np.pad(d.profits, ((0, 0), (0, points - d.profits.shape[1])), mode="edge") for d in dimensions]
    return ResourceTables(np.array(tables), np.array([dimension.spacing for dimension in dimensions]))


@inline
def opportunity_cost(
    profits: np.ndarray, spacings: np.ndarray, time: float, loads: np.ndarray, sizes: np.ndarray
) -> float:
    """The later profit that is lost by accepting a request. Accept it if its marginal profit is higher.

    Args:
        profits: from `ResourceTables`.
        spacings: from the same.
        time: the share of the period that has passed, from 0 to 1.
        loads: shape (ℓ,), before the request.
        sizes: shape (ℓ,). Whether they fit is left to the marginal profit.
    """
    lost = 0.0
    for j in range(len(spacings)):
        if sizes[j]:
            lost += profit_to_go(profits, spacings, j, time, loads[j])
            lost -= profit_to_go(profits, spacings, j, time, loads[j] + sizes[j])
    return max(lost, 0.0)


@inline
def profit_to_go(profits: np.ndarray, spacings: np.ndarray, j: int, time: float, load: float) -> float:
    """Dimension j's table, interpolated. Beyond its edges it is level."""
    row, later = _locate(time * (profits.shape[1] - 1), profits.shape[1])
    point, fuller = _locate(load / spacings[j], profits.shape[2])
    first = (1 - fuller) * profits[j, row, point] + fuller * profits[j, row, point + 1]
    second = (1 - fuller) * profits[j, row + 1, point] + fuller * profits[j, row + 1, point + 1]
    return (1 - later) * first + later * second


@inline
def _locate(position: float, points: int) -> tuple[int, float]:
    """The cell of a grid that holds a position, and how far into it that lies."""
    position = min(max(position, 0.0), points - 1.0)
    cell = min(as_int(position), points - 2)
    return cell, position - cell


class _ResourceProgram:
    """One dimension's grid of loads, the kinds of request that use it, and its table of profits."""

    def __init__(self, values: np.ndarray, sizes: np.ndarray, counts: np.ndarray, curve: np.ndarray) -> None:
        self.kinds = np.flatnonzero((sizes > 0) & (values > 0) & counts.any(axis=0))
        self.values, self.counts, sizes = values[self.kinds], counts[:, self.kinds], sizes[self.kinds]
        self.spacing, points = _grid(self.values, sizes, self.counts.sum(axis=0), curve)
        self.jumps = np.minimum(sizes / self.spacing, points - 1.0)
        loads = self.spacing * np.arange(points)
        with np.errstate(invalid="ignore"):
            rises = _costs(curve, loads + sizes[:, None]) - _costs(curve, loads)
        self.rises = np.where(np.isnan(rises), math.inf, rises)
        self.profits = np.zeros((len(counts) + 1, points))

    def solve(self, others: np.ndarray, longest: float = 1.0) -> None:
        """Fill the table, given the other dimensions' prices, in steps of at most `longest` slices."""
        single_resource.solve_backward(self._demand(others), self.profits, longest)

    def prices(self, others: np.ndarray) -> np.ndarray:
        """What the solved dimension will ask, by [OPEN, MEAN or VARIANCE, slice, kind]."""
        prices = np.zeros((3, *self.counts.shape))
        single_resource.price_forward(self._demand(others), self.profits, self.values, prices)
        return prices

    def _demand(self, others: np.ndarray) -> NetDemand:
        """The arrivals that the others are open to, their net worth, and how far that strays."""
        rates = self.counts * others[:, OPEN].prod(axis=0)
        worths = self.values - others[:, MEAN].sum(axis=0)
        # The others' price is taken to be uniform, within this distance of its mean.
        spreads = np.sqrt(3 * others[:, VARIANCE].sum(axis=0)) + NEGLIGIBLE * self.values
        rates, worths, spreads = map(np.ascontiguousarray, (rates, worths, spreads))
        return NetDemand(rates, worths, spreads, self.jumps, self.rises)


def _fractional_prices(values: np.ndarray, sizes: np.ndarray, totals: np.ndarray, curves: np.ndarray) -> np.ndarray:
    """The shadow prices of the mean demand. From any other start, heavy demand needs dozens of rounds."""
    demand = np.ascontiguousarray(totals[:, None] * np.column_stack([values, sizes]))
    return clear(curves, np.zeros(len(curves)), demand, np.ones(len(demand)), 1e-6)[0]


def _solve_in_turn(dimensions: list[_ResourceProgram], prices: np.ndarray) -> None:
    """Solve each dimension against the others' `prices` [dimension, statistic, slice, kind], and update its own."""
    expected = np.full(len(dimensions), math.inf)
    for round_ in range(MOST_ROUNDS):
        for j, dimension in enumerate(dimensions):
            others = np.delete(prices[..., dimension.kinds], j, axis=0)
            dimension.solve(others)
            change = dimension.prices(others) - prices[j][..., dimension.kinds]
            prices[j][..., dimension.kinds] += (DAMPING if round_ else 1) * change
        before, expected = expected, np.array([dimension.profits[0, 0] for dimension in dimensions])
        if np.abs(expected - before).max() <= TOLERANCE * expected.max():
            return


def _grid(values: np.ndarray, sizes: np.ndarray, totals: np.ndarray, curve: np.ndarray) -> tuple[float, int]:
    """The spacing and number of points of a grid that reaches as far as a load is likely to, and can pay to."""
    pays = np.flatnonzero(values > _costs(curve, sizes))
    if not len(pays):
        return 1.0, 2
    densest = pays[np.argsort(-values[pays] / sizes[pays], kind="stable")]
    values, sizes, totals = values[densest], sizes[densest], totals[densest]
    # The load of the k densest kinds in a period that is far busier than its forecast, and where the k-th stops paying.
    likely = 2 * np.cumsum(totals * sizes) + 6 * np.sqrt(np.cumsum(totals * sizes**2))
    reach = max(best_load(curve, density, load) for density, load in zip(values / sizes, likely, strict=True))
    top = min(reach + sizes.max(), curve[CEILING])
    if top < MOST_POINTS and (sizes == np.rint(sizes)).all():
        return 1.0, max(int(top), 1) + 1
    # The ceiling's allowance for rounding is left free, for a request that fills the last cells exactly.
    return (top * (1 - 2.0**-50) or 1.0) / (POINTS - 1), POINTS


def _costs(curve: np.ndarray, loads: np.ndarray) -> np.ndarray:
    costs = np.empty(loads.shape)
    tabulate(curve, loads.ravel(), False, costs.ravel())
    return costs
