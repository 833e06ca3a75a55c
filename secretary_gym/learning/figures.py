"""The standings of a benchmark of learners, as tables."""

from collections.abc import Sequence

from secretary_gym.common.text import aligned, figure, printable, span
from secretary_gym.learning.standing import Standing
from secretary_gym.learning.suite import BUDGETS, NAMES, SUITE
from secretary_gym.studies.study import Study


class LearningFigures(Study[Standing]):
    """Has a `Standing` for each learner and each reference, on the same `tasks` and with the same budget of `steps`."""

    def __init__(self, steps: int, tasks: Sequence[str], standings: Sequence[Standing]) -> None:
        self.suite, self.steps, self.tasks, self.standings = SUITE, steps, list(tasks), list(standings)
        self._by_policy = {standing.learner: standing for standing in standings}
        self.notes = ["A score is 0 for greedy, and 1 for the exact online optimum."]
        if len(tasks) < len(NAMES):
            self.notes.append(f"The IQM covers only {len(tasks)} of the {len(NAMES)} tasks.")
        if steps not in BUDGETS:
            self.notes.append(f"There are reference results only for {BUDGETS[0]:,} and {BUDGETS[1]:,} steps.")
        if failures := [note for standing in standings for note in _failure_notes(standing)]:
            self.notes += [*failures, "A run that failed is scored as if it had refused every request."]

    @property
    def title(self) -> str:
        return f"{self.suite}: {self.steps:,} steps on each task"

    def summary_table(self) -> list[list[str]]:
        rows = [["learner", "track", "seeds", "IQM", "95% interval", "failed runs"]]
        for each in self.standings:
            figures = [str(len(each.scores)), figure(each.iqm), span(each.low, each.high), str(len(each.failures))]
            rows.append([printable(each.learner), each.track, *figures])
        return rows

    def task_table(self) -> list[list[str]]:
        """The mean score of each learner on each task."""
        rows = [["learner", *self.tasks]]
        for each in self.standings:
            means = [each.task_scores.get(task) for task in self.tasks]
            rows.append([printable(each.learner), *("-" if mean is None else f"{mean:.3f}" for mean in means)])
        return rows

    def _printed_tables(self) -> str:
        return f"{aligned(self.summary_table())}\n\n{aligned(self.task_table(), 1)}"


def _failure_notes(standing: Standing) -> list[str]:
    tasks_by_error: dict[str | None, list[str]] = {}
    for run in standing.failures:
        tasks_by_error.setdefault(run.error, []).append(run.task)
    return [
        f"{standing.learner} failed in {len(tasks)} run(s) on {', '.join(dict.fromkeys(tasks))}: {error}"
        for error, tasks in tasks_by_error.items()
    ]
