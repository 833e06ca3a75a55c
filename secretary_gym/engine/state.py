"""The parts that hold the episodes, which observers and rewards read."""

from typing import NamedTuple

import numpy as np

from secretary_gym.engine.arrivals import Arrivals
from secretary_gym.engine.chronicle import Chronicle
from secretary_gym.engine.columns import Columns
from secretary_gym.engine.departures import Departures
from secretary_gym.engine.estimate import Estimate
from secretary_gym.engine.independence import Independence
from secretary_gym.engine.load import Load
from secretary_gym.ledger.batch import LedgerBatch


class Shape(NamedTuple):
    """What of a problem decides which entries an observation has."""

    dims: int
    constrained: bool
    ranks_only: bool
    stays: bool = False
    parts: int = 0
    """The constraint's sets, vertices or slots."""

    def __str__(self) -> str:
        if self.ranks_only:
            return "the classic problem"
        costs = "one cost" if self.dims == 1 else f"{self.dims} costs"
        return f"{'stays, ' if self.stays else ''}{costs} and {'a' if self.constrained else 'no'} constraint"


class State(NamedTuple):
    shape: Shape
    arrivals: Arrivals
    independence: Independence
    load: Load
    columns: Columns
    estimate: Estimate | None
    """Where a history stands in for the episodes' lengths."""
    chronicle: Chronicle | None
    """Where the episodes lie on one timeline."""
    outcomes: Departures | None
    """Where the episodes say what their requests really do."""
    has_outcomes: bool
    """Also where a desk learns that."""

    @property
    def hides_length(self) -> bool:
        return bool(self.estimate or self.chronicle)

    @property
    def ledger(self) -> LedgerBatch:
        return self.load.ledger

    @property
    def visible_rows(self) -> np.ndarray:
        """The rows as an observer may read them."""
        return (self.estimate or self.chronicle or self.arrivals).rows
