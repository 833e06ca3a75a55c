"""Incremental independence tests.

A constraint is an int32 *table*: a header, then a body that its kind lays out. The set held so far is an
int32 *state* that starts as zeros. The header has:

    KIND          the kind's number, or FREE for no constraint
    COUNT         n, the number of requests
    PARTS         m, the number of sets, vertices or slots
    STATE         the length of the state
    RIVALS        the length of the rival counts
    MAX_RANK      an upper bound on the size of an independent set
    EXACT_RIVALS  1 if a request leaves the rival counts as soon as it is shut out, and 0 if only on arrival
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from secretary_gym.common.jit import by_kind, inline, kernel

KIND, COUNT, PARTS, STATE, RIVALS, MAX_RANK, EXACT_RIVALS, BODY = range(8)
FREE = 0

Contest = tuple[float, float, float, float]
NEEDS, ROOM, WANTED = range(3)
"""The columns that `rivals.show_parts` fills."""


class Kernels(NamedTuple):
    """A kind's plain functions, each compiled into the one of its name here or in `rivals`."""

    fits: Callable[[np.ndarray, np.ndarray, int], bool]
    take: Callable[[np.ndarray, np.ndarray, int], None]
    join: Callable[[np.ndarray, np.ndarray, np.ndarray, int, float], None] | None = None
    before_taking: Callable[[np.ndarray, np.ndarray, np.ndarray, int], float] | None = None
    contest: Callable[[np.ndarray, np.ndarray, np.ndarray, int, float, float], Contest] | None = None
    show_parts: Callable[[np.ndarray, np.ndarray, np.ndarray, int, np.ndarray], None] | None = None


KERNELS: list[Kernels | None] = [None]
"""By the number of each kind. FREE has none."""


def pack(
    kind: int,
    n: int,
    parts: int,
    *body: np.ndarray,
    state: int,
    rivals: int = 0,
    max_rank: int | None = None,
    exact_rivals: bool = False,
) -> np.ndarray:
    """A table, or one table a row where a piece of the body has rows. The other arguments are its header."""
    header = [kind, n, parts, max(state, 1), rivals, n if max_rank is None else max_rank, exact_rivals]
    pieces = [np.array(header), *body]
    rows = np.broadcast_shapes(*(piece.shape[:-1] for piece in pieces))
    pieces = [np.broadcast_to(piece, (*rows, piece.shape[-1])) for piece in pieces]
    return np.ascontiguousarray(np.concatenate(pieces, axis=-1, dtype=np.int32, casting="unsafe"))


def free_table(n: int) -> np.ndarray:
    """The table that allows every set."""
    return np.array([FREE, n, 0, 1, 0, n, 1], np.int32)


@by_kind("table[KIND]", lambda: [each and each.fits for each in KERNELS])
def fits(table: np.ndarray, state: np.ndarray, request: int) -> bool:
    """Whether the set stays independent with `request` added."""
    return True


@by_kind("table[KIND]", lambda: [each and each.take for each in KERNELS])
def take(table: np.ndarray, state: np.ndarray, request: int) -> None:
    """Add a request that fits."""


@inline
def try_take(table: np.ndarray, state: np.ndarray, request: int) -> bool:
    if not fits(table, state, request):
        return False
    take(table, state, request)
    return True


@kernel
def can_add(table: np.ndarray, state: np.ndarray, request: int) -> bool:
    return fits(table, state, request)


@kernel
def add_greedily(table: np.ndarray, state: np.ndarray, order: np.ndarray, taken: np.ndarray) -> None:
    for i in range(len(order)):
        taken[i] = try_take(table, state, order[i])
