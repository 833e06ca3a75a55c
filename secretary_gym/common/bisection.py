"""Searching a sorted array in a kernel. numba takes up to a second to compile `np.searchsorted`."""

import numpy as np

from secretary_gym.common.jit import as_int, inline


@inline
def count_below(ascending: np.ndarray, limit: float) -> int:
    return _count(ascending, limit, False)


@inline
def count_up_to(ascending: np.ndarray, limit: float) -> int:
    return _count(ascending, limit, True)


@inline
def _count(ascending: np.ndarray, limit: float, inclusive: bool) -> int:
    low, high = as_int(0), len(ascending)
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < limit or (inclusive and ascending[middle] == limit):
            low = middle + 1
        else:
            high = middle
    return low
