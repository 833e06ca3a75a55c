"""What a policy's decisions lose against the exact online optimum.

At each request, backward induction gives the *advantage* of accepting: the expected profit from there on with it, less
that without it, if all later decisions are the best. A wrong decision loses its size. In expectation an episode's
losses add up to the optimum less the policy's profit, and they vary far less than profits do.
"""

import numpy as np

from secretary_gym.engine.engine import Engine
from secretary_gym.valuation.finite_prices import FiniteModel, expected_profits, opportunity_costs
from secretary_gym.valuation.place_prices import TickModel, place_prices
from secretary_gym.workloads import Classic, Workload
from secretary_gym.workloads.finite import Finite
from secretary_gym.workloads.ticks import Ticks


def ceiling_of(workload: Workload) -> float:
    """The best expected profit of a policy that knows the distribution, but not what an episode hides."""
    if isinstance(workload, Finite):
        return expected_profits(workload.model).item(0)
    if isinstance(workload, Ticks):
        return place_prices(workload.model)[1]
    assert isinstance(workload, Classic)
    return _chances_to_win(workload.n).item(0)


def regrets(episodes: Engine, accepted: np.ndarray) -> np.ndarray:
    """The sum of each episode's losses, where the requests marked in `accepted` were taken."""
    advantage = advantages(episodes, accepted)
    return np.maximum(np.where(accepted, -advantage, advantage), 0).sum(axis=1)


def advantages(episodes: Engine, accepted: np.ndarray) -> np.ndarray:
    """By [episode, turn]. It is −∞ for a request that does not fit."""
    workload, arrivals, columns = episodes.workload, episodes.state.arrivals, episodes.state.columns
    values, sizes = arrivals.requests[..., 0], arrivals.requests[..., 1:]
    if isinstance(workload, Finite):
        return _of_finite(workload.model, values, sizes, workload.segments_of(arrivals.order, values), accepted)
    if isinstance(workload, Ticks):
        return _of_ticks(workload.model, values, columns.times, columns.left, accepted)
    return _of_classic(values, accepted)


def _before(amounts: np.ndarray) -> np.ndarray:
    """The sum over the earlier turns."""
    return amounts.cumsum(axis=1) - amounts


def _of_finite(
    model: FiniteModel, values: np.ndarray, sizes: np.ndarray, segments: np.ndarray, accepted: np.ndarray
) -> np.ndarray:
    use, dims = model.use(segments, sizes), len(model.costs)
    held = _before(use * accepted[..., None])
    tallies = np.eye(len(model.segments), dtype=np.int64)[segments].cumsum(axis=1)
    rise = sum(cost(held[..., j] + sizes[..., j]) - cost(held[..., j]) for j, cost in enumerate(model.costs))
    barred = ((held + use)[..., dims:] > (model.cap or 0)).any(axis=-1)
    return np.where(barred, -np.inf, values - rise - opportunity_costs(model, tallies, held, use))


def _of_ticks(
    model: TickModel, values: np.ndarray, times: np.ndarray, left: np.ndarray, accepted: np.ndarray
) -> np.ndarray:
    turns = np.arange(values.shape[1])
    holders = np.stack([(accepted[:, :t] & (left[:, :t] > times[:, t, None])).sum(axis=1) for t in turns], axis=1)
    return model.paying * values - place_prices(model)[0][turns, holders]


def _of_classic(values: np.ndarray, accepted: np.ndarray) -> np.ndarray:
    n = values.shape[1]
    wins = (values == np.maximum.accumulate(values, axis=1)) * np.arange(1, n + 1) / n
    return np.where(_before(accepted.astype(np.int64)) > 0, -np.inf, wins - _chances_to_win(n)[1:])


def _chances_to_win(n: int) -> np.ndarray:
    """On the classic problem, once so many candidates have passed. The t-th is the best so far with chance 1/t."""
    chances = np.zeros(n + 1)
    for t in range(n, 0, -1):
        chances[t - 1] = chances[t] + max(t / n - chances[t], 0) / t
    return chances
