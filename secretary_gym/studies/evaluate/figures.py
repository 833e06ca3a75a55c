"""The figures of an evaluation, computed from its episodes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from secretary_gym.baselines.registry import GUARANTEE, TOLD, info_of
from secretary_gym.common.checks import one_of
from secretary_gym.common.text import aligned, figure, printable, span
from secretary_gym.problem.policy import Policy
from secretary_gym.studies.evaluate.load_over_time import EpisodeLoads
from secretary_gym.studies.evaluate.log_axis import LogAxis
from secretary_gym.studies.optima import online_bound
from secretary_gym.studies.overflow import overflow_text
from secretary_gym.studies.statistics import MeanInterval, estimate, least_ratio, ratios_of, serial_estimate
from secretary_gym.studies.study import Study
from secretary_gym.studies.task import Task
from secretary_gym.studies.wording import assignments, money, signed
from secretary_gym.workloads import Log

PERIODS = 20


class Outcomes(NamedTuple):
    """A row for each episode. An episode is split into `PERIODS` equal parts, by its clock if it has one.

    On a `Log` there is a row for each period, which is not split.
    """

    optimum: np.ndarray
    """Or its upper bound, where it is not `proven`."""
    proven: np.ndarray
    profits: np.ndarray
    """(episodes, policies)"""
    accepted: np.ndarray
    """(episodes, policies, PERIODS)"""
    arrived: np.ndarray
    """(episodes, PERIODS)"""
    found: np.ndarray
    """The profit of the best set found, which is the optimum where that is `proven`."""
    overflow: np.ndarray | None = None
    """(episodes, policies, dimensions): the load beyond the limits of `Overflow` costs, if there are any."""


class OneTimeline(NamedTuple):
    """What an evaluation on a `Log` has beyond its outcomes."""

    greedy: np.ndarray
    """The profit of first come, first served in each period."""
    axis: LogAxis


@dataclass(frozen=True)
class Result:
    """One policy's figures. A figure that the episodes cannot give is `None`."""

    policy: str
    kind: str
    """"guarantee", "heuristic", "learned", "knows the distribution", or empty for your own."""
    mean_profit: float
    ratio: float | None
    """The mean of profit/optimum, or on a `Log` the ratio of their totals, with its 95% interval."""
    ci_low: float | None
    ci_high: float | None
    percentile_5: float | None
    """Of the ratio. A `Log` has none, since a period has no optimum of its own."""
    loss_share: float
    """The share of episodes that lost money."""
    difference: float | None
    """The ratio minus the best policy's, paired by episode, with its 95% interval."""
    difference_low: float | None
    difference_high: float | None
    gain: float | None = None
    """The profit in the mean period beyond `greedy`'s, with its 95% interval. On `Periods`, only if `greedy` plays."""
    gain_low: float | None = None
    gain_high: float | None = None
    overflow: list[float] | None = None
    """Under an `Overflow` cost, the mean load beyond its limit in each dimension. With stays, that is size × time."""


class EvaluationFigures(Study[Result]):
    """Each policy's `Result`, the notes on them, and their table."""

    loads: EpisodeLoads | None = None
    """The first episode's load over time, where it has stays."""

    def __init__(
        self,
        task: Task,
        seed: int,
        seeds: Sequence[int],
        policies: dict[str, Policy],
        kinds: dict[str, str],
        outcomes: Outcomes,
        periods: Sequence[str] = (),
        timeline: OneTimeline | None = None,
    ) -> None:
        self.environment, self.options, self.seed, self.seeds = task.name, task.options, int(seed), seeds
        self.outcomes, self.episodes, self._names = outcomes, len(seeds), list(policies)
        self.runs: dict[str, Path] = {
            name: folder for name, policy in policies.items() if (folder := info_of(policy).folder)
        }
        """The folders that saved agents came from."""
        self.timed, self.periods = task.timed, periods
        """Whether the requests have times, and the labels of the periods that the episodes go through in turn."""
        self.timeline = timeline
        """On a `Log`, whose episodes are the periods of one timeline."""
        self._greedy = self.profits("greedy") if periods and "greedy" in policies else None
        self._greedy = timeline.greedy if timeline else self._greedy
        self.greedy_profit = None if self._greedy is None else float(self._greedy.mean())
        """On a file's periods, the mean profit that gains are measured from."""
        history = task.workload.history
        self.upper_bound = online_bound(history.network) if history and history.network else None
        """On a network, `decomposition`'s bound on the expected profit of any online policy."""
        self.mean_optimum = float(outcomes.optimum.mean())
        self.counted = np.full(self.episodes, self.mean_optimum > 0) if timeline else outcomes.optimum > 0
        """Which episodes count in the ratio."""
        self.zero_optimum, self.unproven = int((~self.counted).sum()), int((~outcomes.proven).sum())
        bounds, found = outcomes.optimum[~outcomes.proven], outcomes.found[~outcomes.proven]
        gaps = 1 - found[bounds > 0] / bounds[bounds > 0]
        self.mean_gap, self.worst_gap = (float(gaps.mean()), float(gaps.max())) if len(gaps) else (0.0, 0.0)
        """In the unproven episodes, the share of the bound by which the best set found falls short of it."""
        # A policy that is told the distribution is a ceiling, not a rival.
        rivals = [name for name in policies if kinds[name] != TOLD] or self._names
        self.best = max(rivals, key=lambda name: self.samples(name).sum())
        self.results = [self._result(name, kinds[name]) for name in policies]
        self._by_policy = {result.policy: result for result in self.results}
        played = task.workload.first(self.episodes) if isinstance(task.workload, Log) and timeline else task.workload
        self.notes = [*played.notes, *self._beside_greedy(), *self._caveats(), *self._lapsed_guarantees(task)]

    def profits(self, policy: str) -> np.ndarray:
        return self.outcomes.profits[:, self._names.index(one_of("policy", policy, self._names))]

    def ratios(self, policy: str) -> np.ndarray:
        """Profit over optimum, in the episodes whose optimum is above 0. A period of a `Log` may exceed 1."""
        counted = self.outcomes.optimum > 0
        return ratios_of(self.profits(policy)[counted], self.outcomes.optimum[counted])

    def samples(self, policy: str, other: str | None = None) -> np.ndarray:
        """The numbers whose mean is a policy's ratio, or that minus another's, and whose spread gives its interval."""
        if other is not None:
            return self.samples(policy) - self.samples(other)
        if not self.timeline or not self.counted.any():
            return self._by_period(self.ratios(policy), self.counted)
        # To first order, a period moves the ratio of the totals by what it earns beyond that share of its optimum.
        profits, optima = self.profits(policy), self.outcomes.optimum
        ratio = ratios_of(profits.mean(), self.mean_optimum)
        return ratio + ratios_of(profits - ratio * optima, self.mean_optimum)

    def difference(self, policy: str, other: str) -> MeanInterval:
        """The mean of one policy's ratio minus another's in the same episode, with its 95% interval."""
        samples = self.samples(policy, other)
        if policy == other and len(samples):
            return MeanInterval(0.0, 0.0, 0.0)
        if not self.periods:
            return estimate(samples, paired=True)
        least, others_least = least_ratio(self.profits(policy)), least_ratio(self.profits(other))
        return serial_estimate(samples, paired=True).within(least - 1, 1 - others_least)

    def _ratio(self, policy: str) -> MeanInterval:
        if not self.periods:
            return estimate(self.samples(policy))
        return serial_estimate(self.samples(policy)).within(least_ratio(self.profits(policy)), 1.0)

    def _gain(self, policy: str) -> MeanInterval:
        if self._greedy is None:
            return MeanInterval(None, None, None)
        profits, most = self.profits(policy), float(self.outcomes.optimum.max())
        gains = self._by_period(profits - self._greedy, np.ones(self.episodes, np.bool_))
        return serial_estimate(gains, paired=True).within(least_ratio(profits) - most, most)

    def _by_period(self, figures: np.ndarray, episodes: np.ndarray) -> np.ndarray:
        """Where the marked episodes repeat periods, each period's mean: a repeat tells nothing new about the demand."""
        if not self.periods:
            return figures
        turns = np.flatnonzero(episodes) % len(self.periods)
        counts = np.bincount(turns)
        return np.bincount(turns, figures)[counts > 0] / counts[counts > 0]

    def _result(self, name: str, kind: str) -> Result:
        profits, ratios = self.profits(name), self.ratios(name)
        overflow = self.outcomes.overflow
        return Result(
            *(name, kind, float((profits / len(profits)).sum()), *self._ratio(name)),
            float(np.percentile(ratios, 5)) if len(ratios) and not self.timeline else None,
            float((profits < 0).mean()),
            *self.difference(name, self.best),
            *self._gain(name),
            None if overflow is None else overflow[:, self._names.index(name)].mean(axis=0).tolist(),
        )

    def _beside_greedy(self) -> Iterator[str]:
        """On a file's periods, what choosing is worth in the file's own money."""
        if self._greedy is None:
            return
        greedy, optimum = self._greedy, self.outcomes.optimum
        if self.timeline:  # Two best sets may split the same total differently.
            greedy, optimum = greedy.sum(), optimum.sum()
        if self.mean_optimum > 0 and np.allclose(greedy, optimum, rtol=1e-9, atol=0):
            yield (
                f"greedy earns the optimum{'' if self.timeline else ' in every period'}, so no policy can do better. "
                "If the file has only the requests that were accepted, add those that were turned down."
            )
        elif self.timeline:
            yield f"A gain is what a period earns beyond the {money(self._greedy.mean())} of first come, first served."
            yield from self._verdict()
        elif (gain := (self.profits(self.best) - greedy).mean()) > 0:
            yield f"{self.best} earns {gain:,.6g} more in the mean period than greedy (first come, first served)."

    def _verdict(self) -> Iterator[str]:
        lows = {each.policy: each.gain_low for each in self.results if each.gain_low is not None and each.gain}
        if clear := [policy for policy, low in lows.items() if low > 0]:
            yield f"These policies gain, going by their intervals: {', '.join(clear)}."
        elif lows:
            yield "No policy clearly gains: each gain's interval reaches down to 0 or below."

    def _caveats(self) -> Iterator[str]:
        periods = len(self.periods)
        if periods > self.episodes:
            yield f"Only the first {self.episodes:,} of the {periods:,} periods are played."
        if 0 < periods < self.episodes:
            yield f"The episodes repeat {periods:,} period(s). Each period counts once in the ratio and its interval."
            if 1 < periods < 20:
                yield f"{periods} periods are too few to trust the intervals."
        elif 1 < self.episodes < 20:
            yield f"{self.episodes} {self.unit}s are too few to trust the intervals."
        elif periods and any((result.ci_low, result.ci_high) == (0, 1) for result in self.results):
            yield "An interval from 0 to 1 means that the ratio drifts, as over a season. Test a longer stretch."
        if self.zero_optimum:
            yield f"The ratio leaves out {self.zero_optimum:,} {self.unit}(s) whose optimum is 0."
        if self.unproven and self.timeline:
            yield (
                "The optimum is unproven and its upper bound stands in, so the ratios are understated. "
                f"The best set found is {self.mean_gap:.2%} below the bound. The gains do not depend on it."
            )
        elif self.unproven:
            yield (
                f"In {self.unproven:,} episode(s) the optimum is unproven and its upper bound stands in, "
                "so the ratios are understated. There, the best set found is "
                f"{self.mean_gap:.2%} below the bound on average, and {self.worst_gap:.2%} at worst."
            )
        if self.outcomes.overflow is not None:
            yield f"Overflow is the load beyond the limit in the mean {self.unit}. With stays, that is size × time."
        if self.upper_bound is not None:
            yield "The upper bound is that of decomposition: no online policy earns more in expectation."
        for result in self.results:
            if result.kind == TOLD:
                yield f"{result.policy} knows more than the others: it is told the true distribution."
            if result.kind == GUARANTEE and result.loss_share:
                yield f"{result.policy} lost money, so it has no guarantee here: Algorithm 9 can do that."

    def _lapsed_guarantees(self, task: Task) -> Iterator[str]:
        unmet = {"a known number of requests": task.workload.history, "a random order": task.order != "random"}
        if needs := " and ".join(need for need, lacking in unmet.items() if lacking):
            for result in self.results:
                if result.kind == GUARANTEE:
                    yield f"The guarantee of {result.policy} does not hold here: it assumes {needs}."

    @property
    def title(self) -> str:
        problem = ", ".join([self.environment, *assignments(self.options)])
        return f"{problem}: {self.episodes:,} {self.unit}s, {', '.join(self.ceilings)}"

    @property
    def unit(self) -> str:
        """What a row of the outcomes is."""
        return "period" if self.timeline else "episode"

    @property
    def ceilings(self) -> list[str]:
        """The mean optimum, and the upper bound where there is one, in words."""
        bound = [] if self.upper_bound is None else [f"upper bound without hindsight {self.upper_bound:,.6g}"]
        return [f"mean optimum {money(self.mean_optimum) if self.timeline else f'{self.mean_optimum:,.6g}'}", *bound]

    def table(self) -> list[list[str]]:
        """The summary as text cells, with a header row."""
        columns = _timeline_cells if self.timeline else _episode_cells
        rows = [["policy", "kind", *(heading for heading, _ in columns(self.results[0])), "vs best"]]
        for r in self.results:
            gap = "best" if r.policy == self.best else signed(r.difference, r.difference_low, r.difference_high)
            rows.append([printable(r.policy), r.kind, *(cell for _, cell in columns(r)), gap])
        return rows

    def _printed_tables(self) -> str:
        return aligned(self.table())


def _episode_cells(r: Result) -> list[tuple[str, str]]:
    """Each with its heading."""
    return [
        ("profit", f"{r.mean_profit:,.6g}"),
        ("ratio", figure(r.ratio)),
        ("95% interval", span(r.ci_low, r.ci_high)),
        ("5th pct", figure(r.percentile_5)),
        ("lost", f"{r.loss_share:.1%}"),
        *_overflow_cells(r),
    ]


def _timeline_cells(r: Result) -> list[tuple[str, str]]:
    gain, low, high = (money(amount, "+") if amount else "0" for amount in (r.gain, r.gain_low, r.gain_high))
    return [
        ("gain per period", gain),
        ("95% interval", "-" if r.gain_low == r.gain_high else f"{low} to {high}"),
        ("profit", money(r.mean_profit)),
        ("ratio", figure(r.ratio)),
        ("95% interval", span(r.ci_low, r.ci_high)),
        *_overflow_cells(r),
    ]


def _overflow_cells(r: Result) -> list[tuple[str, str]]:
    return [] if r.overflow is None else [("overflow", overflow_text(r.overflow))]
