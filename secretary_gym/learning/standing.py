"""One learner's figures over seeds and tasks, after Agarwal and others, "Deep Reinforcement Learning at the Edge of
the Statistical Precipice" (2021)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from secretary_gym.learning.run import LearningRun

_RESAMPLES = 10_000


def interquartile_mean(scores: np.ndarray) -> np.ndarray:
    """The mean over the last two axes, without the lowest and the highest quarter, each rounded down."""
    ordered = np.sort(scores.reshape(*scores.shape[:-2], -1))
    cut = ordered.shape[-1] // 4
    return ordered[..., cut : ordered.shape[-1] - cut].mean(axis=-1)


def stratified_interval(scores: np.ndarray) -> tuple[float, float]:
    """The 95% percentile interval of the interquartile mean of seeds × tasks. Each task's seeds are drawn anew."""
    seeds, tasks = scores.shape
    drawn = np.random.default_rng(0).integers(seeds, size=(_RESAMPLES, seeds, tasks))
    low, high = np.percentile(interquartile_mean(scores[drawn, np.arange(tasks)]), [2.5, 97.5]).tolist()
    return low, high


@dataclass(frozen=True, eq=False)
class Standing:
    """How one learner did."""

    learner: str
    track: str
    is_reference: bool
    scores: np.ndarray
    """Seeds × tasks, as rliable takes them. A reference has NaN for a task that it was not run on."""
    task_scores: dict[str, float]
    """The mean over the seeds."""
    iqm: float | None
    """The interquartile mean of `scores`, unless a task is missing."""
    low: float | None
    """With `high`, its 95% interval, which needs two seeds."""
    high: float | None
    runs: tuple[LearningRun, ...]

    @classmethod
    def of(cls, name: str, runs: Sequence[LearningRun], tasks: Sequence[str], is_reference: bool = False) -> "Standing":
        seeds = list(dict.fromkeys(run.seed for run in runs))
        scores = np.full((len(seeds), len(tasks)), np.nan)
        for run in runs:
            scores[seeds.index(run.seed), tasks.index(run.task)] = run.score
        means = {task: mean for task, mean in zip(tasks, scores.mean(axis=0).tolist(), strict=True) if mean == mean}
        iqm = interquartile_mean(scores).item() if len(means) == len(tasks) else None
        low, high = stratified_interval(scores) if iqm is not None and len(seeds) > 1 else (None, None)
        return cls(name, runs[0].track, is_reference, scores, means, iqm, low, high, tuple(runs))

    @property
    def failures(self) -> list[LearningRun]:
        return [run for run in self.runs if run.error is not None]

    def curve(self, task: str) -> np.ndarray:
        """Rows of the steps so far, and the score of the training episodes then, as a mean over the seeds."""
        points = np.array([point for run in self.runs if run.task == task for point in run.curve]).reshape(-1, 3)
        return np.array([(steps, points[points[:, 0] == steps, 2].mean()) for steps in np.unique(points[:, 0])])
