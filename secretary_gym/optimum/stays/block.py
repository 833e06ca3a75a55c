"""A block of stays that can be solved apart from the others, with its prices and its best set so far."""

import math
from collections.abc import Callable

import numpy as np

from secretary_gym.common.watch import watching
from secretary_gym.constraints import Oracle, Tracker, table_of
from secretary_gym.costs import curves_of
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.stays.local_search import Annealing, ruin_and_recreate
from secretary_gym.problem.instance import Instance
from secretary_gym.problem.stays import load_profile, moments_of
from secretary_gym.relaxations.stays import IntervalStays, clear, matroid_of

_SMALLEST = 30
"""Smaller blocks are joined to the next, because each run of HiGHS has a fixed cost."""
_HEAT = 0.06
"""The temperature of the local search, as a share of the profit of the mean stay."""
_MOST_WORK = 2 * 10**7
"""Iterations or moves times requests in one round."""


class Block:
    """Some requests of an instance with stays. Arrays are indexed by position among them.

    Args:
        instance: the whole instance.
        members: the indices of the block's requests. Under a constraint, one block has all that can pay.
    """

    def __init__(self, instance: Instance, members: np.ndarray) -> None:
        assert instance.starts is not None and instance.ends is not None
        self.members = members
        self.values, self.sizes = instance.values[members], instance.sizes[members]
        self.starts, self.ends = instance.starts[members], instance.ends[members]
        times, first, stop = moments_of(self.starts, self.ends)
        requests = np.column_stack([self.values, self.sizes])
        self.stays = IntervalStays(requests, first, stop, np.diff(times), curves_of(instance.costs))
        self.names = members
        """The requests' indices in `self.instance`."""
        if instance.constraint is None:
            instance = Instance(self.values, self.sizes, instance.costs, starts=self.starts, ends=self.ends)
            self.names = np.arange(len(members))
        self.instance = instance
        self.incumbent = Incumbent(instance, math.inf, lambda bound: None)
        self.chosen = np.zeros(len(members), np.bool_)
        """Which requests the incumbent has."""
        self.bound = math.fsum(self.values.tolist())
        self.gains = self.values.copy()
        """Each request's value minus its price in the relaxation."""
        self.supply = np.zeros((instance.dims, len(self.stays.lengths)))
        """The relaxation's load in each dimension and interval."""

    def is_within(self, gap: float) -> bool:
        """Whether the bound exceeds the profit by at most this share of it."""
        return self.incumbent.meets(self.bound) or self.bound <= self.incumbent.profit * (1 + gap)

    def offer(self, chosen: np.ndarray) -> None:
        """Keep a set, given as a mask, if it is feasible and better."""
        before = self.incumbent.profit
        self.incumbent.offer(self.names[chosen])
        if self.incumbent.profit > before:
            self.chosen = chosen

    def loads(self, chosen: np.ndarray) -> np.ndarray:
        """The load of a set, given as a mask, in each dimension and interval."""
        return load_profile(self.sizes * chosen[:, None], self.starts, self.ends).loads.T

    def price(self, iterations: int, seconds: Callable[[], float]) -> None:
        """Bound the profit by the relaxation. It leaves out an oracle, which is slow and may be no matroid."""
        instance = self.instance
        table = table_of(None if isinstance(instance.constraint, Oracle) else instance.constraint, instance.n)
        iterations = max(min(iterations, _MOST_WORK // self.stays.requests.size), 4)
        with watching(seconds) as watch:
            self.supply, bound = clear(self.stays, matroid_of(table), self.names, iterations, self.gains, watch)
        rounding = 1e-13 * self.values.sum()
        self.bound = min(self.bound, bound + rounding)

    def improve(self, moves: int, seconds: Callable[[], float]) -> None:
        """Fill the best set greedily at the relaxation's prices, and try so many moves, while `seconds` are left."""
        instance = self.instance
        moves = 0 if isinstance(instance.constraint, Oracle) else min(moves, _MOST_WORK // len(self.members))
        order = np.argsort(-self.gains / self.values, kind="stable")
        draws = np.random.default_rng(moves).integers(1, 2**31 - 1, moves + 1)
        temperature = _HEAT * self.incumbent.profit / max(self.chosen.sum(), 1)
        annealing, chosen = Annealing(order, draws, temperature), self.chosen.copy()
        tracker = Tracker(instance.constraint, instance.n)
        try:
            with watching(seconds) as watch:
                search = self.names, self.stays, annealing, chosen, watch
                tracker.run(lambda table, state: ruin_and_recreate(matroid_of(table), state, *search))
        finally:
            self.offer(chosen)


def split(instance: Instance) -> list[Block]:
    """The requests that can pay, in blocks that do not affect each other."""
    assert instance.starts is not None and instance.ends is not None
    lengths = instance.ends - instance.starts
    rates = sum(cost(sizes) for cost, sizes in zip(instance.costs, instance.sizes.T, strict=True))
    # Costs are convex, so a request costs least when it is alone.
    with np.errstate(over="ignore"):
        paying = np.flatnonzero(instance.values > np.where(lengths > 0, rates, 0.0) * lengths)
    paying = paying[np.argsort(instance.starts[paying], kind="stable")]
    cuts = [0]
    if instance.constraint is None:
        latest = np.maximum.accumulate(instance.ends[paying])
        for cut in (1 + np.flatnonzero(latest[:-1] <= instance.starts[paying[1:]])).tolist():
            if cut - cuts[-1] >= _SMALLEST:
                cuts.append(cut)
    return [Block(instance, members) for members in np.split(paying, cuts[1:]) if len(members)]
