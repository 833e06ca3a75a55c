"""The workload of `Secretary/Overbooking-v0`."""

import numpy as np

from secretary_gym.common.checks import MAX_N, real, whole
from secretary_gym.costs import Overflow
from secretary_gym.problem.request import RequestTable
from secretary_gym.valuation.place_prices import TickModel
from secretary_gym.workloads.streams import Streams
from secretary_gym.workloads.ticks import Ticks

_FIRST_CHANCES, _LAST_CHANCES = (0.8, 0.15, 0.05), (0.2, 0.45, 0.35)
"""Of each class, from the cheapest. They change in a straight line."""


class Overbooking(Ticks):
    """Bookings for one flight, of which some cancel and some do not show up. Time is in ticks.

    The problem is after Subramanian, Stidham and Lautenbacher, "Airline yield management with overbooking,
    cancellations, and no-shows" (1999). The numbers are not theirs, and the following is assumed. One request for a
    seat comes at each tick from −`n` to −1, in one of three fare classes, and the dear ones mostly come late.
    Between ticks, each booking cancels with one chance, whatever its class. Those who cancel or do not show up get
    their whole fare back. The flight lasts from 0 to 1, and each passenger beyond its seats is bumped at a cost.

    The best policy has a booking limit for each class and tick, and near the end those lie above the seats.

    Example:
        >>> env = gym.make("secretary_gym:Secretary/Overbooking-v0", n=100, seats=50)

    Actions:
        0 refuses the request, and 1 books it, even if every seat is sold.

    Rewards:
        The fare, less `bump_cost` if every seat is sold. A cancellation or a no-show undoes both when it happens.

    Episode end:
        `terminated` comes after `n` requests. The last reward settles the no-shows.

    Args:
        n: the number of ticks.
        seats: the default is n / 2, rounded up.
        fare_ratio: each fare over the next cheaper one.
        bump_cost: for each passenger without a seat, who still pays the fare.
        cancellation: the chance that a booking of the first tick cancels before the flight.
        no_show: the chance that a booking which has not cancelled fails to show up.
        lowest_fare: that of the cheapest class.
    """

    def __init__(
        self,
        n: int = 100,
        seats: int | None = None,
        fare_ratio: float = 2.0,
        bump_cost: float = 600.0,
        cancellation: float = 0.25,
        no_show: float = 0.1,
        lowest_fare: float = 100.0,
    ) -> None:
        n = whole("n", n, 1, MAX_N)
        seats = (n + 1) // 2 if seats is None else whole("seats", seats, 1, MAX_N)
        lowest_fare = real("lowest_fare", lowest_fare, most=1e12, above=True)
        fares = lowest_fare * real("fare_ratio", fare_ratio, 1, 1e6) ** np.arange(len(_FIRST_CHANCES))
        chances = np.linspace(_FIRST_CHANCES, _LAST_CHANCES, n)
        staying = (1 - real("cancellation", cancellation, most=1)) ** (1 / n)
        no_show = real("no_show", no_show, most=1)
        paying = (1 - no_show) * staying ** np.arange(n, 0, -1)
        bumping = Overflow(seats, real("bump_cost", bump_cost))
        super().__init__(TickModel(fares, chances, paying, 1 - staying, no_show, bumping), 1.0)

    def requests(self, streams: Streams, values: np.ndarray, lasting: np.ndarray) -> RequestTable:
        starts, ends = np.zeros_like(values), np.ones_like(values)
        times = starts + np.arange(-self.n, 0)
        cancels_at = times + lasting - 0.5
        shows = streams.uniform(self.n) > self.model.no_show
        left = np.where(cancels_at < 0, cancels_at, np.where(shows, ends, starts))
        return RequestTable(values, ends[..., None], times, starts, ends, left=left, paid=values * (left > 0))
