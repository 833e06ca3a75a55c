"""Reporting to a workload's meter."""

import numpy as np

from secretary_gym.engine.arrivals import Arrivals
from secretary_gym.engine.part import Part, Stage
from secretary_gym.workloads.base import Meter


class Metering(Part):
    """Tells a meter of every decision, and of the profit of every episode that ends."""

    def __init__(self, arrivals: Arrivals, meter: Meter) -> None:
        self.arrivals, self.meter = arrivals, meter

    def on_decision(self) -> list[Stage]:
        return [self._report]

    def _report(self, which: np.ndarray) -> None:
        ended = self.arrivals.ended
        if ended.item(ended.argmax()):  # Far quicker than `any`.
            self.meter.finish(self.arrivals.rows["profit"][which[ended[which]]])
        self.meter.spend(len(which))
