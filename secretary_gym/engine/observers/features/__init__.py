"""The `features` observation. docs/reference/observations.md describes each entry."""

import numpy as np

from secretary_gym.engine.observers.base import Observer
from secretary_gym.engine.observers.features import one_cost, several_costs
from secretary_gym.engine.observers.features.common import COMMON
from secretary_gym.engine.observers.features.window import CHANNEL, LANES, WINDOW
from secretary_gym.engine.part import Stage, bind, clear, widened
from secretary_gym.engine.records import costs_in, matroids_in
from secretary_gym.engine.state import Shape, State


class Features(Observer):
    """The request beside those seen, free of units and of n.

    The future is estimated from a window of the latest arrivals, so a step costs the same however large n is.
    """

    def __init__(self, state: State) -> None:
        super().__init__(state)
        count, channels = len(self.observations), 1 + state.shape.dims
        self.channels = np.zeros((count, channels), CHANNEL)
        self.windows = np.zeros((count, channels, 0), np.float32)

    @classmethod
    def on_stays(cls) -> type[Observer]:
        from secretary_gym.engine.observers.features.stays import StayFeatures  # Its pricing is slow to import.

        return StayFeatures

    @staticmethod
    def names(shape: Shape) -> tuple[str, ...]:
        dims = range(shape.dims) if shape.dims > 1 else ()
        per_dimension = [f"{name}_{j}" for j in dims for name in several_costs.PER_DIMENSION._fields]
        matroid = several_costs.MATROID._fields if shape.constrained else ()
        return *COMMON._fields, *per_dimension, *matroid

    def restart(self, at: slice | np.ndarray) -> None:
        blocks = -(-self.state.arrivals.order.shape[1] // LANES)
        self.windows = widened(self.windows, min(blocks * LANES, WINDOW), axis=2)
        clear(self.channels, at)

    def on_arrival(self) -> list[Stage]:
        state, rows = self.state, self.state.visible_rows
        if state.shape.dims == 1 and not state.shape.constrained:
            arrays = state.ledger.dims, state.ledger.curves, self.channels, self.windows
            return [bind(one_cost.observe, rows, *arrays, self.observations), *self.clock_stages()]
        seen = several_costs.Seen(self.channels, self.windows, np.empty(WINDOW, np.float32))
        stage = bind(several_costs.observe, rows, costs_in(state), matroids_in(state), seen, self.observations)
        return [stage, *self.clock_stages()]
