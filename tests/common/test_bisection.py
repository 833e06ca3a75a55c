import numba
import numpy as np
import pytest

from secretary_gym.common.bisection import count_below, count_up_to


@numba.njit
def counts(ascending, limit):
    return count_below(ascending, limit), count_up_to(ascending, limit)


@pytest.mark.parametrize("n", [0, 1, 2, 7, 64])
def test_the_counts_are_those_of_comparing_every_entry(n):
    ascending = np.sort(np.random.default_rng(n).integers(0, 8, n)).astype(float)
    for limit in [-np.inf, *np.arange(-1, 9, 0.5), np.inf]:
        assert counts(ascending, limit) == ((ascending < limit).sum(), (ascending <= limit).sum())
