"""Made-up logs of bookings and of jobs, whose demand, prices and notice may change as time goes on."""

from dataclasses import dataclass

import numpy as np

from secretary_gym.problem.request import RequestTable


@dataclass(frozen=True)
class Regime:
    """How a log comes about. Time is in days. A spread is the standard deviation of a logarithm.

    Args:
        days: stays start on so many.
        per_day: the mean number of requests a day, half-way through the log.
        notice: the mean days by which stays are booked ahead then. They are whole nights. With 0, jobs start at once.
        duration: the mean length of a stay.
        season: the swing of the logarithm of demand over a year. Prices swing alike.
        weekend: its swing over a week, and for jobs over a day too.
        growth: the factor on demand from the first day to the last.
        repricing: that on prices.
        earlier: that on notice.
        sudden: whether those changes come all at once, after 70% of the days, in place of steadily.
        late_premium: a booking with no notice pays e to this times as much as one with a very long notice.
        value_spread: of the price for a unit of size and time.
        level_spread: of the demand in each week.
        largest: sizes run from 1 to this.
    """

    days: int = 730
    per_day: float = 10.0
    notice: float = 40.0
    duration: float = 3.0
    season: float = 0.3
    weekend: float = 0.3
    growth: float = 1.0
    repricing: float = 1.0
    earlier: float = 1.0
    sudden: bool = False
    late_premium: float = 0.4
    value_spread: float = 0.35
    level_spread: float = 0.15
    largest: int = 1

    def draw(self, rng: np.random.Generator) -> RequestTable:
        """One log, in order of arrival."""
        days = np.arange(self.days)
        change = (days > 0.7 * self.days if self.sudden else days / self.days) - 0.5
        season = self.season * np.sin(2 * np.pi * (days / 365.25 + rng.random()))
        weeks = rng.normal(0, self.level_spread, self.days // 7 + 1)[days // 7]
        rates = (
            self.per_day * self.growth**change * np.exp(season + self.weekend * np.sin(2 * np.pi * days / 7) + weeks)
        )
        day = days.repeat(rng.poisson(rates))
        n = len(day)
        prices = 100 * self.repricing ** change[day] * np.exp(season[day] + rng.normal(0, self.value_spread, n))
        if self.notice:
            ahead = rng.gamma(0.7, 1 / 0.7, n)
            starts, durations = day.astype(float), rng.geometric(1 / self.duration, n).astype(float)
            times = starts - self.notice * self.earlier ** change[day] * ahead
            prices *= np.exp(self.late_premium * (np.exp(-2 * ahead) - 0.5))
        else:
            clock = rng.random(n)
            times = starts = day + clock + min(self.weekend, 1) * np.sin(2 * np.pi * clock) / (2 * np.pi)
            durations = self.duration * rng.lognormal(-0.5, 1, n)
        sizes = np.floor((self.largest + 1) ** rng.random(n) ** 2)
        table = RequestTable(prices * sizes * durations, sizes[:, None], times, starts, starts + durations)
        return table.take(np.argsort(times, kind="stable"))
