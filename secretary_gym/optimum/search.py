"""`solve`: bound, shrink, and search what is left."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.core.event import install_listener

from secretary_gym.common.checks import InputError, real
from secretary_gym.constraints import Oracle
from secretary_gym.optimum.dynamic import search_table
from secretary_gym.optimum.enumeration import enumerate_kinds
from secretary_gym.optimum.greedy import offer_greedy
from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.prices import PriceRelaxation, fix_variables, relax
from secretary_gym.optimum.stays.search import search_stays
from secretary_gym.optimum.subproblem import Subproblem
from secretary_gym.optimum.symmetry import Kinds
from secretary_gym.problem.instance import Instance

_SPREAD = 1e4
"""How many times the median makes an outlier."""
_PROGRESS = 0.1
"""The fewest seconds between two reports of progress."""


class _CloseEnough(Exception):
    """Ends the search from within any stage, once the bound is within the gap."""


class _Node(NamedTuple):
    """A subproblem still to search."""

    bound: float
    taken: np.ndarray
    free: np.ndarray


@dataclass(frozen=True)
class Solution:
    """The best set found, which is always feasible, and how far from the optimum it can be."""

    selected: list[int]
    """The indices of its requests, in increasing order."""
    profit: float
    upper_bound: float
    """No feasible set earns more. It equals `profit` when `optimal` is true."""
    optimal: bool
    """Whether it is proven that no set earns more, to within 10⁻⁹ of the profit, and rounding."""


def solve(instance: Instance, time_limit: float | None = None, gap: float = 0.0) -> Solution:
    """The most profitable feasible set, with hindsight.

    Args:
        instance: any costs and any constraint, with or without stays. With outcomes, hindsight knows them.
        time_limit: seconds after which to return the best set so far, with a bound. `None` waits for a proof.
        gap: stop once the bound exceeds the profit by at most this share of it, such as 0.01.
    """
    return Search(instance, time_limit, gap=gap).run()


class Search:
    """One call of `solve`, whose best set can be read while it runs and after an interrupt.

    Args:
        instance: as for `solve`.
        time_limit: as for `solve`.
        progress: called with the solution so far, at most ten times a second.
        gap: as for `solve`.
    """

    def __init__(
        self,
        instance: Instance,
        time_limit: float | None = None,
        progress: Callable[[Solution], None] | None = None,
        gap: float = 0.0,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"solve needs an Instance, not a {type(instance).__name__}")
        unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
        self._instance = instance = instance.turned_out
        self._incumbent = Incumbent(instance, math.inf if unlimited else real("time_limit", time_limit), self._tighten)
        self._progress = progress
        self._gap = real("gap", gap)
        self._reported = time.monotonic()
        everything = np.arange(instance.n)
        # The last node is the one in hand. It stays until its children replace it, so the bounds cover every set.
        self._open = [_Node(math.fsum(instance.values.tolist()), everything[:0], everything)]

    def solution(self) -> Solution:
        """The best set so far."""
        incumbent = self._incumbent
        bound = max((node.bound for node in self._open), default=-math.inf)
        optimal = incumbent.meets(bound)
        upper_bound = incumbent.profit if optimal else float(bound)
        return Solution(sorted(incumbent.selected.tolist()), incumbent.profit, upper_bound, optimal)

    def run(self) -> Solution:
        """Search until there is a proof, the bound is within the gap, or the time is up."""
        try:
            with install_listener("numba:compiler_lock", self._incumbent.compiling):
                if self._instance.has_stays:
                    search_stays(self._instance, self._incumbent, self._gap)
                else:
                    self._branch_and_bound()
        except SystemError as error:
            # numba wraps an interrupt that arrives while a kernel hands back its arrays.
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
            raise
        finally:
            # The stages' link to this object would keep both alive until the next garbage collection.
            self._incumbent.report = lambda bound: None
        return self.solution()

    def _branch_and_bound(self) -> None:
        with contextlib.suppress(_CloseEnough):
            self._open[-1:] = self._expand(root=True)
            while self._open and self._incumbent.seconds_left():
                self._open[-1:] = [] if self._pruned() else self._expand(root=False)

    def _stop_if_close(self) -> None:
        """End the branch and bound if every open node is within the gap. `search_stays` stops itself."""
        if self._gap and not self._instance.has_stays:
            enough = self._incumbent.profit * (1 + self._gap)
            if all(node.bound <= enough for node in self._open):
                raise _CloseEnough

    def _tighten(self, bound: float) -> None:
        """Take note of a bound on the node in hand."""
        node = self._open[-1]
        if bound < node.bound:
            self._open[-1] = _Node(bound, node.taken, node.free)
        if self._progress and time.monotonic() > self._reported + _PROGRESS:
            self._reported = time.monotonic()
            self._progress(self.solution())
        self._stop_if_close()

    def _pruned(self) -> bool:
        self._stop_if_close()
        return self._open[-1].bound <= self._incumbent.target

    def _expand(self, root: bool) -> list[_Node]:
        """Search the node in hand. If that does not settle it, return its children."""
        instance, incumbent = self._instance, self._incumbent
        subproblem = Subproblem(instance, self._open[-1].taken, self._open[-1].free)
        if root and len(subproblem.free) and instance.dims == 1 and instance.constraint is None:
            self._tighten(search_table(subproblem, incumbent))
            if incumbent.meets(self._open[-1].bound):
                return []
        # Where an oracle's cuts did not settle the whole instance, they are not tried on each of its subproblems.
        thorough = root or incumbent.has_matroid
        while True:
            if not len(subproblem.free):
                incumbent.offer(subproblem.taken)
                return []
            relaxation = relax(subproblem, incumbent)
            self._tighten(min(relaxation.bound, subproblem.profit + subproblem.gains.sum()))
            if not self._pruned():
                offer_greedy(subproblem, relaxation, incumbent, local_search=thorough)
            if self._pruned():
                return []
            if not incumbent.seconds_left():
                return self._open[-1:]
            take, keep = fix_variables(subproblem, relaxation, incumbent)
            if keep.mean() > 0.9 or not incumbent.seconds_left():
                break
            subproblem = subproblem.narrowed(take, keep)
        kinds = Kinds(subproblem)
        outlier = _outlier(subproblem)
        if outlier is None and thorough and incumbent.seconds_left() and self._settle(subproblem, kinds, relaxation):
            return []
        # Either no request of the pivot's kind is taken, or the most valuable one is.
        pivot = np.argmax(subproblem.values) if outlier is None else outlier
        alike = kinds.members(kinds.of[pivot])
        bound = self._open[-1].bound
        return [
            _Node(bound, subproblem.taken, np.delete(subproblem.free, alike)),
            _Node(bound, subproblem.joined(alike[:1]), np.delete(subproblem.free, alike[:1])),
        ]

    def _settle(self, subproblem: Subproblem, kinds: Kinds, relaxation: PriceRelaxation) -> bool:
        """Try enumeration, and then HiGHS. Returns whether that settled the node in hand."""
        oracle = isinstance(self._instance.constraint, Oracle)
        if (not oracle and enumerate_kinds(subproblem, kinds, relaxation, self._incumbent)) or self._pruned():
            return True
        from secretary_gym.optimum.program import SubproblemProgram  # HiGHS loads only when it is needed.

        self._tighten(SubproblemProgram(subproblem, kinds, relaxation, self._incumbent).search())
        return self._pruned()


def _outlier(subproblem: Subproblem) -> int | None:
    """A free request whose value or size is so large that it would blind HiGHS to the others."""
    for column in (subproblem.values, *subproblem.sizes.T):
        positive = np.sort(column[column > 0])
        if len(positive) and positive[-1] > _SPREAD * positive[(len(positive) - 1) // 2]:
            return int(np.argmax(column))
    return None
