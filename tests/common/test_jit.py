import numba
import numpy as np
from numba.core import event

from secretary_gym.common.jit import allocating_subroutine, inline, subroutine, vectorised


def compilations_of(function, run):
    with event.install_recorder("numba:compile") as recorder:
        run()
    return sum(each.is_start and each.data["dispatcher"].py_func is function for _, each in recorder.buffer)


def test_a_helper_is_compiled_once_for_callers_of_every_sort():
    helper = inline(lambda x: x + 1.0)
    first, second, third = (sort(lambda x: helper(x)) for sort in (inline, subroutine, allocating_subroutine))
    total = numba.njit(lambda x: helper(x) + first(x) + second(x) + third(x))
    assert compilations_of(helper, lambda: total(1.0)) == 1
    assert total(1.0) == 8.0


def test_a_caller_that_may_reorder_sums_does_not_share_its_version():
    @inline
    def add_up(numbers):
        total = 0.0
        for k in range(len(numbers)):
            total += numbers[k]
        return total

    loosely = vectorised(lambda numbers: add_up(numbers))
    numbers = np.array([1e16] + [1.0] * 255)  # Added in order, every 1 is rounded away.
    numba.njit(lambda numbers: loosely(numbers))(numbers)
    assert numba.njit(lambda numbers: add_up(numbers))(numbers) == 1e16
