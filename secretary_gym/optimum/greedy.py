"""Good sets, quickly: greedy by price, then local search."""

import numpy as np

from secretary_gym.common.jit import allocating
from secretary_gym.constraints import Oracle
from secretary_gym.constraints.tables import try_take
from secretary_gym.costs import curves
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.prices import PriceRelaxation
from secretary_gym.optimum.subproblem import FreeRequests, Subproblem

_WORK = 500_000
"""Sizes that one local search may read."""
_ORACLE_WORK = 20_000


def offer_greedy(subproblem: Subproblem, relaxation: PriceRelaxation, incumbent: Incumbent, local_search: bool) -> None:
    """Offer the greedy sets by value per price and by one other order. `local_search` improves them."""
    constraint = subproblem.instance.constraint
    work = _ORACLE_WORK if isinstance(constraint, Oracle) else _WORK
    for key in (
        (subproblem.sizes @ relaxation.prices) / subproblem.values,
        -relaxation.weights if constraint else -subproblem.gains,
    ):
        tries = work // subproblem.sizes.size if local_search and incumbent.seconds_left() else 0
        chosen = subproblem.tracker.run(_search, subproblem.arrays, np.argsort(key, kind="stable"), tries)
        incumbent.offer(subproblem.joined(chosen))


@allocating
def _search(table: np.ndarray, state: np.ndarray, requests: FreeRequests, order: np.ndarray, tries: int) -> np.ndarray:
    """Add each request that fits and pays. Then force one in or out and refill, for as long as it gains."""
    free, values, sizes, costs, base, base_error, _ = requests
    count, dims = sizes.shape
    best, most, stale = np.zeros(count, np.bool_), -np.inf, 0
    for attempt in range(tries + 1):
        moved = order[attempt % count] if attempt else -1
        held, load, error = state.copy(), base.copy(), base_error.copy()
        chosen, value, paid = np.zeros(count, np.bool_), 0.0, 0.0
        for d in range(dims):
            paid += curves.cost_at(costs[d], load[d])
        # The forced request goes first, then the members of the best set, then the others.
        for turn in range(-1 if attempt and not best[moved] else 0, 2 * count):
            i = moved if turn < 0 else order[turn % count]
            if turn >= 0 and (i == moved or best[i] != (turn < count)):
                continue
            cost = 0.0
            for d in range(dims):
                cost += curves.cost_at(costs[d], curves.add_exactly(load[d], error[d], sizes[i, d])[0])
            if values[i] > cost - paid and try_take(table, held, free[i]):
                chosen[i], value, paid = True, value + values[i], cost
                for d in range(dims):
                    load[d], error[d] = curves.add_exactly(load[d], error[d], sizes[i, d])
        stale += 1
        if value - paid > most:
            best, most, stale = chosen, value - paid, 0
        if stale >= count:
            break
    return best
