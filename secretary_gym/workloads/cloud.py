"""One of the paper's applications. docs/reference/environments.md says which numbers are measured or assumed."""

import numpy as np

from secretary_gym.common.checks import MAX_N, real, whole
from secretary_gym.costs import Capacity, Linear, Power, Queueing
from secretary_gym.workloads.applications import given_or, owners, quota_or
from secretary_gym.workloads.base import Batch, Workload
from secretary_gym.workloads.streams import Streams


class Cloud(Workload):
    """Jobs bid dollars an hour for CPU cores, GiB of memory and GPUs. Each tenant has a quota of jobs.

    Busy cores delay everyone, memory is a hard limit, and GPUs draw power at a rising price.

    Example:
        >>> env = gym.make("secretary_gym:Secretary/Cloud-v0", n=100, tenants=8)

    Actions:
        0 rejects the job, and 1 runs it. A job that does not fit, or whose tenant has used its quota, is rejected.

    Args:
        n: jobs in an episode.
        cores: the cluster's CPU cores. The default is 3 n.
        memory: its memory in GiB. The default is 10 n.
        gpus: its GPUs. The default is 0.16 n.
        tenants: the number of tenants.
        quota: jobs for each tenant. The default is n/20.
        spread: each episode multiplies its bids by e^u, with u uniform on ±spread.
    """

    def __init__(
        self,
        n: int = 100,
        cores: float | None = None,
        memory: float | None = None,
        gpus: float | None = None,
        tenants: int = 8,
        quota: int | None = None,
        spread: float = 0.7,
    ) -> None:
        self.n, self.tenants = whole("n", n, 1, MAX_N), whole("tenants", tenants, 1, MAX_N)
        self.quota, self.spread = quota_or("quota", quota, n / 20), real("spread", spread, most=50)
        cores, gpus = given_or("cores", cores, 3 * n), given_or("gpus", gpus, 0.16 * n)
        self.costs = (
            Queueing(0.005 * cores, cores),
            Linear(0.001) + Capacity(given_or("memory", memory, 10 * n)),
            Power(0.5 / gpus, 2) + Capacity(gpus),
        )

    def draw(self, streams: Streams) -> Batch:
        n = self.n
        cores = np.clip(np.ceil(4 * streams.lognormal(1.36, n)), 1, 64)
        memory = cores * np.array([2, 4, 8])[streams.choice([0.3, 0.45, 0.25], n)]
        gpus = np.array([0.0, 1, 2, 4])[streams.choice([0.75, 0.15, 0.07, 0.03], n)]
        list_price = 0.03 * cores + 0.004 * memory + 1.0 * gpus
        values = list_price * streams.lognormal(0.5, n) * streams.level(self.spread)
        sizes = np.stack([cores, memory, gpus], axis=-1)
        return Batch(values, sizes, self.costs, owners(streams, self.tenants, self.quota, n))
