"""Depth-first branch and bound on how many requests of each kind to take, for subproblems with few kinds."""

from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import inline, kernel
from secretary_gym.constraints.tables import try_take
from secretary_gym.costs import curves
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.prices import PriceRelaxation
from secretary_gym.optimum.subproblem import Subproblem
from secretary_gym.optimum.symmetry import Kinds

_BATCH = 200_000
"""Nodes times dimensions between two looks at the clock."""
_BATCHES = {30: 200, 50: 2}
"""The batches to spend on up to 2^key combinations of numbers, before HiGHS is the better choice."""
_MAX_CELLS = 1_000_000
"""The most entries in the stack of the constraint's states."""


class _Branching(NamedTuple):
    """The free requests in the order of branching, kind by kind, and the costs."""

    free: np.ndarray
    values: np.ndarray
    sizes: np.ndarray
    next_kind: np.ndarray
    weight_left: np.ndarray
    """The positive weights from each request on, added up. `size_left` does the same for the sizes."""
    size_left: np.ndarray
    curves: np.ndarray
    relaxation: PriceRelaxation


class _Descent(NamedTuple):
    """Level k of each array describes the set after k requests are taken, and `path[k]` is the one to try next."""

    path: np.ndarray
    values: np.ndarray
    profits: np.ndarray
    loads: np.ndarray
    errors: np.ndarray
    states: np.ndarray
    best: np.ndarray
    """Not by level: a mask of the best set found."""


def enumerate_kinds(subproblem: Subproblem, kinds: Kinds, relaxation: PriceRelaxation, incumbent: Incumbent) -> bool:
    """Search a subproblem within a budget of nodes. Returns whether the search was complete."""
    bits = np.log2(kinds.counts + 1).sum()
    batches = max((batches for most, batches in _BATCHES.items() if bits <= most), default=0)
    count = len(subproblem.free)
    state = subproblem.tracker.run(lambda table, state: state)
    if not batches or count * len(state) > _MAX_CELLS:
        return False

    # The kinds that the prices decide most firmly go first, where a wrong number prunes the most.
    firmness = np.bincount(kinds.of, np.abs(relaxation.weights)) / kinds.counts
    ranking = np.argsort(-firmness, kind="stable")
    order = np.concatenate([kinds.members(kind) for kind in ranking])
    next_kind = np.repeat(kinds.counts[ranking].cumsum(), kinds.counts[ranking])
    free, values, sizes = subproblem.free[order], subproblem.values[order], subproblem.sizes[order]
    weight_left = np.maximum(relaxation.weights[order], 0)[::-1].cumsum()[::-1].copy()
    size_left = sizes[::-1].cumsum(axis=0)[::-1].copy()
    tree = _Branching(free, values, sizes, next_kind, weight_left, size_left, subproblem.curves, relaxation)
    root = 0, subproblem.value, subproblem.profit, subproblem.load, subproblem.error, state
    best = np.zeros(count, np.bool_)
    stack = _Descent._make([*(np.repeat([level], count + 1, axis=0) for level in root), best])

    incumbent.offer(subproblem.taken)
    depth = 0
    for _ in range(batches):
        best[:] = False
        depth = subproblem.tracker.run(
            _branch, tree, stack, depth, incumbent.profit, incumbent.target - incumbent.profit
        )
        if best.any():
            incumbent.offer(subproblem.joined(order[best]))
        if depth < 0 or not incumbent.seconds_left():
            break
    return depth < 0


@kernel
def _branch(
    table: np.ndarray, state: np.ndarray, tree: _Branching, stack: _Descent, depth: int, incumbent: float, margin: float
) -> int:
    """Visit some nodes. At each, take the request `path[depth]`, and afterwards skip the rest of its kind.

    Marks in `best` the best set above `incumbent`. Returns the depth to resume at, or -1 at the end.
    """
    path, values, profits, loads, errors, states, best = stack
    count, dims = tree.sizes.shape
    for _ in range(_BATCH // dims):
        i = path[depth]
        if i == count or _bound(tree, i, values[depth], loads[depth]) <= incumbent + margin:
            depth -= 1
            if depth < 0:
                break
            path[depth] = tree.next_kind[path[depth]]
            continue
        child = depth + 1
        values[child] = values[depth] + tree.values[i]
        profits[child] = values[child]
        for d in range(dims):
            loads[child, d], errors[child, d] = curves.add_exactly(loads[depth, d], errors[depth, d], tree.sizes[i, d])
            profits[child] -= curves.cost_at(tree.curves[d], loads[child, d])
        for cell in range(len(state)):
            states[child, cell] = states[depth, cell]
        # Costs are convex, so a request that loses money here does so in every larger set.
        if profits[child] < profits[depth] or not try_take(table, states[child], tree.free[i]):
            path[depth] = tree.next_kind[i]
            continue
        depth = child
        path[depth] = i + 1
        if profits[depth] > incumbent:
            incumbent = profits[depth]
            best[:] = False
            for level in range(depth):
                best[path[level]] = True
    return depth


@inline
def _bound(tree: _Branching, i: int, value: float, loads: np.ndarray) -> float:
    """The Lagrangian bound on a set, over the loads that the requests from i on can reach."""
    prices, sold = tree.relaxation.prices, tree.relaxation.loads
    bound = value + tree.weight_left[i]
    for d, load in enumerate(loads):
        room = min(max(sold[d] - load, 0.0), tree.size_left[i, d])
        bound += prices[d] * room - curves.cost_at(tree.curves[d], min(load + room, max(sold[d], load)))
    return bound
