"""The incumbent: the best feasible set so far, and the bound that would prove it optimal."""

import functools
import time
from collections.abc import Callable

import numpy as np
from numba.core.event import TimingListener

from secretary_gym.costs import curves_of
from secretary_gym.costs.curves import LINEAR
from secretary_gym.optimum.subproblem import ROUNDING, common_divisor, is_matroid
from secretary_gym.problem.instance import Instance

TOLERANCE = 1e-9
"""The share of the profit by which a proven optimum may fall short."""


def _profit_step(instance: Instance) -> float:
    """A number of which every profit is a multiple, and which is far above any tolerance. Otherwise 0."""
    if curves_of(instance.costs)[:, LINEAR:].any():
        return 0.0
    values = instance.values
    step = float(values[0]) if (values == values[0]).all() else common_divisor(values, ROUNDING)
    return step if step > 1000 * TOLERANCE * values.sum() else 0.0


class Incumbent:
    """The best feasible set so far, and the clock.

    Args:
        report: what the stages call, now and then, with a bound on the subproblem in hand.
    """

    def __init__(self, instance: Instance, seconds: float, report: Callable[[float], None]) -> None:
        self.instance = instance
        self.report = report
        self.deadline = time.monotonic() + seconds
        self.compiling = TimingListener()
        self.selected = np.empty(0, np.int64)
        self.profit = self.rounding = 0.0
        self.step = _profit_step(instance)

    def seconds_left(self) -> float:
        """The clock stops while kernels compile."""
        paused = self.compiling.duration if self.compiling.done else 0.0
        return max(self.deadline + paused - time.monotonic(), 0.0)

    @functools.cached_property
    def has_matroid(self) -> bool:
        """Whether the greedy algorithm and rank cuts can be trusted."""
        return is_matroid(self.instance, self.seconds_left)

    @property
    def target(self) -> float:
        """A bound up to this leaves nothing to find."""
        return self.profit + max(self.rounding, 0.99 * self.step)

    @property
    def tolerance(self) -> float:
        return TOLERANCE * self.profit + 4 * self.rounding

    def meets(self, bound: float) -> bool:
        """Whether a bound proves this set optimal."""
        return bool(bound <= max(self.target, self.profit + self.tolerance))

    def offer(self, selected: np.ndarray) -> None:
        """Keep a set if the instance itself finds it feasible and better."""
        profit = self.instance.profit(selected)
        if profit > self.profit and self.instance.is_feasible(selected):
            self.selected, self.profit = selected, profit
            self.rounding = ROUNDING * float(self.instance.values[selected].sum())
