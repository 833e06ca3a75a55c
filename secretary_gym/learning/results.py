"""`LearningBenchmark`: the figures, and the formats that they are written in."""

from dataclasses import asdict
from typing import Any

from secretary_gym.common.storage import PathLike
from secretary_gym.learning.figures import LearningFigures
from secretary_gym.learning.page import page
from secretary_gym.learning.standing import Standing
from secretary_gym.report import Page


class LearningBenchmark(LearningFigures):
    """What `benchmark_learning` returns. Print it, read `standings`, or index it by a learner's name."""

    _FORMAT, _VERSION = "secretary-gym learning benchmark", 1

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `--json` prints them."""
        return self._envelope("suite", "steps", "tasks", "notes") | {"learners": list(map(_plain, self.standings))}

    def to_csv(self, path: PathLike) -> None:
        """Write every run's learning curve, as rows of the "training" phase, and then its score, as that of "test"."""
        rows = []
        for standing in self.standings:
            for run in standing.runs:
                key = [standing.learner, run.track, run.task, run.seed]
                rows += [[*key, "training", *point, ""] for point in run.curve]
                rows.append([*key, "test", run.steps, run.profit, run.score, run.error or ""])
        self._write_csv(path, ["learner", "track", "task", "seed", "phase", "steps", "profit", "score", "error"], rows)

    def _page(self, command: str | None) -> Page:
        return page(self, command)


def _plain(standing: Standing) -> dict[str, Any]:
    fields = ("learner", "track", "is_reference", "iqm", "low", "high", "task_scores")
    return {name: getattr(standing, name) for name in fields} | {"runs": [asdict(run) for run in standing.runs]}
