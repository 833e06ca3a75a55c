"""What an observer is, and the means to write its entries."""

import collections
from typing import Any

import numpy as np

from secretary_gym.common.jit import inline
from secretary_gym.engine.estimate import show_clock
from secretary_gym.engine.part import Part, Stage, bind
from secretary_gym.engine.state import Shape, State


class Observer(Part):
    """Writes each row's observation into `observations`, in a stage of `on_arrival`.

    It may read only what has arrived: `arrivals.requests[row, : t + 1]`, and never beyond. It takes n
    from `state.visible_rows`, since the true one may be hidden. Every observation has the entry
    "feasible", by which a saved agent knows what it may accept.
    """

    any_shape = False
    """Whether its entries are the same for any number of costs, with or without a constraint."""
    any_width = False
    """Whether it can show a problem with fewer costs than it has entries for, or without its constraint."""
    shows_parts = False
    """Whether it has entries for each set, vertex or slot of the constraint."""
    for_periods = False
    """Whether it is made for problems with a history. Elsewhere, no model is taken to want it by its length."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.observations = np.zeros((len(state.arrivals.rows), len(self.names(state.shape))), np.float32)

    @staticmethod
    def names(shape: Shape) -> tuple[str, ...]:
        """The name of each entry."""
        raise NotImplementedError

    @classmethod
    def highs(cls, shape: Shape) -> np.ndarray:
        """The largest value of each entry. The smallest is 0."""
        return np.ones(len(cls.names(shape)), np.float32)

    @classmethod
    def on_ranks(cls) -> "type[Observer] | None":
        """What stands in on the classic problem, where values are hidden, if not the usual ranks."""
        return None

    @classmethod
    def on_stays(cls) -> "type[Observer]":
        """What stands in where requests have stays. By default it sees the highest loads during the current stay."""
        return cls

    def clock_stages(self) -> list[Stage]:
        """Where the episode's length is hidden, these put the clock into the first entry in place of t/n."""
        estimate = self.state.estimate
        return [] if estimate is None else [bind(show_clock, estimate.paces, self.observations)]

    def restart(self, at: slice | np.ndarray) -> None:
        """Forget the last episode in some rows. An observer is never handed the new one, which holds the future."""


def entries(*names: str) -> Any:
    """The position of each entry under its name, for kernels: `out[ENTRIES.time] = ...`."""
    return collections.namedtuple("Entries", names)(*range(len(names)))


@inline
def show_end(out: np.ndarray) -> None:
    """The observation after the last step: zeros, but for a first entry, the time, of 1."""
    for k in range(len(out)):
        out[k] = 0
    out[0] = 1


@inline
def clip_entries(out: np.ndarray) -> None:
    """Keep every entry from 0 to 1. Numbers at the ends of the float range can overflow."""
    for k in range(len(out)):
        out[k] = min(out[k], np.float32(1)) if out[k] > 0 else np.float32(0)


@inline
def share(part: float, rest: float) -> float:
    """part / (part + rest), for a finite part. Zero where both are."""
    return part / (part + rest + 1e-300)


@inline
def signed(difference: float, scale: float) -> float:
    """From 0 to 1, with 1/2 where the difference is 0."""
    return 0.5 + 0.5 * difference / (abs(difference) + scale + 1e-300)
