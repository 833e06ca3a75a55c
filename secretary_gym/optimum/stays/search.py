"""Bound each block of stays by its prices, fill it by local search, and give what is still open to HiGHS."""

import math
import time
from collections.abc import Iterator

import numpy as np

from secretary_gym.optimum.incumbent import Incumbent
from secretary_gym.optimum.stays.block import Block, split
from secretary_gym.problem.instance import Instance

_ROUNDS = (400, 5), (1000, 25)
"""Iterations for the prices, and moves of local search for each request, in the rounds before HiGHS."""
_HURRIED = 40
"""Iterations for the prices once the time is up."""
_REPORT = 0.1
"""The fewest seconds between two joins of the blocks' sets."""


def search_stays(instance: Instance, incumbent: Incumbent, gap: float) -> None:
    """Search until there is a proof, the bound is within the gap, or the time is up.

    Args:
        instance: one with stays.
        incumbent: is offered the sets, and its `report` gets the bounds.
        gap: the share of the profit by which the bound may exceed it.
    """
    whole, seconds = _Blocks(split(instance), incumbent), incumbent.seconds_left
    try:
        for block in whole.each():
            block.price(_ROUNDS[0][0] if seconds() else _HURRIED, seconds)
            block.improve(0, seconds)
            whole.report()
        for stage, (iterations, moves) in enumerate(_ROUNDS):
            for block in whole.unsettled(gap):
                if stage:
                    block.price(iterations, seconds)
                block.improve(moves * len(block.members), seconds)
        for block in whole.unsettled(gap):
            from secretary_gym.optimum.stays.program import BlockProgram  # HiGHS loads only when it is needed.

            BlockProgram(block).search(gap, seconds, whole.report)
    finally:
        whole.join()


class _Blocks:
    """The blocks of an instance, whose best sets and bounds add up to its own."""

    def __init__(self, blocks: list[Block], incumbent: Incumbent) -> None:
        self.blocks, self.incumbent = blocks, incumbent
        self._joined = time.monotonic()

    def each(self) -> Iterator[Block]:
        """The blocks in turn. Once the time is up the rest become one, since each has a fixed cost."""
        for done, block in enumerate(self.blocks):
            if block is not self.blocks[-1] and not self.incumbent.seconds_left():
                members = np.concatenate([later.members for later in self.blocks[done:]])
                self.blocks[done:] = [Block(self.incumbent.instance, members)]
            yield self.blocks[done]

    def unsettled(self, gap: float) -> Iterator[Block]:
        """The blocks outside the gap, smallest first, while there is time and the whole is outside it too."""
        excess = sum(_excess(block, gap) for block in self.blocks)
        for block in sorted(self.blocks, key=lambda block: len(block.members)):
            if not self.incumbent.seconds_left() or (gap and excess < 0):
                return
            if not block.is_within(gap):
                excess -= _excess(block, gap)
                yield block
                excess += _excess(block, gap)
                self.report()

    def report(self) -> None:
        """`join`, unless that was done a moment ago."""
        if time.monotonic() > self._joined + _REPORT:
            self.join()

    def join(self) -> None:
        """Pass on the union of the blocks' best sets, and the sum of their bounds."""
        if self.blocks:
            self.incumbent.offer(np.concatenate([block.members[block.chosen] for block in self.blocks]))
        self.incumbent.report(math.fsum(_bound(block) for block in self.blocks))
        self._joined = time.monotonic()


def _bound(block: Block) -> float:
    return block.incumbent.profit if block.incumbent.meets(block.bound) else block.bound


def _excess(block: Block, gap: float) -> float:
    return _bound(block) - block.incumbent.profit * (1 + gap)
