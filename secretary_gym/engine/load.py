"""The load of the accepted requests, its cost, and the profit."""

import math

import numpy as np

from secretary_gym.common.jit import inline, kernel, pick, prefetch
from secretary_gym.costs import Cost, curves_of
from secretary_gym.costs.curves import add_exactly, cost_at
from secretary_gym.engine.arrivals import Arrivals
from secretary_gym.engine.part import Draw, Part, Shared, Stage, bind
from secretary_gym.ledger.batch import LedgerBatch
from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.workloads.base import CostMenu

_ROWS_AHEAD = 6


class Load(Part):
    """Prices each request at the ledger's load, and adds it to the ledger if it is accepted.

    Attributes:
        gains: what the last decision added to each row's profit.
    """

    def __init__(self, arrivals: Arrivals, ledger: LedgerBatch) -> None:
        count = len(arrivals.rows)
        self.arrivals, self.ledger = arrivals, ledger
        self.gains = np.zeros(count)
        self._costs = np.empty(count, object)
        self._row_in_draw = np.zeros(count, np.int64)
        self._latest: tuple[tuple[Cost, ...], np.ndarray] | None = None

    def start(self, draw: Draw) -> None:
        at, costs = draw.at, draw.batch.costs
        if isinstance(costs, CostMenu):
            curves = costs.curves[costs.choices]
            self._row_in_draw[at] = np.arange(len(draw.which))
        else:
            curves = self._curves_of(costs)
        self.ledger.empty(draw.which, at, curves, stays=draw.batch.values.shape[1])
        self._costs[at] = Shared(costs)

    def keeps_costs(self, draw: Draw) -> bool:
        """Whether each of these rows already has the very costs of its new episode."""
        held = set(self._costs[draw.at].tolist())
        return all(shared is not None and shared.value is draw.batch.costs for shared in held)

    def _curves_of(self, costs: tuple[Cost, ...]) -> np.ndarray:
        """Where lengths vary, some episode starts at almost every step, and mostly with the last one's costs."""
        if self._latest is None or self._latest[0] is not costs:
            self._latest = costs, curves_of(costs)
        return self._latest[1]

    def on_arrival(self) -> list[Stage]:
        quote = _quote_one if self.ledger.dims.shape[1] == 1 else _quote_several
        return [bind(quote, self.arrivals.rows, self.arrivals.requests, self.ledger.dims, self.ledger.curves)]

    def on_decision(self) -> list[Stage]:
        settle = _settle_one if self.ledger.dims.shape[1] == 1 else _settle_several
        return [bind(settle, self.arrivals.rows, self.ledger.dims, self.gains)]

    def costs(self, row: int) -> tuple[Cost, ...]:
        costs = self._costs[row].value
        return costs.of_row(self._row_in_draw[row]) if isinstance(costs, CostMenu) else costs

    def view(self, row: int) -> LedgerView:
        return LedgerView(self.ledger, row, self.costs(row))

    def rows_by_costs(self) -> list[list[int]]:
        """The rows in groups that have the same costs, and also the same n and kind of constraint."""
        groups: dict[tuple[int, int], list[int]] = {}
        for row, costs in enumerate(self._costs):
            choice = row if isinstance(costs.value, CostMenu) else 0
            groups.setdefault((id(costs), choice), []).append(row)
        return list(groups.values())


@inline
def _quote(
    rows: np.ndarray, requests: np.ndarray, dims: np.ndarray, curves: np.ndarray, which: np.ndarray, width: int
) -> None:
    for r in which:
        row = rows[r]
        t = row["t"]
        if t == row["n"]:
            continue
        if width > 1:  # Wide requests outgrow the processor's cache, and rows lie too far apart for it to guess.
            ahead = min(r + _ROWS_AHEAD, len(rows) - 1)
            first = rows[ahead]["t"] * (1 + width)
            prefetch(requests[ahead], first)
            prefetch(requests[ahead], first + width)
        marginal = 0.0
        for j in range(width):
            dim = dims[r, j]
            dim["size"] = size = requests[r, t, 1 + j]
            load, dim["next_error"] = add_exactly(dim["load"], dim["error"], size)
            dim["next_load"] = load
            dim["next_cost"] = cost = cost_at(curves[r, j], load)
            marginal += cost - dim["cost"]
        row["value"] = requests[r, t, 0]
        row["marginal"] = marginal
        row["feasible"] = (not row["dependent"]) & (marginal < math.inf)


@inline
def _settle(rows: np.ndarray, dims: np.ndarray, gains: np.ndarray, which: np.ndarray, width: int) -> None:
    for r in which:
        row = rows[r]
        taken = row["taken"]
        gains[r] = gain = pick(taken, row["value"] - row["marginal"], 0.0)
        row["profit"] += gain
        for j in range(width):
            dim = dims[r, j]
            dim["load"] = pick(taken, dim["next_load"], dim["load"])
            dim["error"] = pick(taken, dim["next_error"], dim["error"])
            dim["cost"] = pick(taken, dim["next_cost"], dim["cost"])


# A constant width spares the kernels for one cost their inner loop.


@kernel
def _quote_one(rows: np.ndarray, requests: np.ndarray, dims: np.ndarray, curves: np.ndarray, which: np.ndarray) -> None:
    _quote(rows, requests, dims, curves, which, 1)


@kernel
def _quote_several(
    rows: np.ndarray, requests: np.ndarray, dims: np.ndarray, curves: np.ndarray, which: np.ndarray
) -> None:
    _quote(rows, requests, dims, curves, which, dims.shape[1])


@kernel
def _settle_one(rows: np.ndarray, dims: np.ndarray, gains: np.ndarray, which: np.ndarray) -> None:
    _settle(rows, dims, gains, which, 1)


@kernel
def _settle_several(rows: np.ndarray, dims: np.ndarray, gains: np.ndarray, which: np.ndarray) -> None:
    _settle(rows, dims, gains, which, dims.shape[1])
