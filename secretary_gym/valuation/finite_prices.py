"""Exact opportunity costs, by backward induction, where requests are of finitely many sorts with whole sizes."""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from secretary_gym.common.checks import whole
from secretary_gym.costs import Cost

_MOST_CELLS = 50_000_000


class Segment(NamedTuple):
    """The values that some of the requests may have, and the chance of each."""

    values: np.ndarray
    chances: np.ndarray


@dataclass(frozen=True, eq=False)
class FiniteModel:
    """A request belongs to a segment, from which it has its value. Its sizes are independent of both.

    The segments' counts so far, the *tally*, are all that the past tells of the future. What is *held* is the loads,
    and then the accepted requests of each segment if they have a `cap`.
    """

    n: int
    segments: tuple[Segment, ...]
    sizes: np.ndarray
    """(choices, dimensions): whole numbers from 1 up, each row as likely."""
    costs: tuple[Cost, ...]
    regimes: np.ndarray
    """(regimes, segments): each episode hides one row, each as likely, with the chances of the segments."""
    cap: int | None = None
    """With this limit on each segment, they are groups of equal size in random order, and `regimes` plays no part."""

    @property
    def most_of_a_segment(self) -> int:
        return self.n if self.cap is None else self.n // len(self.segments)

    @property
    def nothing_held(self) -> np.ndarray:
        return np.zeros(len(self.costs) + (0 if self.cap is None else len(self.segments)), np.int64)

    def next_chances(self, tally: np.ndarray) -> np.ndarray:
        """That the next request is of each segment."""
        if self.cap is not None:
            return (self.most_of_a_segment - tally) / (self.n - tally.sum())
        evidence = np.log(np.maximum(self.regimes, 1e-300)) @ tally
        belief = np.exp(evidence - evidence.max())
        return belief @ self.regimes / belief.sum()

    def use(self, segments: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """What requests would add to what is held."""
        places = np.eye(len(self.segments))[segments][..., : 0 if self.cap is None else None]
        return np.concatenate([sizes, places], axis=-1).astype(np.int64)


def opportunity_costs(model: FiniteModel, tallies: np.ndarray, held: np.ndarray, use: np.ndarray) -> np.ndarray:
    """The expected later profit that requests take away, if they fit. Each tally counts the request itself."""
    worth = expected_profits(model)
    last = np.array(worth.shape[tallies.shape[-1] :]) - 1

    def later(holding: np.ndarray) -> np.ndarray:
        return worth[tuple(np.moveaxis(np.concatenate([tallies, np.minimum(holding, last)], axis=-1), -1, 0))]

    return later(held) - later(held + use)


@functools.lru_cache(maxsize=2)
def expected_profits(model: FiniteModel) -> np.ndarray:
    """By [*tally, *held], the best expected profit still to come. From the last load on, nothing fits or pays."""
    count, dims = len(model.segments), len(model.costs)
    loads = [_useful_loads(model, j) for j in range(dims)]
    held = (*map(len, loads), *(() if model.cap is None else (model.cap + 1,) * count))
    tallies = (model.most_of_a_segment + 1,) * count
    whole("the optimum's table", math.prod(tallies + held), most=_MOST_CELLS)
    moves = [[_move(model, loads, held, k, sizes) for sizes in model.sizes] for k in range(count)]
    worth = np.zeros(tallies + held)
    for tally in itertools.product(*(reversed(range(most)) for most in tallies)):
        if sum(tally) >= model.n:
            continue
        for k, chance in enumerate(model.next_chances(np.array(tally))):
            if chance > 0:
                later = worth[(*tally[:k], tally[k] + 1, *tally[k + 1 :])]
                prices = np.array([rise + later - later.take(after) for after, rise in moves[k]])
                worth[tally] += chance * (later + _mean_excess(model.segments[k], prices).mean(axis=0))
    return worth


def _useful_loads(model: FiniteModel, j: int) -> np.ndarray:
    """From 0 to the first load at which no request pays, or which no episode passes."""
    accepts = model.n if model.cap is None else model.cap * len(model.segments)
    loads = np.arange(accepts * model.sizes[:, j].max() + 1.0)
    best = max(segment.values.max() for segment in model.segments)
    return loads[: np.count_nonzero(model.costs[j](loads[1:]) < model.costs[j](loads[:-1]) + best) + 1]


def _move(
    model: FiniteModel, loads: list[np.ndarray], held: tuple[int, ...], segment: int, sizes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For all that may be held: the flat index of what is held after such a request, and the rise in cost."""
    before = np.indices(held)
    after = [axis + step for axis, step in zip(before, model.use(np.array(segment), sizes), strict=True)]
    rise = np.zeros(held)
    for j, cost in enumerate(model.costs):
        rise += (cost(loads[j] + sizes[j]) - cost(loads[j]))[before[j]]
    if model.cap is not None:
        rise[after[len(loads) + segment] > model.cap] = np.inf
    return np.ravel_multi_index(after, held, mode="clip"), rise


def _mean_excess(segment: Segment, prices: np.ndarray) -> np.ndarray:
    """The mean of max(value − price, 0), which is linear in the price between two values."""
    values, chances = segment
    at_values = np.maximum(values - values[:, None], 0) @ chances
    return np.interp(prices, values, at_values) + np.maximum(values[0] - prices, 0)
