"""How many requests are still to come for the places that a request needs.

The constraint is known in advance, so this looks ahead at no value, size or order. `rivals` is an array of
`table[RIVALS]` floats that starts as zeros, and that the kind lays out. A kind may keep no counts: the
defaults here then let those of the whole matroid stand in.
"""

import numpy as np

from secretary_gym.common.jit import by_kind
from secretary_gym.constraints.tables import KERNELS, Contest
from secretary_gym.constraints.tables import KIND as KIND


@by_kind("table[KIND]", lambda: [each and each.join for each in KERNELS])
def join(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, amount: float) -> None:
    """Count a request that fits in, or with an amount of -1 out."""


@by_kind("table[KIND]", lambda: [each and each.before_taking for each in KERNELS])
def before_taking(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int) -> float:
    """Update the counts for a request about to be taken. Returns how many others that is sure to shut out."""
    return 0.0


@by_kind("table[KIND]", lambda: [each and each.contest for each in KERNELS])
def contest(
    table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, room: float, total: float
) -> Contest:
    """(room, rivals) in the near and then in the wide neighbourhood of a request that fits.

    `room` and `total` are the places left and the rivals in the whole matroid.
    """
    return room, max(total, 0.0), room, max(total, 0.0)


@by_kind("table[KIND]", lambda: [each and each.show_parts for each in KERNELS])
def show_parts(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, out: np.ndarray) -> None:
    """Fill a row of `out`, which has zeros, for each set, vertex or slot.

    NEEDS is how far the request needs the part, from 0 to 1. ROOM counts its free places, and WANTED its rivals.
    """
