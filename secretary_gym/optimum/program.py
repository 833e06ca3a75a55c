"""A subproblem as an integer program for HiGHS, tightened with cuts until its bound meets the true profit."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from secretary_gym.constraints.description import Cut, Description
from secretary_gym.costs.curves import CEILING
from secretary_gym.optimum import cuts
from secretary_gym.optimum.highs import FAINTEST, RESOLUTION, Finding, HighsModel
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.prices import PriceRelaxation
from secretary_gym.optimum.subproblem import ROUNDING, Subproblem
from secretary_gym.optimum.symmetry import Kinds, label_rows

_SPAN = 1e4
"""The program's largest gain or loss, in its own units."""
_STEEPEST = 1e7
"""The largest entry of a tangent."""
_SETUP = 2e-9
"""Seconds, per squared request, in which HiGHS may not look at the clock."""
_TANGENTS = 12
_ORACLE_ROUNDS = 20


class SubproblemProgram:
    """Columns: the share taken of each free request, then each dimension's load, then each one's excess.

    The objective charges a cost's tangent at the relaxation's load, and the *excess* is what the cost
    lies above that tangent. So HiGHS sees only what is still in doubt, whatever the units.

    Requests with equal sizes share one integer column that counts them, so HiGHS never branches between
    them. Their own columns stay continuous: over a matroid, whole counts have a best solution in whole requests.
    """

    def __init__(self, subproblem: Subproblem, kinds: Kinds, relaxation: PriceRelaxation, incumbent: Incumbent) -> None:
        self.kinds = kinds
        self.subproblem, self.relaxation, self.incumbent = subproblem, relaxation, incumbent
        self.count, self.dims = subproblem.sizes.shape
        self.costs = subproblem.instance.costs
        self.rates = np.array([cost.slope(x) for cost, x in zip(self.costs, relaxation.loads.tolist(), strict=True)])
        self.weights = subproblem.values - subproblem.sizes @ self.rates
        self.offset = subproblem.value + self.rates @ (relaxation.loads - subproblem.load)
        self.offset -= sum(cost(x) for cost, x in zip(self.costs, relaxation.loads.tolist(), strict=True))
        self.gap = relaxation.bound - incumbent.profit
        self.scale = max(np.abs(self.weights).max(), self.gap) / _SPAN
        self.units = np.where(subproblem.sizes.any(axis=0), subproblem.sizes.max(axis=0), 1.0)
        self.resolution = RESOLUTION * self.scale
        self.steps = [subproblem.step(d) for d in range(self.dims)]
        self.windows = np.array([self._window(d) for d in range(self.dims)])
        self.model = HighsModel()
        self.known: set[bytes] = set()
        self.seen_loads: set[bytes] = set()
        self.binary = False
        """Whether every request's own column is integer."""

    def search(self) -> float:
        """Search the subproblem. Returns a bound on what is left unsearched."""
        incumbent, bound = self.incumbent, math.inf
        if 2 * self.resolution > incumbent.tolerance or _SETUP * self.count**2 > incumbent.seconds_left():
            return bound
        self._build()
        for _ in itertools.count() if incumbent.has_matroid else range(_ORACLE_ROUNDS):
            if not incumbent.seconds_left():
                break
            cutoff = (self.offset - incumbent.target) / self.scale - RESOLUTION / 2
            gap = 0.98 * incumbent.step / self.scale
            finding = self.model.minimise(cutoff, incumbent.seconds_left(), gap, self._absorb)
            if finding.failed:
                break
            self._absorb(finding)
            bound = min(bound, self.offset - finding.bound * self.scale)
            if bound <= incumbent.target + self.resolution:
                return -math.inf
            if finding.solution is not None:
                self._exclude(finding.solution)
        return bound + self.resolution

    def _absorb(self, finding: Finding) -> None:
        """Pass on a solution and a bound from HiGHS."""
        if finding.solution is not None:
            self.incumbent.offer(self.subproblem.joined(self._chosen(finding.solution)))
        self.incumbent.report(self.offset - finding.bound * self.scale + self.resolution)

    def _chosen(self, solution: np.ndarray) -> np.ndarray:
        numbers = np.bincount(self.kinds.of, solution[: self.count])
        return self.kinds.best(np.round(numbers))

    def _build(self) -> None:
        subproblem, model, count, dims = self.subproblem, self.model, self.count, self.dims
        windows = self.windows
        model.add_columns(-self.weights / self.scale, np.ones(count))
        model.add_columns(np.zeros(dims), (windows[:, 1] * (1 + ROUNDING) - subproblem.load) / self.units)
        model.add_columns(np.ones(dims), np.full(dims, math.inf))
        labels = label_rows(subproblem.sizes)
        groups = np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1])
        groups.sort(key=lambda members: members[0])
        counters = np.array([self._counter(members) for members in groups])
        if len(groups) == count or not self.incumbent.has_matroid:
            self._make_binary()
        if 2 * len(np.unique(subproblem.values)) <= count:
            # With few distinct values, most of the relaxation's gap is a fraction of one request.
            self._counter(np.arange(count))
        for d in range(dims):
            shares = subproblem.sizes[:, d] / self.units[d]
            unseen = shares[shares < FAINTEST].sum()  # These only widen the row.
            shares = shares[[members[0] for members in groups]]
            seen = shares >= FAINTEST
            model.add_row([*counters[seen], count + d], np.append(-shares[seen], 1), unseen and unseen + FAINTEST, 0)
            self._tangents(d, np.append(np.linspace(windows[d, 0], windows[d, 1], _TANGENTS), self.relaxation.loads[d]))
        self._refine(subproblem.instance.load(self.incumbent.selected))
        if (constraint := subproblem.instance.constraint) is not None:
            own = constraint._describe(subproblem.tracker, subproblem.taken, subproblem.free)
            self._constrain(own or Description(self._circuits(np.arange(count))))

    def _counter(self, members: np.ndarray) -> int:
        """An integer column that holds how many of some requests are taken."""
        column = members
        if len(members) > 1:
            column = self.model.add_columns(np.zeros(1), np.array([float(len(members))]))
            self.model.add_row(np.append(members, column), np.append(np.ones(len(members)), -1), 0, 0)
        self.model.make_integer(column)
        return int(column[0])

    def _make_binary(self) -> None:
        """Make each request's column 0 or 1, and let each kind be taken only from its highest value down."""
        self.binary = True
        self.model.make_integer(np.arange(self.count))
        for better, worse in itertools.pairwise(self.kinds.order.tolist()):
            if self.kinds.of[better] == self.kinds.of[worse]:
                self.model.add_row([worse, better], [1, -1], 0)

    def _window(self, d: int) -> tuple[float, float]:
        """The loads outside which the supplier loses more than the gap, so that no better set lies there."""
        cost, price, best = self.costs[d], self.relaxation.prices[d], float(self.relaxation.loads[d])
        ends, ceiling = [], float(self.subproblem.curves[d, CEILING])
        for far in float(self.subproblem.load[d]), min(float(self.subproblem.total[d]) * (1 + 1e-12), ceiling):
            near, allowed = best, cost(best) + 1.01 * self.gap + self.incumbent.rounding
            while (excess := cost(far) - price * (far - best) - allowed) > self.gap:
                middle = (near + far) / 2
                if middle in (near, far):
                    far = near if excess == math.inf else far
                    break
                if cost(middle) - price * (middle - best) > allowed:
                    far = middle
                else:
                    near = middle
            ends.append(far)
        return ends[0], ends[1]

    def _refine(self, loads: np.ndarray) -> None:
        """Make the costs exact at a set's loads."""
        for d, load in enumerate(loads):
            self._tangents(d, np.clip([load], *self.windows[d]))

    def _tangents(self, d: int, loads: np.ndarray) -> None:
        """Hold a dimension's excess above the cost's tangents at some loads.

        Where loads come in steps, the secant across a step is valid too, and tighter.
        """
        cost, rate, best, step = self.costs[d], self.rates[d], float(self.relaxation.loads[d]), self.steps[d]
        rises = cost.slope(loads) - rate
        if step > FAINTEST * self.windows[d, 1]:
            lows = self.subproblem.load[d] + np.floor((loads - self.subproblem.load[d]) / step + FAINTEST) * step
            finite = cost(lows + step) < math.inf
            loads = np.where(finite, lows, loads)
            rises[finite] = (cost(lows[finite] + step) - cost(lows[finite])) / step - rate
        heights = cost(loads) - cost(best) - rate * (loads - best)
        for load, rise, height in zip(loads.tolist(), rises.tolist(), heights.tolist(), strict=True):
            slope = rise * self.units[d] / self.scale
            if not abs(slope) < math.inf:
                continue
            if abs(slope) < FAINTEST:
                # A level line will do, under the lowest point that this one has in the window.
                height, slope = height - abs(rise) * np.ptp(self.windows[d]), 0.0
            elif abs(slope) > _STEEPEST:
                # The excess is not negative, so a line stays below it when flattened about its zero.
                load, height, slope = load - height / rise, 0.0, math.copysign(_STEEPEST, slope)
            if slope or height > 0:
                most = slope * (load - self.subproblem.load[d]) / self.units[d] - height / self.scale
                self.model.add_row([self.count + d, self.count + self.dims + d], [slope, -1], most)

    def _constrain(self, description: Description) -> None:
        """Add the constraint's own columns and rows, while there is time to use them."""
        self._limit(description.cuts)
        columns = np.arange(self.count)
        if extra := description.extra_columns:
            columns = np.append(columns, self.model.add_columns(np.zeros(extra), np.ones(extra)))
        for members, coefficients, total in description.equations:
            if not self.incumbent.seconds_left():
                return
            self.model.add_row(columns[list(members)], coefficients, total, total)
        for members in description.packings:
            if not self.incumbent.seconds_left():
                return
            self.model.add_row(columns[list(members)], 1, 1)

    def _exclude(self, solution: np.ndarray) -> None:
        """Cut off a solution that the program rates too highly, and as many like it as possible."""
        subproblem = self.subproblem
        chosen = self._chosen(solution)
        loads = subproblem.instance.load(subproblem.joined(chosen))
        self._refine(loads)
        self._limit(
            cuts.cover(subproblem.sizes[:, d], chosen, cost.ceiling, (subproblem.load[d], subproblem.error[d]))
            for d, cost in enumerate(self.costs)
            if loads[d] > cost.ceiling
        )
        self._limit(self._circuits(chosen))
        if not self.binary and loads.tobytes() in self.seen_loads:
            # Those cuts did not help the last time. Only binary columns let a single set be cut off.
            self._make_binary()
        self.seen_loads.add(loads.tobytes())
        if self.binary:
            self.model.exclude(np.isin(np.arange(self.count), chosen))

    def _circuits(self, chosen: np.ndarray) -> Iterator[Cut]:
        subproblem, incumbent = self.subproblem, self.incumbent
        order = chosen[np.argsort(-self.relaxation.weights[chosen], kind="stable")]
        return cuts.circuits(subproblem.tracker, subproblem.free, order, incumbent.has_matroid, incumbent.seconds_left)

    def _limit(self, found: Iterable[Cut]) -> None:
        for members, most in found:
            if (key := np.append(members, most).tobytes()) not in self.known:
                self.known.add(key)
                self.model.add_row(members, 1, most)
            if not self.incumbent.seconds_left():
                break
