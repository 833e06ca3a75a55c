"""One run: a learner trains on one task from one seed, and what it learned is scored."""

import functools
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from secretary_gym.baselines import Greedy
from secretary_gym.common.checks import InputError, PolicyError
from secretary_gym.learning.budget import Budget, BudgetExceeded
from secretary_gym.learning.entry import Learner, as_entry
from secretary_gym.learning.env_maker import EnvMaker
from secretary_gym.learning.regret import ceiling_of, regrets
from secretary_gym.learning.suite import TEST_REQUESTS, TEST_SEEDS, workload_of
from secretary_gym.problem.policy import Policy
from secretary_gym.studies.episodes import Episodes


@dataclass(frozen=True)
class LearningRun:
    """What became of one run."""

    learner: str
    track: str
    task: str
    seed: int
    score: float
    """0 for `greedy`, and 1 for the online optimum. A run that failed scores as refusing every request does."""
    profit: float
    """The mean of the test episodes."""
    steps: int
    """Those that it took."""
    seconds: float
    curve: list[tuple[int, float, float]]
    """The steps so far, and the mean profit of the training episodes that ended since the last point, and its score."""
    error: str | None = None
    trace: str | None = None
    """The error's whole traceback."""


class Examination:
    """A task's test episodes, and the two ends of its scale."""

    def __init__(self, task: str) -> None:
        workload = workload_of(task)
        n = workload(np.random.default_rng(0)).n
        self._episodes = Episodes(workload, TEST_SEEDS[: TEST_REQUESTS // n])
        self.ceiling = ceiling_of(workload)
        self.gap = self._regret(self._episodes.play("greedy", Greedy()).accepted)
        """From `greedy` to the ceiling."""

    def _regret(self, accepted: np.ndarray) -> float:
        return regrets(self._episodes.engine, accepted).mean().item()

    def grade(self, policy: Policy) -> tuple[float, float]:
        """The score, and the mean profit."""
        profits, accepted = self._episodes.play("learned", policy)
        return 1 - self._regret(accepted) / self.gap, profits.mean().item()

    def score_of(self, profit: float) -> float:
        return 1 - (self.ceiling - profit) / self.gap


examination_of = functools.cache(Examination)


def run_once(learner: Learner, task: str, seed: int, steps: int) -> LearningRun:
    exam, budget, began = examination_of(task), Budget(steps), time.perf_counter()
    make_env = EnvMaker(task, learner.track, budget, seed)
    failure: tuple[str, ...] = ()
    try:
        learned = learner.learn(make_env, steps, seed)
        score, profit = exam.grade(as_entry(learned, learner.track, make_env.observation))
    except (Exception, SystemExit) as error:
        score, profit, failure = exam.score_of(0.0), 0.0, (_described(error), traceback.format_exc())
    curve = [(done, mean, exam.score_of(mean)) for done, mean in budget.curve()]
    seconds = time.perf_counter() - began
    return LearningRun(learner.name, learner.track, task, seed, score, profit, budget.used, seconds, curve, *failure)


def _described(error: BaseException) -> str:
    if isinstance(error, PolicyError) and error.__cause__:
        return f"while it was scored, {_described(error.__cause__)}"
    if isinstance(error, InputError | BudgetExceeded):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((each for each in reversed(frames) if "site-packages" not in each.filename), frames[-1])
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
