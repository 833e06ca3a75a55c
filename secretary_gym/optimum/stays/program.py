"""A block of stays as an integer program for HiGHS, tightened until its bound meets the true profit."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from secretary_gym.constraints import Oracle, Tracker
from secretary_gym.constraints.description import Cut
from secretary_gym.constraints.nested import Nested
from secretary_gym.optimum import cuts
from secretary_gym.optimum.highs import RESOLUTION, Finding, HighsModel
from secretary_gym.optimum.stays.block import Block
from secretary_gym.optimum.stays.loads import LoadRows

_SPAN = 1e4
"""The best profit so far, in the program's own units."""


class BlockProgram:
    """A binary column for each request, rows for each dimension's loads, and cuts for the constraint."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.dimensions = [LoadRows(block, dimension) for dimension in range(block.instance.dims)]
        rates = np.array([loads.rate for loads in self.dimensions])
        self.weights = block.values - (block.sizes @ rates) * (block.ends - block.starts)
        self.scale = (block.incumbent.profit or block.bound) / _SPAN
        self.cuts: dict[bytes, Cut] = {}
        self.excluded: list[np.ndarray] = []
        """Sets that the block has been offered, and that HiGHS must not return again."""

    def search(self, gap: float, seconds: Callable[[], float], report: Callable[[], None]) -> None:
        """Improve the block's set and bound until they are within the gap, or the time is up.

        Args:
            gap: the share of the profit by which the bound may exceed it.
            seconds: gives the time left.
            report: called now and then, when the set or the bound may have changed.
        """
        block, incumbent = self.block, self.block.incumbent
        self._refine(block.chosen)
        self._keep(_first_cuts(block, seconds), seconds)
        model = None
        while seconds() and not block.is_within(gap):
            model = model or self._build()
            allowed = 0.999 * gap * incumbent.profit
            enough = max(incumbent.target, incumbent.profit + allowed) + RESOLUTION * self.scale / 2

            def absorb(finding: Finding, enough: float = enough) -> None:
                if finding.solution is not None:
                    block.offer(self._chosen(finding.solution))
                # HiGHS does not look at sets that earn less than `enough`.
                block.bound = min(block.bound, max(enough, (RESOLUTION - finding.bound) * self.scale))
                report()

            slack = max(allowed, 0.98 * incumbent.step)
            finding = model.minimise(-enough / self.scale, seconds(), slack / self.scale, absorb)
            if finding.failed:
                return
            absorb(finding)
            if block.bound <= incumbent.target + 2 * RESOLUTION * self.scale:
                block.bound = incumbent.profit
            if finding.bound == np.inf or block.is_within(gap):
                return
            if finding.solution is not None:
                chosen = self._chosen(finding.solution)
                self.excluded.append(chosen)
                known = len(self.cuts)
                self._keep(_covers(block, chosen), seconds)
                self._keep(_circuits(block, chosen, seconds), seconds)
                if self._refine(chosen) or len(self.cuts) > known:
                    model = None
                else:
                    model.exclude(chosen)

    def _chosen(self, solution: np.ndarray) -> np.ndarray:
        return solution[: len(self.weights)] > 0.5

    def _refine(self, chosen: np.ndarray) -> bool:
        """Make the costs exact at a set's loads. Returns whether they changed."""
        changed = [loads.refine(held) for loads, held in zip(self.dimensions, self.block.loads(chosen), strict=True)]
        return any(changed)

    def _keep(self, found: Iterable[Cut], seconds: Callable[[], float]) -> None:
        for members, most in found:
            if most < len(members):
                self.cuts[np.append(members, most).tobytes()] = members, most
            if not seconds():
                return

    def _build(self) -> HighsModel:
        model = HighsModel()
        model.make_integer(model.add_columns(-self.weights / self.scale, np.ones(len(self.weights))))
        for loads in self.dimensions:
            loads.add_to(model, self.scale)
        for members, most in self.cuts.values():
            model.add_row(members, 1, most)
        for chosen in self.excluded:
            model.exclude(chosen)
        return model


def _first_cuts(block: Block, seconds: Callable[[], float]) -> Iterator[Cut]:
    """The constraint's quotas if it is made of those, and otherwise the cuts that the prices point to."""
    constraint, names = block.instance.constraint, block.names
    if isinstance(constraint, Nested):
        yield from constraint._describe(constraint.tracker(block.instance.n), names[:0], names).cuts
    else:
        yield from _circuits(block, np.ones(len(names), np.bool_), seconds)


def _circuits(block: Block, chosen: np.ndarray, seconds: Callable[[], float]) -> Iterator[Cut]:
    constraint = block.instance.constraint
    if constraint is None:
        return
    order = np.argsort(-block.gains, kind="stable")
    matroid = not isinstance(constraint, Oracle) or bool(constraint.matroid)
    yield from cuts.circuits(Tracker(constraint, block.instance.n), block.names, order[chosen[order]], matroid, seconds)


def _covers(block: Block, chosen: np.ndarray) -> Iterator[Cut]:
    """A cut for each interval in which the chosen stays exceed a capacity."""
    for cost, sizes, loads in zip(block.instance.costs, block.sizes.T, block.loads(chosen), strict=True):
        for interval in np.flatnonzero(loads > cost.ceiling):
            present = (block.stays.first <= interval) & (interval < block.stays.stop)
            yield cuts.cover(sizes * present, np.flatnonzero(present & chosen), cost.ceiling)
