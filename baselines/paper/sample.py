"""The rejected sample X, and the density threshold τ that is learned from it."""

from collections.abc import Callable, Sequence

import numpy as np

from secretary_gym.baselines.paper.densities import if_several, level_of, split_value, steepened
from secretary_gym.baselines.paper.ranking import Ranking, rank
from secretary_gym.costs import Cost
from secretary_gym.problem.request import Request


class Sample:
    """The first `length` arrivals. Nothing is accepted meanwhile, so each is seen as it is alone."""

    def __init__(self, length: int) -> None:
        self.length = length
        self.best_profit = 0.0
        """Of one request, or of none."""
        self.indices: list[int] = []
        self._numbers: list[float] = []
        self.feasible: list[bool] = []

    def takes(self, request: Request) -> bool:
        """Record an arrival if it belongs to the sample, and say whether it does."""
        if len(self.indices) == self.length:
            return False
        self.indices.append(request.index)
        self.feasible.append(request.feasible)
        self._numbers += request.value, *request.sizes.tolist()
        if request.feasible and request.marginal_profit > self.best_profit:
            self.best_profit = request.marginal_profit
        return True

    def columns(self, dims: int) -> tuple[np.ndarray, np.ndarray]:
        """The values and the sizes, in order of arrival."""
        table = np.array(self._numbers, np.float64).reshape(-1, 1 + dims)
        return table[:, 0], table[:, 1:]


class Threshold:
    """Tells the requests of P_τ from the rest. It admits all of 𝕀 until it has learned.

    Every request has a random priority that breaks ties. One is drawn only when it is needed.
    """

    def __init__(self, costs: Sequence[Cost], rng: np.random.Generator) -> None:
        self.level = 0.0
        self._priority = -1.0
        self._curves, self._rng = steepened(costs), rng
        self._sizes, self._densities = np.empty((2, len(costs)))

    def learn(self, sample: Sample, row_of: Callable[[Ranking], int | None]) -> None:
        """Rank the sample's part of 𝕀, and put τ at the row that `row_of` picks. Without one, nothing is admitted."""
        priorities = self._rng.random(sample.length)
        order = np.argsort(-priorities, kind="stable")  # The ranking keeps this order among ties.
        order = order[np.array(sample.feasible, np.bool_)[order]]
        values, sizes = sample.columns(len(self._curves))
        ranking = rank(self._curves, np.array(sample.indices, np.int64)[order], values[order], sizes[order])
        if (row := row_of(ranking)) is None:
            self.level = np.nan
        else:
            self.level = float(ranking.levels[row])
            self._priority = dict(zip(sample.indices, priorities.tolist(), strict=True))[ranking.indices[row]]

    def admits(self, request: Request) -> bool:
        self._sizes[:] = request.sizes
        level = level_of(self._curves, if_several(self._curves), float(request.value), self._sizes, self._densities)
        if level == self.level:
            return self._rng.random() > self._priority
        return level > self.level

    def part(self, request: Request, j: int) -> float:
        """v_j of the request that was just admitted."""
        return split_value(float(request.value), self._sizes, self._densities, j)
