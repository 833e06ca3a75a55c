"""The ledger of one episode: the view that policies read, and the ledger that its owner writes."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.arrays import widened
from secretary_gym.common.checks import InputError
from secretary_gym.common.jit import kernel
from secretary_gym.costs import Cost, curves_of
from secretary_gym.costs.curves import add_exactly, cost_at, soft_rise
from secretary_gym.ledger.batch import LedgerBatch
from secretary_gym.ledger.steps import (
    LOAD,
    ROUNDING,
    TIME,
    change_stay,
    drop_past,
    rise_for_stay,
    segment_at,
    segment_count,
)
from secretary_gym.problem.stays import LoadProfile


class LedgerView:
    """What is held at present. It follows its ledger, and cannot change it.

    Attributes:
        costs: one for each dimension.
        has_stays: whether sizes are held only for a time.
    """

    def __init__(self, batch: LedgerBatch, row: int, costs: tuple[Cost, ...]) -> None:
        self._batch, self._row = batch, row
        self.costs, self.has_stays = costs, batch.has_stays

    @property
    def load(self) -> np.ndarray:
        """The load in each dimension. With stays, that of the present moment."""
        if self.has_stays:
            return self.steps[0, LOAD : LOAD + len(self.costs)].copy()
        return self._batch.dims["load"][self._row, : len(self.costs)].copy()

    @property
    def steps(self) -> np.ndarray:
        """With stays, the load from the present on, as `ledger.steps` describes it for kernels."""
        steps = self._batch.steps[self._row]
        steps.flags.writeable = False
        return steps

    def load_profile(self) -> LoadProfile:
        """With stays, the load from the present on."""
        if not self.has_stays:
            raise InputError("a load over time needs stays, and these requests have none")
        steps = self.steps[: _segment_count(self.steps)]
        return LoadProfile(steps[:, TIME].copy(), steps[:-1, LOAD : LOAD + len(self.costs)].copy())

    def quote(self, sizes: ArrayLike, start: float | None = None, end: float | None = None) -> float:
        """What these sizes would add to the cost, which is infinite if they do not fit. The past costs nothing."""
        sizes, curves = self._checked(sizes), self._batch.curves[self._row, : len(self.costs)]
        if self.has_stays:
            return _rise_for_stay(self.steps, curves, sizes, *self._from_now(start, end))
        return _quote(self._batch.dims[self._row], curves, sizes)

    def _checked(self, sizes: ArrayLike) -> np.ndarray:
        checked = np.array(sizes, np.float64, ndmin=1)
        if checked.shape != (len(self.costs),):
            raise InputError(f"the request has {checked.size} size(s) for {len(self.costs)} cost(s)")
        return checked

    def _from_now(self, start: float | None, end: float | None) -> tuple[float, float]:
        """The part of a stay that is not over."""
        if start is None or end is None or not -math.inf < start <= end < math.inf:
            raise InputError(f"with stays, sizes are held from a start to an end, and not from {start} to {end}")
        now = self._batch.steps.item(self._row, 0, TIME)
        return max(float(start), now), max(float(end), now)


class Ledger(LedgerView):
    """Holds sizes, and releases them. It does not ask whether they fit: `quote` tells."""

    @classmethod
    def empty(cls, costs: tuple[Cost, ...], has_stays: bool = False) -> Self:
        """A ledger of its own."""
        batch = LedgerBatch(1, len(costs), has_stays)
        batch.empty(np.zeros(1, np.uint32), slice(1), curves_of(costs), stays=16)
        return cls(batch, 0, costs)

    def view(self) -> LedgerView:
        return LedgerView(self._batch, self._row, self.costs)

    def advance(self, now: float) -> None:
        """With stays, forget all that lies before this moment."""
        _drop_past(self._batch.steps[self._row], self._from_now(now, now)[0])

    def hold(self, sizes: ArrayLike, start: float | None = None, end: float | None = None) -> float:
        """Returns the rise in cost, capacities aside."""
        return self._add(self._checked(sizes), 1.0, start, end)

    def release(self, sizes: ArrayLike, start: float | None = None, end: float | None = None) -> float:
        """Give up sizes that were held, over all of their stay or over a part of it. Returns the fall in cost."""
        sizes = self._checked(sizes)
        held = _least(self.steps, len(sizes), *self._from_now(start, end)) if self.has_stays else self.load
        if (sizes > held * (1 + 2.0**-50)).any():
            raise InputError(f"cannot release {sizes.tolist()}, as only {held.tolist()} is held")
        return -self._add(sizes, -1.0, start, end)

    def copy_from(self, other: LedgerView, start: float = -math.inf, end: float = math.inf) -> None:
        """Hold what another ledger with the same costs does. With stays, that need be true only from start to end."""
        dims = len(self.costs)
        if not self.has_stays:
            self._batch.dims[self._row, :dims] = other._batch.dims[other._row, :dims]
            return
        first, stop = _span(other.steps, start, end)
        self._make_room(stop - first + 3)
        steps = self._batch.steps[self._row]
        steps[: stop - first] = other.steps[first:stop]
        steps[stop - first] = 0.0
        steps[0, TIME], steps[stop - first, TIME] = other.steps[0, TIME], math.inf

    def _add(self, sizes: np.ndarray, sign: float, start: float | None, end: float | None) -> float:
        curves = self._batch.curves[self._row]
        if not self.has_stays:
            return _add(self._batch.dims[self._row], curves, sign * sizes)
        self._make_room(_segment_count(self.steps) + 5)  # For this stay, and for one that an engine may add.
        return _change_stay(self._batch.steps[self._row], curves, sizes, sign, *self._from_now(start, end))

    def _make_room(self, slots: int) -> None:
        if slots > self._batch.steps.shape[1]:
            self._batch.steps = widened(self._batch.steps, 2 * slots)


# These are compiled into other kernels, and here for Python to call.
_segment_count = kernel(segment_count)
_drop_past = kernel(drop_past)
_rise_for_stay = kernel(rise_for_stay)
_change_stay = kernel(change_stay)


@kernel
def _span(steps: np.ndarray, start: float, end: float) -> tuple[int, int]:
    """The segments from the one that holds `start` to the one that holds `end`."""
    first = stop = segment_at(steps, start)
    while steps[stop, TIME] <= end and steps[stop, TIME] < math.inf:
        stop += 1
    return first, max(stop, first + 1)


@kernel
def _quote(dims: np.ndarray, curves: np.ndarray, sizes: np.ndarray) -> float:
    rise = 0.0
    for j in range(len(sizes)):
        rise += cost_at(curves[j], add_exactly(dims[j]["load"], dims[j]["error"], sizes[j])[0]) - dims[j]["cost"]
    return rise


@kernel
def _add(dims: np.ndarray, curves: np.ndarray, sizes: np.ndarray) -> float:
    rise = 0.0
    for j in range(len(sizes)):
        dim, before = dims[j], dims[j]["load"]
        dim["load"], dim["error"] = add_exactly(dim["load"], dim["error"], sizes[j])
        if dim["load"] < -sizes[j] * ROUNDING:
            dim["load"] = dim["error"] = 0.0
        dim["cost"] = cost_at(curves[j], dim["load"])
        rise += math.copysign(soft_rise(curves[j], min(before, dim["load"]), abs(sizes[j])), sizes[j])
    return rise


def _least(steps: np.ndarray, dims: int, start: float, end: float) -> np.ndarray:
    """The lowest load in each dimension during a stay."""
    times = steps[: _segment_count(steps), TIME]
    first, stop = times.searchsorted(start, "right") - 1, times.searchsorted(end) if start < end else 0
    return steps[first:stop, LOAD : LOAD + dims].min(axis=0, initial=math.inf)
