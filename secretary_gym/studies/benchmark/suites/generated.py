"""The workload of a generated problem."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from secretary_gym.constraints import Constraint
from secretary_gym.costs import Cost
from secretary_gym.problem.instance import Instance
from secretary_gym.studies.benchmark.suites.sampling import Sampler
from secretary_gym.workloads import Batch, Streams, Workload

Drawn = tuple[np.ndarray, np.ndarray, Constraint | None]
"""Values, sizes and the constraint."""
Recipe = Callable[[Sampler], Drawn]

# Rounding hides the last bits, in which the special functions of two machines may differ.
_DECIMALS = 3


@dataclass(frozen=True)
class RecipeWorkload(Workload):
    """Instances of `n` requests from a recipe. Each multiplies its values by e^u, with u uniform on ±`spread`."""

    recipe: Recipe
    n: int
    costs: tuple[Cost, ...]
    spread: float

    rows_per_draw = 1

    def draw(self, streams: Streams) -> Batch:
        draw = Sampler(streams, self.n)
        level = math.exp(self.spread * (2 * draw.uniform(1).item() - 1))
        values, sizes, constraint = self.recipe(draw)
        instance = Instance(np.round(level * values, _DECIMALS), np.round(sizes, _DECIMALS), self.costs, constraint)
        return Batch(instance.values[None].copy(), instance.sizes[None].copy(), self.costs, instance.constraint)
