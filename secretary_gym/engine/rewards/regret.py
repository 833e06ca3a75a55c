"""The `regret` reward, for training. It uses hindsight."""

from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import Record, allocating, inline, kernel
from secretary_gym.common.stages import over_rows
from secretary_gym.costs.curves import cost_at
from secretary_gym.engine.part import Draw, Stage, bind, widened
from secretary_gym.engine.records import Costs, Matroids, costs_in, matroids_in
from secretary_gym.engine.rewards.base import Reward
from secretary_gym.engine.state import State
from secretary_gym.relaxations import stays
from secretary_gym.relaxations.hindsight import hindsight

ACCOUNT = np.dtype(
    [
        ("bound", "f8"),  # the fractional optimum
        ("scale", "f8"),  # the profit that counts as a reward of 1
        ("paid", "f8"),  # the rewards so far
    ]
)
_LOWEST = -1e300


class _Rules(NamedTuple):
    ranks_only: bool
    drops_losing: bool
    oracles: bool


class Regret(Reward):
    """What each decision loses at the prices of the fractional optimum. The last step settles the rest.

    A request's price p is what its sizes cost at that optimum's shadow prices, plus the gain of the request that it
    would push out of the matroid. With g = value − p, a step pays accepted·g − max(g, 0). So a decision that agrees
    with the prices pays 0, and a mistake pays −|g|.

    The rewards are scaled so that the return is n · (profit − fractional optimum) / fractional optimum. The best
    policy for an instance is therefore the same as under `profit`.

    Attributes:
        surpluses: each request's value minus its price, in order of arrival.
        accounts: an `ACCOUNT` record for each row.
    """

    drops_losing = False
    """Whether the fractional optimum leaves out requests that lose money even when taken alone."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.surpluses = np.zeros((len(self.rewards), 0))
        self.accounts = np.zeros(len(self.rewards), ACCOUNT)

    def start(self, draw: Draw) -> None:
        state, arrivals = self.state, self.state.arrivals
        self.surpluses = widened(self.surpluses, draw.batch.values.shape[1])
        with state.independence.asking_oracles():
            if state.shape.stays:
                for row in draw.which.tolist():
                    self._price_stays(row, arrivals.rows["n"].item(row))
                return
            problems = arrivals.rows, arrivals.requests, costs_in(state), matroids_in(state)
            rules = _Rules(state.shape.ranks_only, self.drops_losing, bool(state.independence.oracles))
            over_rows(_price, *problems, rules, self.surpluses, self.accounts, which=draw.which)

    def _price_stays(self, row: int, n: int) -> None:
        arrivals, ledger, columns = self.state.arrivals, self.state.ledger, self.state.columns
        dims = ledger.widths[row]
        curves, starts, ends = ledger.curves[row, :dims], columns.starts[row, :n], columns.ends[row, :n]
        requests = np.ascontiguousarray(arrivals.requests[row, :n, : 1 + dims])
        if self.state.outcomes:
            requests, ends = requests.copy(), np.maximum(columns.left[row, :n], starts)
            requests[:, 0] = columns.paid[row, :n]
        requests = self.priced_requests(requests, curves, ends - starts)
        matroid = stays.matroid_of(self.state.independence.tables[row]), arrivals.order[row]
        bound = stays.hindsight(curves, requests, starts, ends, *matroid, self.surpluses[row, :n])
        self.accounts[row] = bound, _scale(bound, requests[:, 0].sum(), n), 0.0

    def priced_requests(self, requests: np.ndarray, curves: np.ndarray, durations: np.ndarray) -> np.ndarray:
        """The requests whose fractional optimum sets the prices. Without stays, each duration is 1."""
        if self.drops_losing:
            requests = requests.copy()
            _void_losing(requests, curves, durations)
        return requests

    def on_decision(self) -> list[Stage]:
        return [bind(_pay, self.state.arrivals.rows, self.accounts, self.surpluses, self.rewards)]


@allocating
def _price(
    rows: np.ndarray,
    requests: np.ndarray,
    costs: Costs,
    matroids: Matroids,
    rules: _Rules,
    surpluses: np.ndarray,
    accounts: np.ndarray,
    which: np.ndarray,
) -> None:
    for r in which:
        n, curves = rows[r]["n"], costs.curves[r, : costs.widths[r]]
        columns = np.empty((1 + len(curves), n))
        values, highest, worth = columns[0], 0.0, 0.0
        for t in range(n):
            for c in range(len(columns)):
                columns[c, t] = requests[r, t, c]
            highest = max(highest, values[t])
        for t in range(n):
            if rules.ranks_only:
                values[t] = values[t] == highest
            elif rules.drops_losing and _loses(requests[r, t], curves, 1.0):
                values[t] = 0.0
            worth += values[t]
        rank = n if rules.oracles else int(matroids.places[r]["rank"])  # An oracle need not be a matroid.
        bound = hindsight(curves, columns, matroids.tables[r], matroids.order[r], rank, surpluses[r, :n])
        account = accounts[r]
        account["bound"], account["paid"] = bound, 0.0
        account["scale"] = 1.0 if rules.ranks_only else _scale(bound, worth, n)


@inline
def _scale(bound: float, worth: float, n: int) -> float:
    """For rewards of about one a step. The floor serves instances where nothing is worth taking."""
    scale = max(bound, 1e-3 * worth) / n
    return scale if scale else 1.0


@inline
def _loses(request: np.ndarray, curves: np.ndarray, duration: float) -> bool:
    cost = 0.0
    for j in range(len(curves)):
        cost += cost_at(curves[j], request[1 + j])
    return duration > 0 and request[0] <= duration * cost


@kernel
def _void_losing(requests: np.ndarray, curves: np.ndarray, durations: np.ndarray) -> None:
    for i in range(len(requests)):
        if _loses(requests[i], curves, durations[i]):
            requests[i, 0] = 0.0


@kernel
def _pay(rows: np.ndarray, accounts: np.ndarray, surpluses: np.ndarray, rewards: np.ndarray, which: np.ndarray) -> None:
    for r in which:
        row, account = rows[r], accounts[r]
        surplus = surpluses[r, np.uint32(row["t"] - 1)]
        rewards[r] = pay(row, account, (row["taken"] * surplus - max(surplus, 0.0)) / account["scale"])


@inline
def pay(row: Record, account: Record, reward: float) -> float:
    """Enter a step's reward in the account, and return it. The last step's is whatever settles the account."""
    if row["t"] == row["n"]:
        reward = (row["profit"] - account["bound"]) / account["scale"] - account["paid"]
    reward = max(reward, _LOWEST)
    account["paid"] = max(account["paid"] + reward, _LOWEST)
    return reward
