"""Counting a learner's steps, and stopping it when they are used up."""

import os
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from secretary_gym.common.checks import InputError
from secretary_gym.learning.suite import TEST_SEEDS

STRETCHES = 20
"""A learning curve has a point for each of so many equal parts of the budget."""
_ONE_PROCESS = "steps are counted in the learner's own process, so use make_env(N) in place of subprocesses"


class BudgetExceeded(RuntimeError):
    """Raised by a step beyond the budget. A learner may catch it, and return what it has learned."""


class Budget:
    """The `Meter` of one run. Every environment that the learner makes or copies reports to it.

    Args:
        steps: what the learner is told. To finish a rollout it may take 2% more, or 2,048 if that is more.
    """

    def __init__(self, steps: int) -> None:
        self.steps, self.most, self.used = steps, steps + max(steps // 50, 2048), 0
        self._profits, self._episodes = np.zeros(STRETCHES), np.zeros(STRETCHES)
        self._process = os.getpid()

    def check_seeds(self, seeds: Sequence[int | None]) -> None:
        if any(seed is not None and int(seed) in TEST_SEEDS for seed in seeds):
            raise InputError(f"the seeds from {TEST_SEEDS.start} to 2^64 are kept for scoring")

    def spend(self, steps: int) -> None:
        if os.getpid() != self._process:
            raise InputError(_ONE_PROCESS)
        if self.used + steps > self.most:
            raise BudgetExceeded(
                f"it exceeded its budget of {self.steps:,} steps, and the {self.most - self.steps:,} that are allowed "
                "beyond that. A step of a vector counts once for each environment"
            )
        self.used += steps

    def finish(self, profits: np.ndarray) -> None:
        stretch = min(self.used * STRETCHES // self.steps, STRETCHES - 1)
        self._profits[stretch] += profits.sum()
        self._episodes[stretch] += len(profits)

    def curve(self) -> list[tuple[int, float]]:
        """For each stretch in which episodes ended: the steps at its end, and their mean profit."""
        return [
            (self.steps * (k + 1) // STRETCHES, self._profits.item(k) / self._episodes.item(k))
            for k in np.flatnonzero(self._episodes).tolist()
        ]

    def __deepcopy__(self, memo: dict[int, Any]) -> "Budget":
        return self

    def __reduce__(self) -> NoReturn:
        raise InputError(_ONE_PROCESS)
