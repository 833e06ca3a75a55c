"""Dynamic programming for one cost and no constraint.

Start from the densest requests that pay, and work outwards from there, adding the next one down or
removing the next one up. The table keeps only the loads that no lighter, richer set beats and whose
bound is still above the best profit, so its length does not depend on the unit of size.
"""

import math

import numpy as np

from secretary_gym.common.jit import allocating
from secretary_gym.costs import curves
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.subproblem import MAX_PRICE, ROUNDING, Subproblem

MAX_STATES = 1_000_000
MAX_LINKS = 40_000_000
_GRACE = 100_000
"""States to visit whatever the clock says."""
# A state's load with its rounding error, its value over that of the start, and its last change.
_LOAD, _ERROR, _VALUE, _LINK = range(4)
_Change = tuple[float, float, float, float]
"""The change in load and in value, and from then on the most that a unit added brings and the least that one removed
loses. A named tuple would slow each stage."""


class _Frontier:
    """The requests by falling density. The first `split` make the start, and changes work outwards from there."""

    def __init__(self, subproblem: Subproblem) -> None:
        with np.errstate(divide="ignore", over="ignore"):
            densities = subproblem.values / subproblem.sizes[:, 0]
        self.order = order = np.argsort(-densities, kind="stable")
        self.values, self.sizes, self.densities = subproblem.values[order], subproblem.sizes[order, 0], densities[order]
        slopes = subproblem.instance.costs[0].slope(self.sizes.cumsum())
        self.split = split = int(np.count_nonzero(slopes <= self.densities))
        self.up, self.down = split - 1, split
        start = self.sizes[:split].tolist()
        load = math.fsum(start)
        self.start = np.array([[load, math.fsum([*start, -load]), 0.0, -1.0]])
        # The Lagrangian bound on all sets, and on those that change each request.
        price = min(float(self.densities[split]), MAX_PRICE) if split < len(order) else 0.0
        sold = curves.best_load(subproblem.curves[0], price, subproblem.total[0])
        self.bound = price * (sold - load) - curves.cost_of(subproblem.curves[0], sold)
        self.reach = (self.bound - np.abs(self.values - price * self.sizes)).tolist()

    def advance(self, goal: float, prefer_adding: bool) -> tuple[int, _Change] | None:
        """The next request whose change could lead above `goal`, if there is one."""
        up, down, count = self.up, self.down, len(self.order)
        while up >= 0 and self.reach[up] <= goal:
            up -= 1
        while down < count and self.reach[down] <= goal:
            down += 1
        if down < count and (prefer_adding or up < 0):
            i, sign, down = down, 1.0, down + 1
        elif up >= 0:
            i, sign, up = up, -1.0, up - 1
        else:
            return None
        self.up, self.down = up, down
        adding = self.densities.item(down) if down < count else 0.0
        removing = self.densities.item(up) if up >= 0 else math.inf
        return i, (sign * self.sizes.item(i), sign * self.values.item(i), adding, removing)


def search_table(subproblem: Subproblem, incumbent: Incumbent) -> float:
    """Search a subproblem with nothing taken, until the time or the table runs out. Returns a bound."""
    frontier = _Frontier(subproblem)
    curve, total = subproblem.curves[0], float(subproblem.total[0])
    chosen = np.arange(len(frontier.order)) < frontier.split
    origin = math.fsum(frontier.values[chosen].tolist())
    incumbent.offer(subproblem.joined(frontier.order[chosen]))
    rounding = max(incumbent.rounding, ROUNDING * float(frontier.values.max()))

    # A stage has a request, a first link, and each link's parent. A link adds that change to its parent's.
    stages: list[tuple[int, int, np.ndarray]] = []
    states, bound, best = frontier.start, frontier.bound, incumbent.profit - origin
    winner, links, work = -1, 0, 0
    try:
        while len(states):
            step = frontier.advance(best + rounding, prefer_adding=len(stages) % 2 == 0)
            if step is None:
                return origin + best
            work += len(states) + 100
            if len(states) > MAX_STATES or links > MAX_LINKS or (work > _GRACE and not incumbent.seconds_left()):
                break
            request, change = step
            states, parents, best, link, bound = _stage(states, change, curve, total, links, best, rounding)
            stages.append((request, links, parents))
            winner, links = max(winner, link), links + len(parents)
            incumbent.report(origin + max(bound, best))
    finally:
        # The best set is traced back after an interrupt too.
        for request, first, parents in reversed(stages):
            if winner >= first:
                chosen[request] ^= True
                winner = int(parents[winner - first])
        incumbent.offer(subproblem.joined(frontier.order[chosen]))
    return origin + max(bound, best)


@allocating
def _stage(
    states: np.ndarray, change: _Change, curve: np.ndarray, total: float, first: int, best: float, rounding: float
) -> tuple[np.ndarray, np.ndarray, float, int, float]:
    """Merge the states, in order of load, with their changed copies. New links are numbered from `first`.

    Returns the states kept, the parents of the new links, the best profit, its link if new or else -1, and the bound.
    """
    size, value, adding, removing = change
    count, winner = len(states), -1
    merged, links = np.empty((2 * count, 4)), np.empty(count, np.int32)
    least = curves.supply(curve, adding, 0.0, total, 2100) if adding > 0 else 0.0
    most = curves.supply(curve, removing, 0.0, total, 2100) if removing < math.inf else math.inf
    old = new = kept = born = 0
    richest = highest = -math.inf
    while old < count or new < count:
        load = error = worth = link = math.inf
        if new < count:
            load, error = curves.add_exactly(states[new, _LOAD], states[new, _ERROR], size)
            worth, link = states[new, _VALUE] + value, states[new, _LINK]
        fresh = old == count or (load, error, -worth) < (states[old, _LOAD], states[old, _ERROR], -states[old, _VALUE])
        if fresh:
            new += 1
        else:
            load, error = states[old, _LOAD], states[old, _ERROR]
            worth, link = states[old, _VALUE], states[old, _LINK]
            old += 1
        if worth <= richest:
            continue
        richest = worth
        bound = profit = worth - curves.cost_at(curve, max(load, 0.0))
        if load < least:
            bound = worth + adding * (least - load) - curves.cost_at(curve, least)
        elif load > most:
            bound = worth - removing * (load - most) - curves.cost_at(curve, most)
        wins, lives = fresh and profit > best, bound > max(best, profit) + rounding
        if fresh and (wins or lives):
            links[born], link = link, first + born
            born += 1
        if wins:
            best, winner = profit, int(link)
        if lives:
            merged[kept, _LOAD], merged[kept, _ERROR] = load, error
            merged[kept, _VALUE], merged[kept, _LINK] = worth, link
            kept, highest = kept + 1, max(highest, bound)
    return merged[:kept], links[:born].copy(), best, winner, highest
