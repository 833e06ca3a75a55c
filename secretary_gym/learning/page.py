"""What the HTML report of a benchmark of learners says."""

import itertools

from secretary_gym.learning.figures import LearningFigures
from secretary_gym.learning.suite import ability_of
from secretary_gym.report import Card, Label, Page, Reproduction, Section, pictures
from secretary_gym.studies.wording import policy_table


def page(figures: LearningFigures, command: str | None) -> Page:
    """`command` is shown as the way to reproduce the benchmark."""
    standings = figures.standings
    labels = [Label(each.learner, colour) for each, colour in zip(standings, itertools.cycle(pictures.COLOURS))]
    by_task = policy_table(figures.task_table(), labels, [None] * len(labels), "")
    curves = (
        "The score of the episodes that ended during training, as a mean over the seeds. They include exploration, so "
        "the learned policy usually scores higher. Scores below −1 are drawn at −1."
    )
    program = ["import secretary_gym as sg", f"sg.benchmark_learning(learners, {figures.suite!r}, {figures.steps})"]
    remark = "The page cannot rebuild Python objects: give the same learners, seeds, track and tasks again."
    return Page(
        title=figures.title,
        heading=figures.suite,
        facts=[f"{len(figures.tasks)} tasks", f"{figures.steps:,} steps on each"],
        table=policy_table(figures.summary_table(), labels, [each.iqm for each in standings], "IQM"),
        notes=figures.notes,
        method="Every learned policy meets the same test episodes, which training cannot draw.",
        terms={
            "IQM": "is the mean of the middle half of all the runs' scores. Its",
            "interval": "comes from drawing each task's seeds again, with replacement.",
        },
        sections=[
            Section("Scores by task", "The mean over the seeds.", table=by_task),
            Section("Learning curves", curves, [_curves(figures, labels, task) for task in figures.tasks]),
        ],
        reproduction=Reproduction([command]) if command else Reproduction(program, remark),
    )


def _curves(figures: LearningFigures, labels: list[Label], task: str) -> Card:
    every = {label: each.curve(task) for label, each in zip(labels, figures.standings, strict=True)}
    curves = {label: curve for label, curve in every.items() if len(curve)}
    picture = pictures.scores([(curve, label.colour) for label, curve in curves.items()], figures.steps)
    return Card(Label(task), f"It tests {ability_of(task)}.", picture, "Learning curves", keys=list(curves))
