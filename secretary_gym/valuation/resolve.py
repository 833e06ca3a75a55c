"""Shadow prices from a forecast that is like the requests seen, solved again at each arrival."""

import math
from typing import NamedTuple

import numpy as np

from secretary_gym.common.checks import MAX_N
from secretary_gym.common.draws import shuffle
from secretary_gym.common.jit import allocating, subroutine
from secretary_gym.constraints import Oracle
from secretary_gym.constraints.tables import fits, try_take
from secretary_gym.costs import curves_of
from secretary_gym.costs.curves import LINEAR, cost_at, slope_at
from secretary_gym.demand.unknown_n import empty_set, mean_overrun
from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.problem.request import Request
from secretary_gym.problem.setting import Setting
from secretary_gym.relaxations.duals import clear, net_gains, rank_by
from secretary_gym.valuation.base import Valuation

_ENOUGH = 5
"""How many requests seen must cover their price before their surplus limits the markups."""
_TIE = 2e-3
"""Prices are found to about this relative precision, so a value as close to its price covers it."""
_TAKEN, _PUSHED_OUT = range(2)
_NO_CONTEST = np.zeros((2, 0))


class _Sampled(NamedTuple):
    """What the kernel reads throughout an episode. `baselines.Resolve` describes the constants."""

    curves: np.ndarray
    """Without their linear parts."""
    sample: np.ndarray
    """The latest arrivals, each as its value less the linear costs, and then its sizes."""
    stream: np.ndarray
    scenarios: int
    foresight: float
    own_weight: float
    midpoint: float


class Resolving(Valuation):
    """`baselines.Resolve` describes the method and the arguments.

    Attributes:
        places: the accepted set under the constraint, to which the policy adds.
    """

    def __init__(
        self, setting: Setting, constants: dict[str, float], scenarios: int, window: int, rng: np.random.Generator
    ) -> None:
        curves, n = curves_of(setting.costs).copy(), setting.n
        self._rates = curves[:, LINEAR].copy()
        self._has_rates = bool(self._rates.any())
        curves[:, LINEAR] = 0.0
        sample = np.zeros((min(MAX_N if setting.history else n, window), 1 + len(curves)))
        stream = rng.integers(2**64, size=1, dtype=np.uint64)
        scenarios = -(-scenarios // 8) if isinstance(setting.constraint, Oracle) else scenarios
        forecasting = (constants[name] for name in ("foresight", "own_weight", "midpoint"))
        self._forecast = _Sampled(curves, sample, stream, scenarios, *forecasting)
        self._to_come = np.ones(n, np.bool_)
        self._constants, self._overrun, self._seen = constants, mean_overrun(setting), 0
        self.places, self._constrained = empty_set(setting.constraint, n), setting.constraint is not None

    def see(self, request: Request) -> None:
        sample, to_come = self._forecast.sample, self._to_come
        slot = self._seen % len(sample)
        self._value = request.value - self._rates.dot(request.sizes) if self._has_rates else request.value
        sample[slot, 0], sample[slot, 1:] = self._value, request.sizes
        if request.index < len(to_come):
            to_come[request.index] = False
        self._seen += 1

    def opportunity_cost(self, request: Request, ledger: LedgerView) -> float:
        constants, left = self._constants, max(len(self._to_come) - self._seen, self._overrun)
        size_price, highest_cost, place, surplus = self._shadow_prices(request, ledger, left)
        care = 1 + constants["caution"] / self._seen
        marginal = self._value - request.marginal_profit
        marked_up = min(size_price * constants["markup"] * care, max(size_price, highest_cost))
        price = max(marked_up, marginal) + place * constants["place_markup"] * care
        if surplus < math.inf:
            price = min(price, (max(size_price, marginal) + place) * (1 + surplus - _TIE))
        return request.marginal_profit + (price - self._value)  # In this order, rounding keeps a tie as it is.

    def _shadow_prices(self, request: Request, ledger: LedgerView, left: int) -> tuple[float, float, float, float]:
        """The price of the request's sizes, the most that they could cost, the price of its place, and the surplus."""
        if left == 0:
            return 0.0, 0.0, 0.0, 0.0
        contest = _NO_CONTEST
        if self._constrained:  # A kernel of its own, which other problems need not compile.
            future = self._to_come.nonzero()[0]
            contest = self.places.run(_contest, self._forecast, future, self._seen, request.index, left)
        return _clearing_prices(self._forecast, ledger.load, self._seen, left, contest)


@allocating
def _contest(
    table: np.ndarray, state: np.ndarray, forecast: _Sampled, future: np.ndarray, arrived: int, request: int, left: int
) -> np.ndarray:
    """By rank in the sample: how many such requests will be taken, and the chance that one would be pushed out."""
    count = min(arrived, len(forecast.sample))
    contest, taken, ranking = np.zeros((2, count)), np.zeros(count), np.arange(count)
    # Large instances average out by themselves.
    rounds = min(forecast.scenarios, 1 + 100 * forecast.scenarios // left)
    _play_out(table, state, state.copy(), request, future, rounds, forecast.stream, (taken, contest[_PUSHED_OUT]))
    rank_by(taken, ranking)  # It falls with rank, but for noise.
    for k in range(count):
        contest[_TAKEN, k] = taken[ranking[k]]
    return contest


@allocating
def _clearing_prices(
    forecast: _Sampled, load: np.ndarray, arrived: int, left: int, contest: np.ndarray
) -> tuple[float, float, float, float]:
    curves, seen, slot = forecast.curves, forecast.sample[:arrived], (arrived - 1) % len(forecast.sample)
    count, dims, entry, sample = len(seen), len(load), seen[slot], np.empty(seen.shape)
    cost = 0.0
    for j in range(dims):
        cost += cost_at(curves[j], load[j])
    for i in range(count):
        gain = seen[i, 0] + cost
        for j in range(dims):
            gain -= cost_at(curves[j], load[j] + seen[i, 1 + j])
        for c in range(1 + dims):
            sample[i, c] = seen[i, c] * (forecast.own_weight if i == slot else 1.0) if gain > 0 else 0.0
    constrained, demand, ranking = contest.size > 0, np.empty(count), np.arange(count)
    start = np.empty(dims)
    for j in range(dims):
        start[j] = load[j] + min(forecast.midpoint, 0.999) * entry[1 + j]
    for k in range(count):
        demand[k] = (contest[_TAKEN, k] if constrained else left / count) * forecast.foresight
    prices, _ = clear(curves, start, sample, demand, 1e-5 if dims == 1 else 2e-4)
    size_price = place = 0.0
    for j in range(dims):
        size_price += prices[j] * entry[1 + j]
    gains = np.empty(count)
    net_gains(sample, prices, gains)
    if constrained:
        rank_by(gains, ranking)
        for k in range(count):
            place += contest[_PUSHED_OUT, k] * max(gains[ranking[k]], 0.0)
    if entry[0] < size_price * (1 - _TIE):  # No limit on the markups could save this request.
        return size_price, math.inf, place, math.inf
    return size_price, _highest_cost(curves, load, seen, slot, left), place, _surplus(sample, gains, place)


@subroutine
def _highest_cost(curves: np.ndarray, load: np.ndarray, seen: np.ndarray, slot: int, left: int) -> float:
    """What the request's sizes would cost at the margin if every later request were accepted too."""
    size_price = 0.0
    for j in range(len(load)):
        size, total = seen[slot, 1 + j], 0.0
        for i in range(len(seen)):
            total += seen[i, 1 + j]
        if size > 0:
            size_price += size * slope_at(curves[j], load[j] + size + total * left / len(seen))
    return size_price


@subroutine
def _surplus(sample: np.ndarray, gains: np.ndarray, place: float) -> float:
    """What the requests that cover their price gain, as a share of their value. Infinite if they are too few."""
    covering, gain, value = 0, 0.0, 0.0
    for i in range(len(sample)):
        if gains[i] - place > -_TIE * sample[i, 0] and sample[i, 0] > 0:
            covering += 1
            gain += max(gains[i] - place, 0.0)
            value += sample[i, 0]
    return gain / value if covering >= _ENOUGH else math.inf


@subroutine
def _play_out(
    table: np.ndarray,
    state: np.ndarray,
    trial: np.ndarray,
    request: int,
    future: np.ndarray,
    rounds: int,
    stream: np.ndarray,
    tallies: tuple[np.ndarray, np.ndarray],
) -> None:
    """Run the greedy algorithm over random rankings of the future, and tally it by rank in the sample."""
    taken, pushed_out = tallies
    stride = len(taken) / len(future)
    for _ in range(rounds):
        for i in range(len(state)):
            trial[i] = state[i]
        stream[0] = shuffle(stream[0], future, len(future))
        has_place = True
        for rank in range(len(future)):
            if try_take(table, trial, future[rank]):
                pushed = has_place and not fits(table, trial, request)
                has_place = has_place and not pushed
                low, high = rank * stride, (rank + 1) * stride
                for k in range(int(low), min(int(high) + 1, len(taken))):
                    overlap = (min(high, k + 1) - max(low, k)) / (stride * rounds)
                    taken[k] += overlap
                    pushed_out[k] += overlap * pushed
