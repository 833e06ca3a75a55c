"""Workloads in which a request for one place comes at each tick, and holders leave at random."""

import numpy as np

from secretary_gym.problem.request import RequestTable
from secretary_gym.valuation.place_prices import TickModel
from secretary_gym.workloads.base import Batch
from secretary_gym.workloads.poisson import WithDrawnHistory
from secretary_gym.workloads.streams import Streams


class Ticks(WithDrawnHistory):
    """Draws each request's class, and how long it would hold on. A subclass turns those into its columns.

    Args:
        model: the chances, which `optimal-online` is told.
        horizon: the length of the period.
    """

    def __init__(self, model: TickModel, horizon: float) -> None:
        self.model, self.horizon, self.n = model, horizon, len(model.paying)

    def requests(self, streams: Streams, values: np.ndarray, lasting: np.ndarray) -> RequestTable:
        """`lasting` counts the ticks until each leaves, from 1. It is infinite where nobody does."""
        raise NotImplementedError

    def draw(self, streams: Streams) -> Batch:
        model, rows = self.model, len(streams.states)
        draws = streams.uniform(self.n)
        classes = sum(draws > edge for edge in model.chances.cumsum(axis=1).T[:-1])
        with np.errstate(divide="ignore"):
            lasting = 1 + np.floor(np.log(streams.uniform(self.n)) / np.log1p(-model.leaving))
        table = self.requests(streams, model.values[classes], lasting)
        return Batch.of(table, (model.cost,), None, np.full(rows, self.n), np.full(rows, self.horizon))
