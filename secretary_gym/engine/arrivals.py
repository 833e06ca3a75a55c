"""The requests of each episode in their order of arrival, and what was decided about them."""

import numpy as np

from secretary_gym.common.draws import shuffle
from secretary_gym.common.jit import kernel
from secretary_gym.common.stages import over_rows
from secretary_gym.engine.part import ROW, Draw, Part, Stage, bind, clear, widened


class Arrivals(Part):
    """Lines up the requests, and moves from one to the next.

    Attributes:
        requests: `requests[row, t]` is the value and then the sizes of the t-th arrival.
        order: `order[row, t]` is its index in the instance.
        accepted: `accepted[row, t]` is whether it was taken.
        hidden: each row's hidden parameters, for a policy that is told the distribution.
    """

    def __init__(self, count: int, dims: int, shuffled: bool) -> None:
        self.shuffled = shuffled
        self.rows = np.zeros(count, ROW)
        self.streams = np.zeros(count, np.uint64)
        self.episodes = np.zeros(count, np.int64)
        self.actions = np.zeros(count, np.int64)
        self.blocked = np.zeros(count, np.bool_)
        self.ended = np.zeros(count, np.bool_)
        self.requests = np.zeros((count, 0, 1 + dims))
        self.order = np.zeros((count, 0), np.uint32)
        self.accepted = np.zeros((count, 0), np.bool_)
        self.hidden = np.zeros((count, 0))
        self._numbers = np.arange(count, dtype=np.uint32)

    def start(self, draw: Draw) -> None:
        which, at, batch, streams = draw
        _, n, dims = batch.sizes.shape
        self.requests = widened(self.requests, n)
        self.order = widened(self.order, n)
        self.accepted = widened(self.accepted, n)
        if 1 + dims < self.requests.shape[2]:
            self.requests[at, :n, 1 + dims :] = 0
        if batch.secrets is not None:
            self.hidden = widened(self.hidden, batch.secrets.shape[1])
            self.hidden[at] = batch.secrets
        clear(self.rows, at)
        schedule = batch.schedule
        self.rows["n"][at] = n if schedule is None else schedule.lengths
        self.ended[at] = False
        self.episodes[at] += 1
        self.order[at, :n] = (
            np.arange(n, dtype=np.uint32) if schedule is None or schedule.order is None else schedule.order
        )
        drawn = (batch.values, batch.sizes), self.shuffled, streams, which
        over_rows(_line_up, *drawn, self.rows, self.requests, self.order, which=self._numbers[: len(which)])
        self.streams[at] = streams

    def on_decision(self) -> list[Stage]:
        """One stage, which returns how many episodes end."""
        return [bind(_advance, self.actions, self.rows, self.accepted, self.blocked, self.ended)]

    def positions(self, row: int) -> np.ndarray:
        """When each of a row's requests arrives, by its index."""
        return np.argsort(self.order[row, : self.rows["n"][row]])


@kernel
def _line_up(
    drawn: tuple[np.ndarray, np.ndarray],
    shuffled: bool,
    streams: np.ndarray,
    drawn_for: np.ndarray,
    rows: np.ndarray,
    requests: np.ndarray,
    order: np.ndarray,
    which: np.ndarray,
) -> None:
    """`which` counts the drawn episodes. One row of `values` and `sizes` may serve all the episodes."""
    values, sizes = drawn
    dims = sizes.shape[2]
    for k in which:
        r = drawn_for[k]
        n = rows[r]["n"]
        source = np.uint32(min(k, len(values) - 1))
        if shuffled:
            streams[k] = shuffle(streams[k], order[r], n)
        for t in range(n):
            requests[r, t, 0] = values[source, order[r, t]]
        for j in range(dims):
            for t in range(n):
                requests[r, t, 1 + j] = sizes[source, order[r, t], j]


@kernel
def _advance(
    actions: np.ndarray,
    rows: np.ndarray,
    accepted: np.ndarray,
    blocked: np.ndarray,
    ended: np.ndarray,
    which: np.ndarray,
) -> int:
    count = 0
    for r in which:
        row = rows[r]
        t = row["t"]
        wanted = actions[r] != 0
        taken = wanted & row["feasible"]
        accepted[r, t] = row["taken"] = taken
        blocked[r] = wanted ^ taken
        ended[r] = t + 1 == row["n"]
        count += ended[r]
        row["t"] = t + 1
        row["feasible"] = False
    return count
