"""The requests of 𝕀 in order of density, and the profits of their prefixes."""

import math
from typing import NamedTuple

import numpy as np

from secretary_gym.baselines.paper.densities import UNRANKED, if_several, tabulate_levels
from secretary_gym.common.jit import allocating, kernel
from secretary_gym.costs.curves import add_exactly, cost_at, slope_at, supply, tabulate


class Ranking(NamedTuple):
    """One row for each request of 𝕀, densest first. Row p is e_γ, and rows 0 to p are the prefix P_γ."""

    curves: np.ndarray
    indices: np.ndarray
    levels: np.ndarray
    values: np.ndarray
    sizes: np.ndarray
    densities: np.ndarray
    parts: np.ndarray
    """v_j, by row and dimension."""

    def prefix_profits(self) -> np.ndarray:
        """Entry p is the profit of the first p rows, from none to all."""
        return running_profits(self.curves, self.values, self.sizes)

    def single_profits(self) -> np.ndarray:
        return profits_alone(self.curves, self.values, self.sizes)

    def whole_in(self, j: int) -> np.ndarray:
        """Which rows are also in 𝕀 for π_j alone."""
        slopes = np.empty(len(self.sizes))
        tabulate(self.curves[j], self.sizes[:, j].copy(), True, slopes)
        return np.where(self.sizes[:, j] > 0, self.densities[:, j] >= slopes, self.parts[:, j] > 0)

    def fractional_optimum(self, j: int) -> tuple[int, float]:
        """F*_j, the best fractional set for π_j: how many rows it holds whole, and its π_j."""
        return _fractional_optimum(self.curves[j], self.densities, self.parts, self.sizes, j)


def rank(curves: np.ndarray, indices: np.ndarray, values: np.ndarray, sizes: np.ndarray) -> Ranking:
    """Rank the given requests. Those of equal density keep their order."""
    levels, densities, parts = np.empty(len(values)), np.zeros(sizes.shape), np.empty(sizes.shape)
    tabulate_levels(curves, if_several(curves), values, sizes, levels, densities, parts)
    rows = np.argsort(-levels, kind="stable")[: np.count_nonzero(levels != UNRANKED)]
    return Ranking(curves, *(column[rows] for column in (indices, levels, values, sizes, densities, parts)))


def first_to_reach(profits: np.ndarray, target: float) -> int | None:
    """The first row whose profit is at least `target`. A target of 0 means that nothing is worth taking."""
    rows = np.flatnonzero(profits >= target)
    return int(rows[0]) if len(rows) and target > 0 else None


@allocating
def running_profits(curves: np.ndarray, values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    profits = np.zeros(len(values) + 1)
    for e in range(len(values)):
        profits[e + 1] = profits[e] + values[e]
    for j in range(len(curves)):
        load = error = 0.0
        for e in range(len(values)):
            load, error = add_exactly(load, error, sizes[e, j])
            profits[e + 1] -= cost_at(curves[j], load)
    return profits


@allocating
def profits_alone(curves: np.ndarray, values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    profits = values.copy()
    for e in range(len(values)):
        for j in range(len(curves)):
            profits[e] -= cost_at(curves[j], sizes[e, j])
    return profits


@kernel
def _fractional_optimum(
    curve: np.ndarray, densities: np.ndarray, parts: np.ndarray, sizes: np.ndarray, j: int
) -> tuple[int, float]:
    value = load = error = 0.0
    for e in range(len(sizes)):
        density = densities[e, j]
        after, error = add_exactly(load, error, sizes[e, j])
        slope = slope_at(curve, after)
        if sizes[e, j] > 0 and (slope > density or slope == math.inf):
            best = supply(curve, density, load, after, 200)
            return e, value + parts[e, j] * ((best - load) / sizes[e, j]) - cost_at(curve, best)
        value, load = value + parts[e, j], after
    return len(sizes), value - cost_at(curve, load)
