"""A log of stays on one timeline."""

import copy
from typing import Any, Self

import numpy as np

from secretary_gym.common.checks import InputError, whole
from secretary_gym.constraints import partition_table
from secretary_gym.costs import CostLike
from secretary_gym.problem.logbook import Backdrop
from secretary_gym.problem.periods import Period
from secretary_gym.workloads.base import Batch, Tables
from secretary_gym.workloads.default_cost import cost_note
from secretary_gym.workloads.periods import Periods
from secretary_gym.workloads.streams import Streams

_TRAINING_REQUESTS, _TRAINING_STAYS = 1000, 10
"""A training episode has about so many requests, and lasts at least so many mean stays."""


class Log(Periods):
    """The requests of the held-out periods, played once in order of arrival against one ledger that begins empty.

    A request belongs to the period in which its stay starts. Periods serve only for forecasts, caps on groups and
    reports. A policy is shown every request of the log that has arrived so far, held out or not, and no later one.
    For training, an environment plays a random run of the training periods in the same way.

    Args:
        requests: what `read_requests` returns for a file with stays.
        period: for dates, a length such as "1d", "1w" or "1mo". For plain numbers, a number.
        cost: one cost for each size column. The default is that of `Periods`.
        per_group: accept at most this many requests from each group in a period.
        part: "train", "test" or "all": the periods that are played, whole. `evaluate` plays "test" by default.
        holdout: the share of periods in the test part.
    """

    rows_per_draw = 1

    def __init__(
        self,
        requests: Any,
        period: Period,
        cost: CostLike | None = None,
        per_group: int | None = None,
        part: str | None = None,
        holdout: float = 0.3,
    ) -> None:
        super().__init__(requests, period, cost, per_group, part, holdout)
        if self.table.ends is None:
            raise InputError("a Log is for requests with stays: read them with end= or duration=, or use Periods")
        self._timeline = self.timeline()

    @property
    def constant(self) -> bool:  # type: ignore[override]
        return self.part is not None

    @property
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """When each period of `labels` starts and ends, on the axis of the log."""
        played = slice(self.played.start, self.played.stop)
        return self._origins[played], (self._origins + self._horizons)[played]

    @property
    def periods_played(self) -> np.ndarray:
        """For each request of the periods in `labels`, in order of arrival, its index there."""
        periods = self._timeline.periods
        return periods[np.isin(periods, self.played)] - self.played.start

    def first(self, count: int) -> Self:
        """The log that plays only the first periods of `labels`."""
        twin = copy.copy(self)
        twin._parts = self._parts | {self.part or "train": self.played[: whole("count", count, 1)]}
        return twin

    def draw(self, streams: Streams) -> Batch:
        played, (table, groups, periods) = self.played, self._timeline
        if self.part is None:
            length = self._training_length()
            played = played[streams.integers(len(played) - length + 1, 1).item() :][:length]
        offered = np.isin(periods, played)
        known = periods < (len(self._lengths) if self.part in ("test", "all") else self._parts["test"].start)
        rows, tables = np.flatnonzero(offered)[None], None
        if groups is not None:
            caps = np.unique(groups[offered] * len(self._lengths) + periods[offered], return_inverse=True)[1]
            tables = Tables(partition_table(caps[None], np.full(caps.max() + 1, self.per_group)))
        batch = Batch.of(table.take(rows), self.costs, tables, np.array([rows.size]), np.array([np.inf]))
        batch.log = Backdrop(table.take(np.flatnonzero(known & ~offered)), self.period, self.calendar)
        return batch

    def _training_length(self) -> int:
        history = self.history.as_it_was
        starts, ends = history.stays
        periods = max(
            _TRAINING_REQUESTS / history.mean_count, _TRAINING_STAYS * (ends - starts).mean() / history.horizons.mean()
        )
        return int(np.clip(round(periods), 1, (len(self.played) + 1) // 2))

    @property
    def notes(self) -> tuple[str, ...]:
        train, test, every = (self._described(periods) for periods in self._parts.values())
        once = "are played once, request by request, starting with nothing booked."
        notes = [
            {
                None: f"Each episode is a run of the training periods ({train}). The later ones ({test}) are held out.",
                "train": f"The training periods ({train}) {once} The later ones ({test}) are held out.",
                "test": f"The held-out periods ({test}) {once} A policy sees every earlier request, and no later one.",
                "all": f"All the periods ({every}) {once} None is held out from training.",
            }[self.part]
        ]
        opens, latest = self.bounds[0], self._timeline.table.columns["times"].max()
        if self.part and (ahead := np.count_nonzero(opens > latest)):
            begun = len(opens) - ahead
            remedy = f" To leave them out, add --episodes {begun}, or episodes={begun} in Python." if begun else ""
            notes.append(
                f"The last {ahead:,} of them begin after the last request, so they are only partly booked.{remedy}"
            )
        if self.empty:
            notes.append(f"The log has {self.empty:,} period(s) without requests. No count or mean includes them.")
        return (*notes, cost_note(self.costs)) if self._chosen else tuple(notes)
