"""One of the paper's applications. docs/reference/environments.md says which numbers are measured or assumed."""

import numpy as np

from secretary_gym.common.checks import MAX_N, real, whole
from secretary_gym.costs import Linear, Power
from secretary_gym.workloads.applications import given_or, owners, quota_or
from secretary_gym.workloads.base import Batch, Workload
from secretary_gym.workloads.streams import Streams


class Ads(Workload):
    """Keywords return a heavy-tailed revenue in dollars for a spend. Each campaign has a cap on keywords.

    Bidding on more keywords drives prices up: a total spend S costs S + S²/(2·depth).

    Example:
        >>> env = gym.make("secretary_gym:Secretary/Ads-v0", n=100, campaigns=4)

    Actions:
        0 skips the keyword, and 1 bids on it. A keyword whose campaign has reached its cap is skipped.

    Args:
        n: keywords in an episode.
        depth: the spend at which the next dollar costs two. The default is 5 n.
        campaigns: the number of campaigns.
        cap: keywords for each campaign. The default is n/16.
        spread: each episode multiplies its revenues by e^u, with u uniform on ±spread.
    """

    def __init__(
        self,
        n: int = 100,
        depth: float | None = None,
        campaigns: int = 4,
        cap: int | None = None,
        spread: float = 1.0,
    ) -> None:
        self.n, self.campaigns = whole("n", n, 1, MAX_N), whole("campaigns", campaigns, 1, MAX_N)
        self.cap, self.spread = quota_or("cap", cap, n / 16), real("spread", spread, most=50)
        self.costs = (Linear(1) + Power(0.5 / given_or("depth", depth, 5 * n), 2),)

    def draw(self, streams: Streams) -> Batch:
        n = self.n
        spend = np.minimum(25 * streams.lognormal(1.71, n), 640)
        values = 15 * spend**0.35 * streams.uniform(n) ** (-1 / 1.7) * streams.level(self.spread)
        return Batch(values, spend[..., None], self.costs, owners(streams, self.campaigns, self.cap, n))
