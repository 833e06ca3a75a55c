"""The `running_regret` reward, for training on varied problems. It uses hindsight, and a step takes time n."""

from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import as_int, inline, kernel, subroutine
from secretary_gym.constraints.tables import FREE, KIND, STATE, fits, try_take
from secretary_gym.engine.part import Draw, Stage, bind, clear, widened
from secretary_gym.engine.records import Costs, Matroids, costs_in, matroids_in
from secretary_gym.engine.rewards.whole_regret import WholeRegret
from secretary_gym.engine.state import State
from secretary_gym.relaxations.duals import rank_by
from secretary_gym.relaxations.surrogate import RESOURCE, Demand
from secretary_gym.valuation import prices

_FIRST_ROUNDS = 6
_SMOOTHING = 0.4
"""How far the prices that rank requests for a matroid's places move towards the latest plan's."""

_SETTLING = 0.3
"""The share of the regret not yet paid, such as that of room too small to use, which each step pays."""


class _Queue(NamedTuple):
    """The requests to come, ranked for a matroid's places by their gains net of their sizes' prices."""

    unit_prices: np.ndarray
    rankings: np.ndarray
    net_gains: np.ndarray
    """Scratch."""
    trial: np.ndarray
    """Scratch, for a state of the matroid."""


class RunningRegret(WholeRegret):
    """`whole_regret` with prices that are found again at each arrival, from today's load and the true future.

    A decision is then blamed at once for the room that it uses or leaves, and little remains to settle at
    the end. The unit of reward is the profit of one request of the optimum, so that tight problems, where
    a few decisions are worth everything, do not drown out the others. With stays, prices are found once.
    A step takes time in proportion to n.
    """

    def __init__(self, state: State) -> None:
        super().__init__(state)
        count, dims = len(self.rewards), state.shape.dims
        self.memories = np.zeros(count, prices.MEMORY)
        self.resources = np.zeros((count, dims), RESOURCE)
        self.unit_prices = np.zeros((count, dims))
        self.prospects = np.zeros(count)
        self.futures = np.zeros((count, 1 + dims, 0))  # Last request first, so what is still to come is a prefix.
        self.gains = np.zeros((count, 0))
        self.rankings = np.zeros((count, 0), np.int64)
        self.place_rankings = np.zeros((count, 0), np.int64)

    def start(self, draw: Draw) -> None:
        super().start(draw)
        arrivals, width = self.state.arrivals, draw.batch.values.shape[1]
        self.futures = widened(self.futures, width, axis=2)
        self.gains = widened(self.gains, width)
        self.rankings = widened(self.rankings, width)
        self.place_rankings = widened(self.place_rankings, width)
        clear(self.memories, draw.at)
        clear(self.resources, draw.at)
        self.unit_prices[draw.at] = 0
        for row in draw.which.tolist():
            n = arrivals.rows["n"].item(row)
            requests = self.priced_requests(arrivals.requests[row, :n], self.state.ledger.curves[row], np.ones(n))
            self.futures[row, :, :n] = requests[::-1].T
            self.resources["mean"][row] = requests[:, 1:].mean(axis=0)
            self.gains[row, :n] = self.futures[row, 0, :n]
            self.rankings[row, :n] = self.place_rankings[row, :n] = np.arange(n)
            if not self.state.shape.ranks_only:
                self.accounts["scale"][row] *= n / min(self._room_in_requests(row, requests) + 2, n)

    def _room_in_requests(self, row: int, requests: np.ndarray) -> float:
        """How many requests the optimum holds. A large one counts as several, or its episode would weigh too little."""
        chosen = self.surpluses[row, : len(requests)] > -1e-3 * self.accounts["scale"][row]
        sizes = (requests[:, 1:] / (self.resources["mean"][row] + 1e-300)).sum(axis=1)
        return max(chosen.sum(), sizes[chosen].sum() / (sizes.mean() + 1e-300))

    @property
    def _reprices(self) -> bool:
        return not (self.state.shape.ranks_only or self.state.shape.stays)

    def on_decision(self) -> list[Stage]:
        settle = bind(_settle_part, self.state.arrivals.rows, self.prospects, self.accounts, self.rewards)
        return [*super().on_decision(), settle] if self._reprices else super().on_decision()

    def on_arrival(self) -> list[Stage]:
        if not self._reprices:
            return []
        state, slots = self.state, self.gains.shape[1]
        scratch = prices.scratch_for(slots)
        forecasts = prices.Forecasts(self.memories, self.resources, self.futures, self.gains, self.rankings, scratch)
        trial = np.zeros_like(state.independence.states[0])
        queue = _Queue(self.unit_prices, self.place_rankings, np.zeros(slots), trial)
        problems = state.arrivals.rows, costs_in(state), matroids_in(state)
        return [bind(_price, *problems, forecasts, queue, self.surpluses, self.prospects)]


@subroutine
def _drop_arrived(ranking: np.ndarray, coming: int) -> None:
    """Move the slots still to come to the front, in the same order."""
    for k in range(coming):
        if ranking[k] == coming:
            ranking[k] = ranking[k + 1]
            ranking[k + 1] = coming


@inline
def _fill_places(matroids: Matroids, queue: _Queue, r: int, t: int, demand: Demand, dims: int) -> float:
    """Count only the best independent set. Returns the net gain that the t-th arrival would push out of it."""
    table, order, trial, counts = matroids.tables[r], matroids.order[r], queue.trial, demand.counts
    request, coming = as_int(order[t]), len(counts)
    net_gains, ranking = queue.net_gains[:coming], queue.rankings[r, :coming]
    for i in range(coming):
        net_gains[i] = demand.requests[0, i]
        for j in range(dims):
            net_gains[i] -= queue.unit_prices[r, j] * demand.requests[1 + j, i]
    rank_by(net_gains, ranking)
    for k in range(table[STATE]):
        trial[k] = matroids.states[r, k]
    pushed_out, has_place = 0.0, fits(table, trial, request)
    for i in ranking:
        counts[i] = counts[i] > 0 and try_take(table, trial, as_int(order[t + coming - i]))
        if has_place and counts[i] > 0 and not fits(table, trial, request):
            pushed_out, has_place = max(net_gains[i], 0.0), False
    return pushed_out


@kernel
def _price(
    rows: np.ndarray,
    costs: Costs,
    matroids: Matroids,
    forecasts: prices.Forecasts,
    queue: _Queue,
    surpluses: np.ndarray,
    prospects: np.ndarray,
    which: np.ndarray,
) -> None:
    for r in which:
        row, width, unit_prices = rows[r], costs.widths[r], queue.unit_prices[r]
        t = as_int(row["t"])
        coming = row["n"] - t - 1
        if coming <= 0:  # The last step settles the account.
            continue
        _drop_arrived(forecasts.rankings[r], coming)
        _drop_arrived(queue.rankings[r], coming)
        demand, market = prices.forecast_at(forecasts, r, coming, costs.curves[r, :width], False)
        prices.note_loads(t, costs.dims[r], market)
        prices.renew_gains(forecasts.memories[r], row["taken"] or t == 0, demand, market)
        gain = row["value"] - row["marginal"]
        surpluses[r, t] = min(gain, 0.0) if row["feasible"] else 0.0
        pays = row["feasible"] and gain > 0
        for _ in range(1 if t else _FIRST_ROUNDS):
            for i in range(coming):
                demand.counts[i] = demand.gains[i] > 0
            cost = _fill_places(matroids, queue, r, t, demand, width) if matroids.tables[r, KIND] != FREE else 0.0
            plan = prices.replan(demand, market, 1.0)
            for j, resource in enumerate(market.resources):
                unit_prices[j] += _SMOOTHING * (resource["slope"] + plan.price * resource["weight"] - unit_prices[j])
            prospects[r] = row["profit"] + plan.profit
            for i in range(coming):  # Requests of no size are not on the demand curve.
                prospects[r] += demand.counts[i] * demand.values[i] if demand.sizes[i] == 0 else 0.0
            if pays:
                cost += prices.opportunity_cost(market, plan)
        if pays and cost < 1e200:
            surpluses[r, t] = gain - cost
            prospects[r] += max(gain - cost, 0.0)


@kernel
def _settle_part(
    rows: np.ndarray, prospects: np.ndarray, accounts: np.ndarray, rewards: np.ndarray, which: np.ndarray
) -> None:
    """`prospects` is the most that each episode could still earn in all, before this decision."""
    for r in which:
        account = accounts[r]
        unpaid = (prospects[r] - account["bound"]) / account["scale"] - (account["paid"] - rewards[r])
        if rows[r]["t"] < rows[r]["n"] and abs(unpaid) < 1e200:
            rewards[r] += _SETTLING * unpaid
            account["paid"] += _SETTLING * unpaid
