"""The workloads of `SecretaryBench/NAME-v0`. Each tests one ability, and its one argument is a dial for difficulty.

Values are of order 1 in every task, so that one set of hyperparameters can serve them all.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from secretary_gym.common.checks import real, whole
from secretary_gym.costs import Capacity, Cost, Power
from secretary_gym.valuation.finite_prices import FiniteModel, Segment
from secretary_gym.workloads.admission import Admission
from secretary_gym.workloads.classic import Classic
from secretary_gym.workloads.finite import Finite
from secretary_gym.workloads.overbooking import Overbooking

_LONGEST = 5000


def _evenly(highest: float, count: int = 20) -> Segment:
    return Segment(np.arange(1, count + 1) * highest / count, np.full(count, 1 / count))


def _sizes(largest: int, dims: int = 1) -> np.ndarray:
    return np.array(list(itertools.product(range(1, largest + 1), repeat=dims)))


def _alike(n: int, values: Segment, sizes: np.ndarray, costs: Sequence[Cost]) -> Finite:
    return Finite(FiniteModel(n, (values,), sizes, tuple(costs), np.ones((1, 1))))


def knapsack(largest: int = 4) -> Finite:
    """40 requests worth 0.1 to 2, and room for a fifth of them.

    Args:
        largest: sizes run from 1 to this.
    """
    return _alike(40, _evenly(2), _sizes(whole("largest", largest, 1, 100)), [Capacity(4 * (largest + 1))])


def classic(n: int = 100) -> Classic:
    """The classic secretary problem: one pick, by ranks alone, which pays 1 at the end if it was the best.

    Args:
        n: the number of candidates.
    """
    return Classic(n)


def heavy_tail(shape: float = 1.2) -> Finite:
    """50 requests for 3 places. Values follow a Pareto law from 0.25 to 64, in steps of 19%.

    Args:
        shape: of the law. The lower it is, the more of the profit lies in rare requests.
    """
    values = 0.25 * 2 ** (np.arange(33) / 4)
    at_least = (values / values[0]) ** -real("shape", shape, 0.1, 10)
    return _alike(50, Segment(values, -np.diff(at_least, append=0)), _sizes(1), [Capacity(3)])


def long_horizon(n: int = 1000) -> Finite:
    """The knapsack's requests, and room for a fifth of them, over a long episode.

    Args:
        n: the number of requests.
    """
    return _alike(whole("n", n, 1, _LONGEST), _evenly(2), _sizes(4), [Capacity(n // 2)])


def convex(exponent: float = 2.0) -> Finite:
    """The knapsack's requests, with a cost in place of the capacity. At a load of 20, a unit costs 0.6.

    Args:
        exponent: the power of the load in the cost.
    """
    exponent = real("exponent", exponent, 1, 20, above=True)
    return _alike(40, _evenly(2), _sizes(4), [Power(0.6 / (exponent * 20 ** (exponent - 1)), exponent)])


def multi_cost(dims: int = 2) -> Finite:
    """40 requests worth 0.1 to 2, with a size from 1 to 3 under each of several quadratic costs, as 1 : 2 : 3.

    Args:
        dims: the number of costs.
    """
    dims = whole("dims", dims, 1, 3)
    return _alike(
        40, _evenly(2), _sizes(3, dims), [Power(0.04 * (j + 1) / (dims * (dims + 1)), 2) for j in range(dims)]
    )


def matroid(groups: int = 3) -> Finite:
    """Groups of 10 requests with sizes from 1 to 3, of which 2 may be taken from each, and a quadratic cost.

    The first group's values reach 1.5, and each further group's 0.5 more.

    Args:
        groups: their number.
    """
    groups = whole("groups", groups, 1, 4)
    segments = tuple(_evenly(1.5 + k / 2) for k in range(groups))
    costs = (Power(0.06 / groups, 2),)
    return Finite(FiniteModel(10 * groups, segments, _sizes(3), costs, np.ones((1, groups)) / groups, cap=2))


def hidden_regime(contrast: float = 0.5) -> Finite:
    """50 requests for 6 places, worth 0, 1 or 3. Each episode is lean or rich, and only its arrivals tell which.

    In a lean one, 12% of the requests are worth 1 and none 3, so every 1 is worth taking. In a rich one, 12% are
    worth 3, and the places are better kept for those.

    Args:
        contrast: how much more often a request is worth 1 in a rich episode. The less, the longer it takes to tell.
    """
    contrast = real("contrast", contrast, 0, 0.75)
    segments = tuple(Segment(np.array([value]), np.ones(1)) for value in (0.0, 1.0, 3.0))
    regimes = np.array([[0.88, 0.12, 0], [0.76 - contrast, 0.12 + contrast, 0.12]])
    return Finite(FiniteModel(50, segments, _sizes(1), (Capacity(6),), regimes))


def unknown_ends(freeing: float = 0.06) -> Admission:
    """`Secretary/Admission-v0` over 100 ticks: customers worth 1, 2, 4 or 8 hold one of 10 servers for a hidden time.

    Args:
        freeing: the chance that a busy server becomes free after a tick.
    """
    return Admission(100, 10, freeing)


def late_cost(n: int = 300) -> Overbooking:
    """`Secretary/Overbooking-v0`, with fares of 0.5, 1 and 2 and a cost of 3 for bumping.

    A refund comes many steps after its booking, and the last step settles who shows up and who is bumped.

    Args:
        n: the number of requests. There are half as many seats.
    """
    return Overbooking(whole("n", n, 1, _LONGEST), bump_cost=3.0, lowest_fare=0.5)
