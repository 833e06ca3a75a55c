"""Workloads with so few sorts of request that the best online policy can be computed."""

import numpy as np

from secretary_gym.constraints import Partition
from secretary_gym.valuation.finite_prices import FiniteModel
from secretary_gym.workloads.base import Batch, Workload
from secretary_gym.workloads.streams import Streams


class Finite(Workload):
    """Draws requests with the chances of a model.

    Args:
        model: what `optimal-online` is told. It is not told an episode's regime. Unless the segments are groups,
            each must have higher values than the one before, so that a value tells its segment.
    """

    def __init__(self, model: FiniteModel) -> None:
        self.model, self.n = model, model.n
        self._groups = np.arange(model.n) // model.most_of_a_segment
        self._constraint = None if model.cap is None else Partition(self._groups, model.cap)

    def draw(self, streams: Streams) -> Batch:
        model, n = self.model, self.n
        segments = self._groups
        if len(model.regimes) > 1:
            edges = model.regimes.cumsum(axis=1)[streams.integers(len(model.regimes), 1), :-1]
            segments = (streams.uniform(n)[..., None] > edges).sum(axis=-1)
        values = np.zeros((len(streams.states), n))
        for k, segment in enumerate(model.segments):
            np.copyto(values, segment.values[streams.choice(segment.chances, n)], where=segments == k)
        sizes = model.sizes.astype(float).take(streams.integers(len(model.sizes), n), axis=0)
        return Batch(values, sizes, model.costs, self._constraint)

    def segments_of(self, indices: np.ndarray | int, values: np.ndarray | float) -> np.ndarray:
        """Those of requests, from their indices in the instance and their values."""
        if self._constraint:
            return np.asarray(self._groups[indices])
        return np.asarray(np.searchsorted([segment.values[-1] for segment in self.model.segments], values))
