"""The `resolved_regret` reward, for training where the load can stray far from the optimum's. It uses hindsight."""

import math
from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import as_int, inline, kernel, subroutine
from secretary_gym.costs.curves import CEILING, SQUARE, TERMS, cost_at, soft_rise, supply
from secretary_gym.engine.part import Draw, Stage, bind, widened
from secretary_gym.engine.records import Costs, costs_in
from secretary_gym.engine.rewards.regret import pay
from secretary_gym.engine.rewards.whole_regret import WholeRegret
from secretary_gym.engine.state import State
from secretary_gym.relaxations.simplex import LOWER, Basis, solve_duals, start_basis

SUMMARY = np.dtype(
    [
        ("first", "i8"),  # the variable of the first request. Those before it are straight pieces of the costs.
        ("unit", "f8"),  # the value that counts as a gain of 1
        ("optimum", "f8"),  # the value of the best requests still to come, less the cost of the whole load
    ]
)
_GAINS, _BOUNDS, _SIDES = range(3)
_PIECES = 48
_GROWTH = 1.1
"""Each piece of a curved cost ends this much further out than the last."""
_LONGEST = 5000
"""A step takes time in proportion to n."""


class _Tableaux(NamedTuple):
    """Each row's linear programme. Rows differ in their dimensions and variables, so each keeps its tables flat."""

    summaries: np.ndarray
    units: np.ndarray
    matrices: np.ndarray
    variables: np.ndarray
    columns: np.ndarray
    inverses: np.ndarray
    scratch: np.ndarray
    """Scratch for `solve_duals`, as are the next two."""
    target: np.ndarray
    duals: np.ndarray


class ResolvedRegret(WholeRegret):
    """What each decision loses of the fractional optimum, which is solved again from the load that it leaves.

    Room that can no longer be filled is thus charged at once. With a history, every period weighs the same: one that
    loses a share s of its optimum has the return −s·m, where m is the history's mean number of requests.
    With stays, a constraint or over 5,000 requests, and on the classic problem, the steps are those of `whole_regret`.
    """

    def __init__(self, state: State) -> None:
        super().__init__(state)
        count, dims = len(self.rewards), state.shape.dims
        self.summaries = np.zeros(count, SUMMARY)
        self.units = np.zeros((count, dims))
        self.columns = np.zeros((count, dims), np.int64)
        self.inverses = np.zeros((count, dims * dims))
        self.matrices = np.zeros((count, 0))
        self.variables = np.zeros((count, 3, 0))

    @property
    def _resolves(self) -> bool:
        shape, longest = self.state.shape, self.state.arrivals.order.shape[1]
        return not (shape.stays or shape.ranks_only or self.state.independence.constrained or longest > _LONGEST)

    def start(self, draw: Draw) -> None:
        super().start(draw)
        if estimate := self.state.estimate:
            usual = [history.mean_count for history in estimate.histories[draw.at]]
            self.accounts["scale"][draw.at] *= self.state.arrivals.rows["n"][draw.at] / usual
        if self._resolves:
            _, n, dims = draw.batch.sizes.shape
            self.variables = widened(self.variables, _PIECES * dims + n, axis=2)
            self.matrices = widened(self.matrices, dims * (_PIECES * dims + n))
            bind(_start, *self._arguments())(draw.which)

    def on_decision(self) -> list[Stage]:
        if not self._resolves:
            return super().on_decision()
        return [bind(_resolve, *self._arguments(), self.accounts, self.rewards)]

    def _arguments(self) -> tuple[np.ndarray, np.ndarray, Costs, _Tableaux]:
        own = self.summaries, self.units, self.matrices, self.variables, self.columns, self.inverses
        scratch = np.empty(4 * self.variables.shape[2]), *np.empty((2, self.units.shape[1]))
        return self.state.arrivals.rows, self.state.arrivals.requests, costs_in(self.state), _Tableaux(*own, *scratch)


@kernel
def _start(rows: np.ndarray, requests: np.ndarray, costs: Costs, programmes: _Tableaux, which: np.ndarray) -> None:
    for r in which:
        n, summary, width = rows[r]["n"], programmes.summaries[r], costs.widths[r]
        dims, curves = costs.dims[r, :width], costs.curves[r, :width]
        first = summary["first"] = width * (_PIECES if _is_curved(curves) else 1)
        matrix, gains, bounds, basis = _programme_at(programmes, r, width, first + n)
        summary["unit"] = _set_up(requests[r, :n], curves, programmes.units[r], matrix, gains, bounds)
        start_basis(basis)
        _drop_losing(requests[r, :n], dims, curves, bounds[first:])
        _solve(programmes, r, dims, first + n)


@kernel
def _resolve(
    rows: np.ndarray,
    requests: np.ndarray,
    costs: Costs,
    programmes: _Tableaux,
    accounts: np.ndarray,
    rewards: np.ndarray,
    which: np.ndarray,
) -> None:
    for r in which:
        row, summary, dims = rows[r], programmes.summaries[r], costs.dims[r, : costs.widths[r]]
        t, n, first, before = as_int(row["t"]), row["n"], summary["first"], summary["optimum"]
        bounds, sides = programmes.variables[r, _BOUNDS], programmes.variables[r, _SIDES]
        bounds[first + t - 1] = 0.0
        if row["taken"]:
            _drop_losing(requests[r, t:n], dims, costs.curves[r], bounds[first + t :])
        if row["taken"] or sides[first + t - 1] != LOWER:  # Nothing changes if the optimum did not want it either.
            _solve(programmes, r, dims, first + n)
        reward = (row["taken"] * requests[r, t - 1, 0] + summary["optimum"] - before) / accounts[r]["scale"]
        rewards[r] = pay(row, accounts[r], reward if abs(reward) < math.inf else 0.0)


@inline
def _programme_at(
    programmes: _Tableaux, r: int, width: int, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, Basis]:
    """A row's matrix, gains, bounds and basis, for `count` variables."""
    variables = programmes.variables[r]
    matrix = programmes.matrices[r, : width * count].reshape(width, count)
    inverse = programmes.inverses[r, : width * width].reshape(width, width)
    basis = Basis(programmes.columns[r, :width], inverse, variables[_SIDES, :count])
    return matrix, variables[_GAINS, :count], variables[_BOUNDS, :count], basis


@inline
def _solve(programmes: _Tableaux, r: int, dims: np.ndarray, count: int) -> None:
    """Find a row's optimum from its load, as the value of the dual."""
    width, summary = len(dims), programmes.summaries[r]
    matrix, gains, bounds, basis = _programme_at(programmes, r, width, count)
    target, duals = programmes.target[:width], programmes.duals[:width]
    for j in range(width):
        target[j] = -dims[j]["load"] / programmes.units[r, j]
    scratch = programmes.scratch[: 4 * count].reshape(4, count)
    solve_duals(matrix, gains, bounds, target, basis, scratch, duals)
    reduced_gains, bound = scratch[0], 0.0
    for k in range(count):
        bound += bounds[k] * max(reduced_gains[k], 0.0)
    for j in range(width):
        bound += duals[j] * target[j]
    summary["optimum"] = summary["unit"] * bound


@inline
def _is_curved(curves: np.ndarray) -> bool:
    curved = False
    for j in range(len(curves)):
        curved |= curves[j, SQUARE] + curves[j, TERMS] > 0
    return curved


@subroutine
def _set_up(
    requests: np.ndarray,
    curves: np.ndarray,
    units: np.ndarray,
    matrix: np.ndarray,
    gains: np.ndarray,
    bounds: np.ndarray,
) -> float:
    """Fill in the programme, in units of the mean sizes and of the mean value. Gives that value."""
    (dims, count), n = matrix.shape, len(requests)
    first, unit = count - n, 1e-300
    for i in range(n):
        unit += requests[i, 0] / n
    for i in range(n):
        gains[first + i], bounds[first + i] = requests[i, 0] / unit, 1.0
    for j in range(dims):
        total = densest = 0.0
        for i in range(n):
            total += requests[i, 1 + j]
            if requests[i, 1 + j]:
                densest = max(densest, requests[i, 0] / requests[i, 1 + j])
        units[j] = total / n if total else 1.0
        for k in range(count):
            matrix[j, k] = requests[k - first, 1 + j] / units[j] if k >= first else -1.0 * (k % dims == j)
        pieces = first // dims
        start, top = 0.0, min(2 * supply(curves[j], densest, 0.0, total, 40) + units[j], curves[j, CEILING])
        for piece in range(pieces):
            end = top / _GROWTH ** (pieces - 1 - piece)
            slope = soft_rise(curves[j], start, end - start) / (end - start) * units[j] / unit
            usable = slope < 1e9
            gains[piece * dims + j] = -slope if usable else 0.0
            bounds[piece * dims + j] = (end - start) / units[j] if usable else 0.0
            start = end
    return unit


@inline
def _drop_losing(requests: np.ndarray, dims: np.ndarray, curves: np.ndarray, bounds: np.ndarray) -> None:
    """Leave out the requests that, taken whole, no longer fit or pay."""
    for i in range(len(requests)):
        if bounds[i]:
            rise = 0.0
            for j in range(len(dims)):
                if requests[i, 1 + j]:
                    rise += cost_at(curves[j], dims[j]["load"] + requests[i, 1 + j]) - dims[j]["cost"]
            bounds[i] = requests[i, 0] > rise
