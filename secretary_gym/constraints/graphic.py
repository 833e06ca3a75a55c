"""The graphic matroid.

body    the two ends of each edge [2n]
state   a union-find forest [m]
rivals  the undecided edges that leave each component [m], where its ring of edge ends is entered [m],
        the next end in the ring [2n], and whether each edge is still counted [n]
"""

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.checks import InputError, wholes
from secretary_gym.common.jit import as_int, inline
from secretary_gym.constraints.base import Constraint, built_in, labels_of
from secretary_gym.constraints.tables import BODY, COUNT, NEEDS, PARTS, ROOM, WANTED, Contest, Kernels, pack


@inline
def roots_of(table: np.ndarray, state: np.ndarray, request: int) -> tuple[int, int]:
    return _root(state, table[BODY + 2 * request]), _root(state, table[BODY + 2 * request + 1])


@inline
def _root(state: np.ndarray, vertex: int) -> int:
    # A positive entry is 1 + the parent. A root holds minus the number of vertices below it.
    at = as_int(vertex)
    while state[at] > 0:
        at = state[at] - 1
    return at


def _fits(table: np.ndarray, state: np.ndarray, request: int) -> bool:
    a, b = roots_of(table, state, request)
    return a != b


def _take(table: np.ndarray, state: np.ndarray, request: int) -> None:
    a, b = roots_of(table, state, request)
    if state[a] > state[b]:
        a, b = b, a
    state[a] += state[b] - 1
    state[b] = a + 1


@inline
def _splice(rivals: np.ndarray, entry: int, end: int) -> None:
    """Join the ring through `end` to a component's ring."""
    other = as_int(rivals[entry])
    if other:
        rivals[end], rivals[other] = rivals[other], rivals[end]
    rivals[entry] = end


def _join(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, amount: float) -> None:
    a, b = roots_of(table, state, request)
    rivals[a] += amount
    rivals[b] += amount
    ends = 2 * table[PARTS]
    rivals[ends + 2 * table[COUNT] + request] = amount > 0
    if amount > 0:
        for end, vertex in ((ends + 2 * request, a), (ends + 2 * request + 1, b)):
            rivals[end] = end
            _splice(rivals, table[PARTS] + vertex, end)


def _before_taking(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int) -> float:
    """Merge the ends' components, and count the edges between them. Walking the smaller takes O(n log n) in all."""
    large, small = roots_of(table, state, request)
    if state[large] > state[small]:
        large, small = small, large
    ends, between = 2 * table[PARTS], 0.0
    first = end = as_int(rivals[table[PARTS] + small])
    while True:
        edge = (end - ends) // 2
        if rivals[ends + 2 * table[COUNT] + edge]:
            a, b = roots_of(table, state, edge)
            between += a + b == large + small
        end = as_int(rivals[end])
        if end == first:
            break
    _splice(rivals, table[PARTS] + large, first)
    rivals[large] += rivals[small] - 2 * between
    return between


def _contest(
    table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, room: float, total: float
) -> Contest:
    """Near is the less contested end of the edge, and wide the other."""
    a, b = roots_of(table, state, request)
    first, second = max(rivals[a] - 1, 0.0), max(rivals[b] - 1, 0.0)
    return 1.0, min(first, second), 1.0, max(first, second)


def _show_parts(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, out: np.ndarray) -> None:
    """An edge needs its ends, and half needs what is joined to them. A vertex has room for those not joined to it."""
    a, b = roots_of(table, state, request)
    for vertex in range(table[PARTS]):
        root = _root(state, vertex)
        out[vertex, NEEDS] = 0.5 * ((root == a) | (root == b))
        out[vertex, ROOM], out[vertex, WANTED] = table[PARTS] - 1 + state[root], rivals[root]
    out[table[BODY + 2 * request], NEEDS] = out[table[BODY + 2 * request + 1], NEEDS] = 1.0


@built_in("graphic", Kernels(_fits, _take, _join, _before_taking, _contest, _show_parts))
class Graphic(Constraint):
    """Request i is the edge `edges[i]`, a pair of vertex numbers. The accepted edges hold no cycle."""

    _fields = ("edges",)

    def __init__(self, edges: ArrayLike) -> None:
        self.edges = wholes("edges", edges)
        if self.edges.ndim != 2 or self.edges.shape[1] != 2:
            raise InputError("edges must be a list with one pair of vertex numbers for each request")
        self._count = len(self.edges)

    def _table(self, n: int) -> np.ndarray:
        vertices, ends = np.unique(self.edges.ravel(), return_inverse=True)
        return graphic_table(ends.reshape(n, 2), len(vertices))

    @classmethod
    def _from_table(cls, n: int, parts: int, body: np.ndarray) -> "Graphic":
        return cls(body[: 2 * n].reshape(n, 2))

    def _roles(self, table: np.ndarray, requests: np.ndarray) -> np.ndarray:
        return labels_of(frozenset(ends) for ends in self.edges[requests].tolist())


def graphic_table(edges: np.ndarray, vertices: int) -> np.ndarray:
    """A table for each row of `edges` (..., n, 2), whose ends are numbered below `vertices`."""
    n = edges.shape[-2]
    ends = edges.reshape(*edges.shape[:-2], 2 * n)
    rivals, max_rank = 2 * vertices + 3 * n, max(vertices - 1, 0)
    return pack(Graphic._kind, n, vertices, ends, state=vertices, rivals=rivals, max_rank=max_rank, exact_rivals=True)
