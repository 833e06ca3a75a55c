"""Deciding bookings for any dates, on one timeline."""

import collections
import dataclasses
import math
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.checks import InputError, real, whole
from secretary_gym.common.storage import PathLike
from secretary_gym.desks import reservations_file
from secretary_gym.desks.clock import PeriodClock
from secretary_gym.desks.desk import Desk
from secretary_gym.desks.holdings import Holdings, Id
from secretary_gym.desks.notation import Duration
from secretary_gym.desks.period import Group, LivePeriod, Terms, has_overruns
from secretary_gym.desks.reservations_file import Book, Hold, Opening, no_decisions
from secretary_gym.playing.play import as_policy
from secretary_gym.problem.calendar import Moment
from secretary_gym.problem.logbook import Backdrop
from secretary_gym.problem.periods import plain_period
from secretary_gym.problem.policy import Policy
from secretary_gym.problem.request import COLUMNS, Request, unpriced
from secretary_gym.workloads import Periods


class Reservations(Desk):
    """A policy that decides real bookings for any dates, against one ledger. It learns from what it is offered.

    Offered the held-out requests of a `Log` in order of arrival, it makes exactly the decisions of `evaluate`.

    Args:
        policy: any policy that takes stays, such as `baselines.make("forecast")`.
        history: past bookings with stays, as a `Log` or as `Periods`. It also gives the costs, the periods and the cap
            on each group. The policy is shown each of its requests once that has arrived, except the held-out ones
            from the first offer on, whose place the offers take.
        seed: for the policy's coins.
        overruns: whether a stay with an id is held beyond its end, until `finish`. By default it is
            where the history has overruns.
    """

    def __init__(self, policy: Policy, history: Periods, seed: int = 0, *, overruns: bool | None = None) -> None:
        if not isinstance(history, Periods):
            raise InputError(f"history must be a workloads.Log or Periods, not a {type(history).__name__}")
        log, _, periods = history.timeline()
        if log.ends is None:
            raise InputError("the history has no stays: read its file with end= or duration=")
        overruns = has_overruns(log) if overruns is None else bool(overruns)
        terms = Terms(None, history.costs, None, None, "Log", history.per_group, stays=True, overruns=overruns)
        clock = PeriodClock(plain_period(history.period, history.calendar), history.calendar)
        held_out = np.isin(periods, history.held_out().played)
        self._begin(policy, Opening(terms, clock, whole("seed", seed), log, held_out))

    def _begin(self, policy: Policy, opening: Opening) -> None:
        self._policy, self._opening = as_policy(policy), opening
        self._terms, self._clock = opening.terms, opening.clock
        self._holdings = Holdings(self._terms.costs, self._terms.overruns, opening.log.left is not None)
        self._timeline: LivePeriod | None = None
        self._holds: list[Hold] = []
        self._groups: list[Group] = []
        self._taken = collections.Counter(self._place(start, group) for start, group in opening.taken)
        self._holdings.now, self._holdings.profit = opening.now, opening.profit

    @property
    def profit(self) -> float:
        """What the accepted bookings have added, over all periods, as far as their outcomes are known."""
        return self._holdings.profit

    @profit.setter
    def profit(self, profit: float) -> None:
        self._holdings.profit = profit

    @property
    def _offered(self) -> int:
        return self._timeline.episode.decided if self._timeline else 0

    def _place(self, start: float, group: Group) -> tuple[float | None, Group]:
        """What a cap counts: a group in one period."""
        return self._clock.opened(start).origin, group

    def hold(
        self,
        sizes: ArrayLike | None = None,
        *,
        start: Moment,
        end: Moment | None = None,
        duration: Duration | None = None,
        id: Id | None = None,
    ) -> None:
        """Record a stay that the policy has no say in, such as an earlier booking. The arguments are as in `offer`."""
        _, starts, ends = self._clock.stay(start, start, end, duration)
        sizes = self._terms.sizes_of(sizes, has_stay=True)
        if self._holdings.ledger.quote(sizes, starts, ends) == math.inf:
            stay = "the stay" if id is None else f"the stay {id!r}"
            raise InputError(
                f"{stay} from {start} does not fit beside those that are held. Hold no row that was cancelled or "
                "turned down. If you really are overbooked, give a cost such as overflow:LIMIT,PRICE in place of "
                "capacity:LIMIT"
            )
        self._hold(Hold(self._offered, sizes.tolist(), starts, ends, self._holdings.new_id(id)))

    def _hold(self, hold: Hold) -> None:
        self._holdings.hold(np.array(hold.sizes), hold.start, hold.end, hold.id)
        self._holds.append(hold)

    def offer(
        self,
        value: float,
        sizes: ArrayLike | None = None,
        *,
        time: Moment,
        start: Moment | None = None,
        end: Moment | None = None,
        duration: Duration | None = None,
        group: Group | None = None,
        id: Id | None = None,
        segment: str | int | None = None,
        **items: float | None,
    ) -> bool:
        """Whether to accept this booking. The arguments are as in `Live.offer`, and an error changes nothing."""
        time = start if time is None else time
        if time is None:
            raise InputError("a stay needs its beginning: give time= or start=")
        start = time if start is None else start
        duration = 0 if id is not None and end is None and duration is None else duration
        now, starts, ends = self._clock.stay(time, start, end, duration)
        if now < self._holdings.now:
            raise InputError(
                f"time={time} is before the last booking's: offer bookings in order of time. "
                "If this one reached you late, give it the time of the booking before it"
            )
        sizes = self._terms.sizes_of(sizes, has_stay=True)
        entries = {"time": now, "start": starts, "end": ends} | self._clock.items(items | {"segment": segment})
        return self._decide(
            unpriced(self._offered, real("value", value), sizes, entries), id, self._terms.group_of(group)
        )

    def _decide(self, request: Request, id: Any, group: Group | None, *saved: bool) -> bool:
        now, start, _ = request.stay
        place = None if group is None else self._place(start, group)
        request.barred = place is not None and self._taken[place] >= (self._terms.per_group or 0)
        timeline = self._timeline or self._timeline_from(now)
        accepted = self._book(timeline, request, id, None, *saved)
        self._timeline = timeline
        if place is not None:
            self._groups.append(place[1])
            self._taken[place] += accepted
        return accepted

    def _timeline_from(self, first_offer: float) -> LivePeriod:
        _, clock, seed, log, held_out, *_ = self._opening
        assert log.times is not None and clock.period is not None
        others = log.take(np.flatnonzero(~held_out | (log.times < first_offer)))
        terms = dataclasses.replace(self._terms, per_group=None)  # A cap holds in each period.
        columns = tuple(name for name in log.optional if COLUMNS[name].on_arrival)
        return LivePeriod(
            self._policy, terms, seed, None, columns, backdrop=Backdrop(others, clock.period, clock.calendar)
        )

    def save(self, path: PathLike) -> None:
        """Write all but the policy to one file, whole or not at all."""
        decisions = self._timeline.episode.decisions() if self._timeline else no_decisions(self._terms)
        reservations_file.write(
            path, Book(self._opening, self._holds, decisions, self._groups, self._holdings.ids, self._holdings.events)
        )

    @classmethod
    def load(cls, path: PathLike, policy: Policy, *, keep_decisions: bool = False) -> Self:
        """Pick up what `save` wrote. The arguments are as in `Live.load`."""
        opening, holds, decisions, groups, ids, events, same_release = reservations_file.read(path)
        desk, waiting = cls.__new__(cls), collections.deque(holds)
        desk._begin(policy, opening)

        def hold_until(turn: float) -> None:
            while waiting and waiting[0].turn <= turn:
                desk._hold(waiting.popleft())

        hold_until(0)
        for turn, request, id, accepted in desk._again(decisions, list(ids), events):
            desk._decide(request, id, groups[turn] if groups else None, accepted, keep_decisions or not same_release)
            hold_until(turn + 1)
        hold_until(math.inf)
        return desk
