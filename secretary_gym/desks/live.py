"""Deciding requests that come from outside, one at a time."""

import dataclasses
from collections.abc import Collection
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.checks import MAX_N, InputError, real, whole
from secretary_gym.common.storage import PathLike
from secretary_gym.constraints import Constraint
from secretary_gym.costs import CostLike, as_costs
from secretary_gym.desks import live_file
from secretary_gym.desks.clock import PeriodClock
from secretary_gym.desks.desk import Desk
from secretary_gym.desks.holdings import Holdings, Id
from secretary_gym.desks.notation import Duration
from secretary_gym.desks.period import Group, LivePeriod, Terms, columns_of, has_overruns
from secretary_gym.playing.play import as_policy, built_in_kind
from secretary_gym.problem.calendar import Moment
from secretary_gym.problem.history import History
from secretary_gym.problem.periods import plain_period
from secretary_gym.problem.policy import Policy
from secretary_gym.problem.request import unpriced
from secretary_gym.workloads import Periods, Workload


class Live(Desk):
    """A policy that decides real requests as they come, outside any environment.

    Args:
        policy: any policy, such as `baselines.make("runs/a")`.
        n: how many requests this period brings, or `None` for any number.
        cost: one cost, or one for each dimension.
        constraint: over the indices 0 to n − 1.
        seed: for the policy's coins.
        history: in place of n, past periods: a `Periods`, an `Airline`, another workload that has a history,
            or a `History`.
        per_group: accept at most this many requests from each group in a period. The default is the history's cap.
        stays: tells the policy at once that requests have stays. Otherwise the history or the first request does.
        overruns: whether a stay with an id is held beyond its end, until `finish`. By default it is
            where the history has overruns.
    """

    def __init__(
        self,
        policy: Policy,
        n: int | None,
        cost: CostLike,
        constraint: Constraint | None = None,
        seed: int = 0,
        *,
        history: Workload | History | None = None,
        per_group: int | None = None,
        stays: bool = False,
        overruns: bool | None = None,
    ) -> None:
        past, kind = _past_and_kind(history)
        clock = PeriodClock(horizon=None if past is None else float(np.median(past.horizons)))
        if isinstance(history, Periods):
            clock = PeriodClock(plain_period(history.period, history.calendar), history.calendar, clock.horizon)
            per_group = history.per_group if per_group is None else per_group
        n = None if n is None else whole("n", n, 1, MAX_N)
        per_group = None if per_group is None else whole("per_group", per_group)
        self._policy = as_policy(policy)
        overruns = has_overruns(past) if overruns is None else bool(overruns)
        self._begin(Terms(n, as_costs(cost), constraint, past, kind, per_group, bool(stays), overruns), clock, seed)

    def _begin(self, terms: Terms, clock: PeriodClock, seed: int) -> None:
        self._period = LivePeriod(self._policy, terms, whole("seed", seed), *_facts(terms, clock, ()))
        self._clock, self._holdings = clock, _holdings_for(terms)
        self._as_reset = True

    def offer(
        self,
        value: float,
        sizes: ArrayLike | None = None,
        index: int | None = None,
        *,
        time: Moment | None = None,
        start: Moment | None = None,
        end: Moment | None = None,
        duration: Duration | None = None,
        group: Group | None = None,
        id: Id | None = None,
        segment: str | int | None = None,
        **items: float | None,
    ) -> bool:
        """Whether to accept this request. If it raises, the request counts as never offered.

        Args:
            value: what it pays.
            sizes: one for each cost. A stay without them takes one place.
            index: how the constraint knows it: by default, its turn.
            time: when it arrives: a datetime, date, numpy datetime64 or plain number, or a date as text.
            start: when its stay starts, if that is later than `time`.
            end: when its stay ends. With an `id` and no end, it lasts until `finish`.
            duration: in place of `end`, a timedelta, or a length as the history's file wrote it.
            group: the name or number of its group, where groups have a cap.
            id: text or a whole number, by which `cancel` and `finish` know it. Each offer needs its own.
            segment: a label by which outcomes are forecast, such as a channel, where the history has segments.
            **items: any other item of a `Request`.
        """
        terms, turn = self._period.terms, self._period.episode.decided
        if id is not None and end is None and duration is None:
            duration = 0
            if time is None and start is None:
                raise InputError("id= is for a request with a stay: give time=")
        clock, times = self._clock.place(time, start, end, duration)
        sizes = terms.sizes_of(sizes, has_stay="end" in times)
        if index is not None and terms.n is None and whole("index", index) != turn:
            raise InputError(f"without n, a request's index is its turn, which is {turn}: leave out index=")
        group = terms.group_of(group)
        request = unpriced(
            turn if index is None else index,
            real("value", value),
            sizes,
            times | clock.items(items | {"segment": segment}),
        )
        period = self._period if turn else self._period_for(clock, columns_of(request))
        accepted = self._book(period, request, id, group) if "end" in times else period.decide(request, group)
        self._period, self._clock = period, clock
        return accepted

    def _period_for(self, clock: PeriodClock, first: Collection[str]) -> LivePeriod:
        """The period, begun again if its first request tells more of it, such as which day it is."""
        period = self._period
        facts = _facts(period.terms, clock, first)
        if self._as_reset and facts == (period.horizon, period.columns, period.origin):
            return period
        self._as_reset = False  # The request may yet fail, and the policy has then been reset for another period.
        return LivePeriod(self._policy, period.terms, period.seed, *facts)

    def new_period(self, start: Moment | None = None, *, n: int | None = None, seed: int | None = None) -> None:
        """End this period, and begin an empty one.

        Args:
            start: when it starts. With a `Periods` history, any moment in it, and by default its first request's.
            n: how many requests it brings, if that changes.
            seed: for the policy's coins. By default it rises by one after each period that had requests.
        """
        period = self._period
        terms = period.terms if n is None else dataclasses.replace(period.terms, n=whole("n", n, 1, MAX_N))
        self._begin(terms, self._clock.opened(start), period.seed + bool(self.offered) if seed is None else seed)

    @property
    def offered(self) -> int:
        """How many requests this period has decided."""
        return self._period.episode.decided

    @property
    def accepted(self) -> list[int]:
        """The indices of this period's accepted requests, in order of arrival."""
        return self._period.episode.engine.selected(0)

    @property
    def profit(self) -> float:
        """That of this period's accepted requests."""
        return self._holdings.profit if self._holdings.ids else self._period.episode.engine.rows["profit"].item()

    def save(self, path: PathLike) -> None:
        """Write all but the policy to one file, whole or not at all."""
        period = self._period
        decisions = period.episode.decisions()
        heard = self._holdings.ids, self._holdings.events
        live_file.write(path, live_file.Saved(period.terms, self._clock, period.seed, decisions, period.groups, *heard))

    @classmethod
    def load(cls, path: PathLike, policy: Policy, *, keep_decisions: bool = False) -> Self:
        """Pick up a saved period. The policy is asked about its requests again, which restores what it knew.

        Args:
            path: what `save` wrote.
            policy: the policy that decided them, made as it was then.
            keep_decisions: where the policy answers otherwise, let the saved answer stand in place of an error.
                In a file that another release wrote, the saved answers always stand.
        """
        policy = as_policy(policy)
        terms, clock, seed, decisions, groups, ids, events, same_release = live_file.read(path)
        desk = cls.__new__(cls)
        period = LivePeriod(policy, terms, seed, *_facts(terms, clock, decisions.table.optional))
        desk._policy, desk._period, desk._clock, desk._as_reset = policy, period, clock, True
        desk._holdings = _holdings_for(terms)
        for turn, request, id, accepted in desk._again(decisions, list(ids), events):
            saved = groups[turn] if groups else None, accepted, keep_decisions or not same_release
            if request.end is None:
                period.decide(request, *saved)
            else:
                desk._book(period, request, id, *saved)
        return desk


def _holdings_for(terms: Terms) -> Holdings:
    return Holdings(terms.costs, terms.overruns, terms.history is not None and terms.history.left is not None)


def _facts(
    terms: Terms, clock: PeriodClock, first: Collection[str]
) -> tuple[float | None, tuple[str, ...], float | None]:
    """A period's horizon, columns and origin. Only a clock that a `Periods` has set shares the history's axis."""
    return clock.horizon, terms.columns(first), None if clock.period is None else clock.origin


def _past_and_kind(history: Workload | History | None) -> tuple[History | None, str | None]:
    """The past periods, and the kind of workload that a policy is told."""
    if history is None:
        return None, "Fixed"
    if isinstance(history, History):
        return history, None
    if not isinstance(history, Workload) or history.history is None:
        raise InputError(f"history= takes past periods, such as a workloads.Periods, not a {type(history).__name__}")
    kind: type = type(history)
    return history.history, built_in_kind(kind)
