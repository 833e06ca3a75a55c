"""What the HTML report of an evaluation says."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from secretary_gym.baselines.learned.runs import read_run
from secretary_gym.baselines.registry import POLICIES, make
from secretary_gym.common.checks import InputError, PolicyError
from secretary_gym.common.text import figure
from secretary_gym.report import Card, Label, Level, Page, Reproduction, Section, pictures
from secretary_gym.studies.episodes import Episodes
from secretary_gym.studies.evaluate.figures import PERIODS, EvaluationFigures
from secretary_gym.studies.evaluate.load_over_time import load_sections
from secretary_gym.studies.evaluate.running_gain import gain_section
from secretary_gym.studies.task import as_task
from secretary_gym.studies.wording import assignments, labels_of, policy_table

_SHADES = ("#1f2328", "#8c959f", "#c4a35a")
_REPLAYED = 20
_TERMS = {
    "Ratio": "is the mean of profit over the hindsight optimum, and",
    "5th pct": "is that ratio's 5th percentile.",
    "Lost": "is the share of episodes that lost money.",
    "Vs best": "is the difference in ratio, paired by episode, with its 95% interval.",
}
_TIMELINE_TERMS = {
    "Gain": "is the profit beyond that of first come, first served, and",
    "profit": "is the total over the number of periods.",
    "Ratio": "is the total profit over the hindsight optimum.",
    "Vs best": "is the difference in ratio. The intervals allow for neighbouring periods being alike.",
}


def page(evaluation: EvaluationFigures, command: str | None) -> Page:
    """`command` is shown as the way to reproduce the evaluation."""
    labels, ratios = labels_of(evaluation.results), [r.ratio or 0 for r in evaluation.results]
    main, terms = ("gain per period", _TIMELINE_TERMS) if evaluation.timeline else ("ratio", _TERMS)
    return Page(
        title=evaluation.title,
        heading=evaluation.environment,
        facts=[
            *assignments(evaluation.options),
            f"{evaluation.episodes:,} {evaluation.unit}{'s' if evaluation.episodes > 1 else ''}",
            f"seed {evaluation.seed}",
            *evaluation.ceilings,
        ],
        table=policy_table(evaluation.table(), labels, ratios, main, ["vs best"]),
        notes=evaluation.notes,
        method="Every policy meets the same requests in the same order.",
        terms=terms,
        sections=list(_sections(evaluation, labels)),
        reproduction=Reproduction([command]) if command else _reproduction(evaluation),
    )


def _sections(evaluation: EvaluationFigures, labels: list[Label]) -> Iterator[Section]:
    timeline = evaluation.timeline
    if timeline:
        yield gain_section(evaluation, *timeline, labels)
    else:
        yield from _episode_sections(evaluation, labels)
    if evaluation.loads:
        yield from load_sections(evaluation.loads, labels, timeline.axis if timeline else None)
    if curves := list(_curves(evaluation, labels)):
        text = (
            "The score is profit over the fractional optimum on the run's validation episodes, "
            "so it differs from the ratio."
        )
        yield Section("Learning curves", text, curves)


def _episode_sections(evaluation: EvaluationFigures, labels: list[Label]) -> Iterator[Section]:
    narrow = len(labels) == 4
    if histograms := list(_histograms(evaluation, labels)):
        text = "The dashed line is the mean. The horizontal scale is shared."
    else:
        text = "There are no ratios: the optimum is 0 in every episode."
    yield Section("Distribution of ratios", text, histograms, narrow=narrow)
    text = "The share of arriving requests that it accepts, through the episode. Both scales are shared."
    yield Section("What each policy accepts over time", text, list(_timelines(evaluation, labels)), narrow=narrow)


def _histograms(evaluation: EvaluationFigures, labels: list[Label]) -> Iterator[Card]:
    samples = [evaluation.ratios(label.name) for label in labels]
    if not len(samples[0]):
        return
    left = math.floor(10 * np.clip(np.min(samples), -1, 0.9)) / 10
    for label, ratios in zip(labels, samples, strict=True):
        caption = f"Mean {figure(evaluation[label.name].ratio)}, lowest {figure(ratios.min())}."
        if below := int((ratios < left).sum()):
            caption += f" The first bar includes {below:,} episode(s) below {left:g}."
        yield Card(label, caption, pictures.histogram(ratios, left, label.colour), "Histogram of the ratios")


def _timelines(evaluation: EvaluationFigures, labels: list[Label]) -> Iterator[Card]:
    accepted, arrived = evaluation.outcomes.accepted.sum(axis=0), evaluation.outcomes.arrived.sum(axis=0)
    if evaluation.timed:
        axis, shares, starts = "time elapsed", accepted / np.maximum(arrived, 1), np.arange(PERIODS) / PERIODS
    else:
        axis, periods = "arrivals so far", np.flatnonzero(arrived)  # Short episodes leave some empty.
        shares, starts = accepted[:, periods] / arrived[periods], (arrived.cumsum() - arrived)[periods] / arrived.sum()
    top = min(1.1 * shares.max(), 1) or 1
    for label, row, total in zip(labels, shares, accepted.sum(axis=1) / evaluation.episodes, strict=True):
        caption = f"Accepts {total:,.1f} of {arrived.sum() / evaluation.episodes:,.0f} on average."
        yield Card(label, caption, pictures.timeline(row, starts, top, label.colour, axis), "Share accepted over time")


def _curves(evaluation: EvaluationFigures, labels: list[Label]) -> Iterator[Card]:
    for label in labels:
        folder = evaluation.runs.get(label.name)
        try:
            run = read_run(folder) if folder else None
            if run and run["curve"]:
                yield _curve(run, label)
        except (ValueError, TypeError, AttributeError, OSError) as error:  # The rest of the page is still of use.
            yield Card(label, f"The record of this run cannot be read: {error}")


def _curve(run: dict[str, Any], label: Label) -> Card:
    curve = np.array([(float(steps), float(score)) for steps, score in run["curve"]])
    scores = run["baselines"].items()
    levels = [Level(name, float(score), shade) for (name, score), shade in zip(scores, itertools.cycle(_SHADES))]
    steps, best = curve[curve[:, 1].argmax()]
    caption = (
        f"{run['algorithm']} on {run['environment']}, seed {run['seed']}. "
        f"From {figure(curve[0, 1])} to a best of {figure(best)}, at step {steps:,.0f}."
    )
    picture = pictures.learning(curve, [(level.value, level.colour) for level in levels], label.colour)
    return Card(label, caption, picture, "Learning curve", levels)


def _reproduction(evaluation: EvaluationFigures) -> Reproduction:
    if call := _call(evaluation):
        replayed = min(_REPLAYED, evaluation.episodes)
        remark = f"This call was written from the results, and checked against their first {replayed} episode(s)."
        return Reproduction(["import secretary_gym as sg", call], remark)
    return Reproduction(
        remark="No command can be given: this evaluation used Python objects or files that the page cannot rebuild. "
        f"Run the program that made it again, with episodes={evaluation.episodes} and seed={evaluation.seed}."
    )


def _call(evaluation: EvaluationFigures) -> str | None:
    """Python that repeats the evaluation, if there is any.

    The names do not tell whether an object stood behind one, so the first episodes are replayed from them.
    """
    given = {r.policy: str(evaluation.runs.get(r.policy, r.policy)) for r in evaluation.results}
    if not all(name in POLICIES or name in evaluation.runs for name in given):
        return None
    try:
        task = as_task(evaluation.environment, evaluation.options)
        episodes = Episodes(task.workload.held_out(), evaluation.seeds[:_REPLAYED], task.order)
        for name, policy in given.items():
            profits = episodes.play(name, make(policy)).profits
            if not np.array_equal(profits, evaluation.profits(name)[:_REPLAYED]):
                return None
    except (InputError, PolicyError):
        return None
    named = list(given) if list(given) == list(given.values()) else given
    keywords = {"episodes": evaluation.episodes, "seed": evaluation.seed} | evaluation.options
    listed = ", ".join(
        f"{key}={value!r}" if isinstance(value, str) else f"{key}={value}" for key, value in keywords.items()
    )
    return f"sg.evaluate({evaluation.environment!r}, {named!r}, {listed})"
