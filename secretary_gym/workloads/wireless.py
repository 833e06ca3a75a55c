"""One of the paper's applications. docs/reference/environments.md says which numbers are measured or assumed."""

import math

import numpy as np

from secretary_gym.common.checks import MAX_N, real, whole
from secretary_gym.costs import Exponential
from secretary_gym.workloads.applications import given_or
from secretary_gym.workloads.base import Batch, Workload
from secretary_gym.workloads.streams import Streams


class Wireless(Workload):
    """Connections pay cents an hour for a rate in Mbit/s.

    By Shannon's formula, carrying a total rate R over a bandwidth W takes a transmit power
    proportional to 2^(R/W) − 1.

    Example:
        >>> env = gym.make("secretary_gym:Secretary/Wireless-v0", n=100, bandwidth=40)

    Args:
        n: connections in an episode.
        bandwidth: W, in MHz. The default is 0.4 for each connection.
        power_price: cents an hour for the power that carries 1 bit/s/Hz. The default is 0.25 n.
        spread: each episode multiplies its values by e^u, with u uniform on ±spread.
    """

    def __init__(
        self,
        n: int = 100,
        bandwidth: float | None = None,
        power_price: float | None = None,
        spread: float = 1.0,
    ) -> None:
        self.n, self.spread = whole("n", n, 1, MAX_N), real("spread", spread, most=50)
        rate = math.log(2) / given_or("bandwidth", bandwidth, 0.4 * n)
        self.costs = (Exponential(given_or("power_price", power_price, 0.25 * n), rate),)

    def draw(self, streams: Streams) -> Batch:
        n = self.n
        # Voice, browsing, video and bulk transfer.
        typical = np.array([0.1, 1.5, 5.0, 12.0])[streams.choice([0.2, 0.35, 0.3, 0.15], n)]
        rates = typical * streams.lognormal(0.3, n)
        values = 4 * rates**0.7 * streams.lognormal(0.6, n) * streams.level(self.spread)
        return Batch(values, rates[..., None], self.costs)
