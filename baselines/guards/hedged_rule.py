"""When `hedged` overrules the policy inside it. docs/methods/hedged.md states the rule and proves its guarantee."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import allocating, kernel, subroutine
from secretary_gym.costs import curves_of
from secretary_gym.costs.curves import CEILING, soft_rise
from secretary_gym.problem.setting import Setting

REJECT, DEFER, ACCEPT = range(3)
"""The verdicts. `DEFER` leaves a request to the policy."""

_REMEMBERED = 512
"""A forecast draws on at most so many of the latest requests."""
_GIANT = 2.0
"""A giant earns more than this many times any earlier request, and the whole forecast."""
_BARGAIN, _WASTE = 0.5, 3.0
"""Opportunity costs, as multiples of a request's gain, up to which it is accepted and above which it is rejected."""
_NEGLIGIBLE = 0.25
"""The share of the forecast that the smallest gains must reach together, for one of them to be the first accept."""

_EPISODE = np.dtype(
    [
        ("n", "i8"),
        ("sample", "i8"),  # how many arrivals are skipped
        ("wait", "i8"),  # how many arrive before the wait is over
        ("checks", "?"),  # whether requests after the wait are still set against the forecast
        ("places", "i8"),  # the constraint's rank, less the accepts
        ("best", "f8"),  # the highest gain during the wait
        ("profit", "f8"),
    ]
)


def wait_for(caution: float, n: int) -> tuple[int, int]:
    """How many of `n` arrivals are skipped, and how many arrive before the wait is over."""
    sample = min(math.ceil(caution * n * 8 / 100), n - 1)
    return sample, max(math.ceil(3.75 * sample), 1)


class _Offers(NamedTuple):
    """Each episode's current request, and its ledger's load."""

    gains: np.ndarray
    sizes: np.ndarray
    loads: np.ndarray


class Watch:
    """Follows a batch of episodes, and gives a verdict on each arrival. Call `verdicts` and `record` in turn.

    Args:
        caution: from 0 to 1.
        settings: one for each episode.
    """

    def __init__(self, caution: float, settings: Sequence[Setting]) -> None:
        settings = list(settings)
        self._caution, self._t = caution, 0
        self._episodes = np.zeros(len(settings), _EPISODE)
        curves = {costs: curves_of(costs) for costs in {setting.costs for setting in settings}}
        dims, width = np.max([table.shape for table in curves.values()], axis=0)
        self._curves = np.zeros((len(settings), dims, width))
        ranks: dict[int, int] = {}
        for row, setting in enumerate(settings):
            n, costs, constraint = setting
            table = curves[costs]
            self._curves[row, : len(table), : table.shape[1]] = table
            if caution and not setting.ranks_only:  # Ranks cannot tell a giant from any other record.
                if constraint and id(constraint) not in ranks:
                    ranks[id(constraint)] = len(constraint.tracker(n).extend(np.arange(n)))
                places = ranks.get(id(constraint), 2**62)
                # The forecast's load only rises, which is not so with stays.
                self._episodes[row] = n, *wait_for(caution, n), not setting.has_stays, places, 0, 0
        self._seen = np.zeros((len(settings), min(max(self._episodes["n"].max(), 1), _REMEMBERED), 1 + dims))

    def verdicts(self, feasible: np.ndarray, gains: np.ndarray, sizes: np.ndarray, loads: np.ndarray) -> np.ndarray:
        """For each episode's current request, from its marginal profit, its sizes and the load."""
        sizes, loads = (np.array(each[:, : self._curves.shape[1]], float, order="C") for each in (sizes, loads))
        self._offers = _Offers(np.where(feasible, gains, -np.inf), sizes, loads)
        verdicts = np.empty(len(gains), np.int8)
        _judge(self._episodes, self._curves, self._seen, self._t, self._caution, self._offers, verdicts)
        return verdicts

    def record(self, accepted: np.ndarray) -> None:
        """Note which of the current requests were accepted."""
        _record(self._episodes, self._curves, self._seen, self._t, self._offers, accepted)
        self._t += 1


@allocating
def _judge(
    episodes: np.ndarray,
    curves: np.ndarray,
    seen: np.ndarray,
    t: int,
    caution: float,
    offers: _Offers,
    verdicts: np.ndarray,
) -> None:
    gains, sizes, loads = offers
    count = min(t, seen.shape[1])
    sample_gains, densities, scratch = np.empty(count), np.empty(count), np.empty(loads.shape[1])
    for row in range(len(episodes)):
        episode, gain, load, sample = episodes[row], gains[row], loads[row], seen[row, :count]
        waiting = t < episode["wait"]
        if not gain >= 0:
            verdicts[row] = REJECT
            continue
        if not (waiting or episode["checks"]):
            verdicts[row] = DEFER
            continue
        if waiting and not (t >= episode["sample"] and gain > _GIANT * episode["best"]):
            verdicts[row] = REJECT
            continue

        _appraise(curves[row], load, sample, sample_gains, densities, scratch)
        orders = np.argsort(-sample_gains), np.argsort(-densities)
        copies = max(episode["n"] - t - 1, 0) / max(count, 1)
        forecast = _forecast(curves[row], load, episode["places"], sample, orders, copies, scratch)
        if waiting:
            verdicts[row] = ACCEPT if gain > _GIANT * forecast else REJECT
        elif episode["profit"] > 0 and episode["profit"] >= caution * forecast:
            episode["checks"] = False
            verdicts[row] = DEFER
        elif episode["profit"] == 0 and gain + copies * _sum_up_to(gain, sample_gains) < _NEGLIGIBLE * forecast:
            verdicts[row] = REJECT
        else:
            left = _forecast(curves[row], load + sizes[row], episode["places"] - 1, sample, orders, copies, scratch)
            cost = forecast - left
            verdicts[row] = ACCEPT if cost < _BARGAIN * gain else REJECT if cost > _WASTE * gain else DEFER


@kernel
def _record(
    episodes: np.ndarray, curves: np.ndarray, seen: np.ndarray, t: int, offers: _Offers, accepted: np.ndarray
) -> None:
    gains, sizes, loads = offers
    for row in range(len(episodes)):
        episode, gain, request = episodes[row], gains[row], seen[row, t % seen.shape[1]]
        if t >= episode["wait"] and not episode["checks"]:
            continue
        value = gain + _rise(curves[row], loads[row], sizes[row], 0, 1)
        request[0] = value if gain > 0 and value < math.inf else 0.0  # What does not pay now never will.
        episode["best"] = max(episode["best"], gain)
        for j in range(loads.shape[1]):
            request[1 + j] = sizes[row, j]
        if accepted[row]:
            episode["profit"] += gain
            episode["places"] -= 1
            episode["wait"] = 0


@subroutine
def _rise(curves: np.ndarray, load: np.ndarray, sizes: np.ndarray, before: int, copies: int) -> float:
    """The cost of so many copies of a request, on top of a load and `before` other copies."""
    rise = 0.0
    for j in range(len(load)):
        start, size = load[j] + before * sizes[j], copies * sizes[j]
        rise += soft_rise(curves[j], start, size) if start + size <= curves[j, CEILING] else math.inf
    return rise


@subroutine
def _appraise(
    curves: np.ndarray,
    load: np.ndarray,
    sample: np.ndarray,
    gains: np.ndarray,
    densities: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Each earlier request's gain at this load, and that gain over its share of the paying requests' sizes."""
    for j in range(len(load)):
        totals[j] = 1e-300
    for i in range(len(sample)):
        gains[i] = max(sample[i, 0] - _rise(curves, load, sample[i, 1:], 0, 1), 0.0)
        for j in range(len(load)):
            totals[j] += (gains[i] > 0) * sample[i, 1 + j]
    for i in range(len(sample)):
        share = 1e-30
        for j in range(len(load)):
            share += sample[i, 1 + j] / totals[j]
        densities[i] = gains[i] / share


@subroutine
def _sum_up_to(most: float, gains: np.ndarray) -> float:
    total = 0.0
    for gain in gains:
        total += gain * (gain <= most)
    return total


@subroutine
def _forecast(
    curves: np.ndarray,
    start: np.ndarray,
    places: int,
    sample: np.ndarray,
    orders: tuple[np.ndarray, np.ndarray],
    copies: float,
    load: np.ndarray,
) -> float:
    """The profit of the better greedy plan, if each request of the sample comes `copies` times and is taken whole."""
    best = 0.0
    for order in orders:
        for j in range(len(load)):
            load[j] = start[j]
        profit, due, room = 0.0, 0.5, places
        for i in order:
            value, sizes = sample[i, 0], sample[i, 1:]
            due += max(copies, 1.0)
            taken = _paying_copies(curves, load, value, sizes, min(int(due), room))
            due -= int(due)
            if taken:
                profit += taken * value - _rise(curves, load, sizes, 0, taken)
                room -= taken
                for j in range(len(load)):
                    load[j] += taken * sizes[j]
        best = max(best, profit)
    return best * min(copies, 1.0)


@subroutine
def _paying_copies(curves: np.ndarray, load: np.ndarray, value: float, sizes: np.ndarray, most: int) -> int:
    """How many copies of a request pay, by bisection: each costs at least as much as the one before."""
    if most <= 0 or not value > _rise(curves, load, sizes, 0, 1):
        return 0
    least = 1
    while least < most:
        middle = (least + most + 1) // 2
        if value > _rise(curves, load, sizes, middle - 1, 1):
            least = middle
        else:
            most = middle - 1
    return least
