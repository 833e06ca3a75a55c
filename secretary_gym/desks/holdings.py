"""What a desk has promised and earned, as its stays come and go."""

import heapq
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from secretary_gym.common.checks import InputError, real
from secretary_gym.costs import Cost
from secretary_gym.desks.period import as_label
from secretary_gym.ledger.ledger import Ledger
from secretary_gym.ledger.steps import instant_after
from secretary_gym.problem.checks import is_cancelled
from secretary_gym.problem.request import Outcome, Request
from secretary_gym.problem.stays import load_profile

Id = str | int
_HELD = -1
BACKWARDS = (
    "time runs backwards: give offers and outcomes in order of time. "
    "If this one reached you late, give it the time of the one before it"
)


class Event(NamedTuple):
    """A call of `cancel` or `finish`, as a file keeps it."""

    turn: int
    """How many offers came before it."""
    id: Id
    time: float
    paid: float


@dataclass
class _Booking:
    turn: int
    """Which offer it was, or `_HELD`."""
    value: float
    sizes: np.ndarray
    start: float
    end: float
    until: float
    """Up to when the ledger holds it."""
    stays_on: bool
    """Whether it is held beyond its end until the desk hears that it has left."""
    reported: bool = False
    """Whether its outcome has become news."""


class Holdings:
    """A ledger with stays, and the bookings in it by the caller's ids.

    Args:
        costs: one for each dimension.
        overruns: whether a booking with an id stays until the desk hears that it has left.
        reports_ends: whether a booking that ends as announced has an outcome too.

    Attributes:
        now: the latest moment that it has heard of.
        ids: each offer's, or `None`.
        events: all that it has heard of outcomes.
        news: the outcomes that have not been passed on yet.
    """

    def __init__(self, costs: tuple[Cost, ...], overruns: bool, reports_ends: bool) -> None:
        self.ledger, self.now, self.profit = Ledger.empty(costs, has_stays=True), -math.inf, 0.0
        self.ids: list[Id | None] = []
        self.events: list[Event] = []
        self.news: list[Outcome] = []
        self._overruns, self._reports_ends = overruns, reports_ends
        self._present = -math.inf  # The ledger has forgotten all before it.
        self._named: dict[Id, _Booking | str] = {}
        """Each id's booking, or why it can have no outcome."""
        self._all: list[_Booking] = []
        self._due: list[tuple[float, int, _Booking]] = []
        """A heap of the bookings that have not left, by `until`."""

    def new_id(self, id: Any) -> Id | None:
        """The id of an offer, checked."""
        if id is not None and as_label("id", id) in self._named:
            raise InputError(f"the id {id!r} has been used already: give each offer its own")
        return None if id is None else as_label("id", id)

    def hold(self, sizes: np.ndarray, start: float, end: float, id: Id | None) -> None:
        """Hold a stay that earns and costs nothing, and of whose outcome the policy is not told."""
        self.ledger.hold(sizes, start, end)
        self._all.append(_Booking(_HELD, 0.0, sizes, start, end, end, False))
        if id is not None:
            self._named[id] = self._all[-1]

    def booking(self, id: Any) -> _Booking:
        """The one with this id, which has not left."""
        found = self._named.get(as_label("id", id))
        if found is None:
            alike = "".join(f", though {each!r} is known" for each in self._named if str(each) == str(id))
            found = f"is unknown{alike}"
        if isinstance(found, str):
            raise InputError(f"the booking with the id {id!r} {found}")
        return found

    def catch_up(self, now: float) -> None:
        """Before an offer at this moment: note who has left as announced, and hold those who stay on."""
        while self._due and self._due[0][0] <= now:
            *_, booking = heapq.heappop(self._due)
            if booking.reported:
                continue
            self.now = now
            if booking.stays_on:
                self.profit -= self._extend(booking, instant_after(now))
                heapq.heappush(self._due, (booking.until, booking.turn, booking))
            else:
                self._report(booking, booking.end, booking.value)

    def book(self, request: Request, id: Id | None, accepted: bool) -> None:
        """Enter an offer that has been decided."""
        now, start, end = request.stay
        stays_on = id is not None and (self._overruns or start == end)
        booking = _Booking(len(self.ids), request.value, request.sizes, start, end, end, stays_on)
        self.now = self._present = now
        self.ledger.advance(now)
        self.ids.append(id)
        if id is not None:
            self._named[id] = booking if accepted else "was not accepted"
        if accepted:
            self.profit += request.value - self.ledger.quote(request.sizes, start, end)
            self.ledger.hold(request.sizes, start, end)
            self._all.append(booking)
            if stays_on or self._reports_ends:
                heapq.heappush(self._due, (end, booking.turn, booking))

    def leave(self, id: Any, time: float, paid: float | None, cancelled: bool) -> None:
        """A booking gives up its sizes. `cancelled` settles what it pays by default. An error changes nothing."""
        booking = self.booking(id)
        if time < self.now:
            raise InputError(BACKWARDS)
        unpaid = cancelled or is_cancelled(booking.start, booking.end, time)
        paid = (0.0 if unpaid else booking.value) if paid is None else real("paid", paid)
        if time < booking.until:
            saved = self.ledger.release(booking.sizes, max(time, booking.start), booking.until)
            booking.until = max(time, booking.start)
        else:
            saved = -self._extend(booking, time)
        self.now = time
        self.profit += 0.0 if booking.turn == _HELD else saved
        self.profit += paid - booking.value
        self._named[as_label("id", id)] = "has left already"
        self.events.append(Event(len(self.ids), as_label("id", id), time, paid))
        if booking.turn != _HELD and not booking.reported:
            self._report(booking, time, paid)

    def _extend(self, booking: _Booking, until: float) -> float:
        """Returns what that adds to the cost."""
        rise = 0.0
        if booking.until < self._present:  # It was taken to have left, and the ledger has moved on.
            rise = self._past_rise(booking, min(until, self._present))
        rise += self.ledger.hold(booking.sizes, booking.until, until)
        booking.until = until
        return rise

    def _past_rise(self, booking: _Booking, until: float) -> float:
        """What a booking adds to the cost from its own `until` up to this one, capacities aside."""
        stays = [each for each in self._all if each.start < until and each.until > booking.until]
        sizes = np.array([np.zeros_like(booking.sizes), *(each.sizes for each in stays)])
        starts, ends = np.clip(
            [(booking.until, until), *((each.start, each.until) for each in stays)], booking.until, until
        ).T
        times, loads = load_profile(sizes, starts, ends)
        rise = 0.0
        for cost, column, size in zip(self.ledger.costs, loads.T, booking.sizes, strict=True):
            rise += np.diff(times) @ (
                cost(np.minimum(column + size, cost.ceiling)) - cost(np.minimum(column, cost.ceiling))
            )
        return rise

    def _report(self, booking: _Booking, time: float, paid: float) -> None:
        booking.reported = True
        self.news.append(Outcome(booking.turn, time, paid))
