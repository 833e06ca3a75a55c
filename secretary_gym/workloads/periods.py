"""Episodes that are the days, or other periods, of a user's file."""

import copy
from typing import Any, NamedTuple, Self

import numpy as np

from secretary_gym.common.checks import MAX_N, InputError, one_of, real, whole
from secretary_gym.constraints import partition_table
from secretary_gym.costs import Cost, CostLike, as_costs
from secretary_gym.problem.calendar import Calendar
from secretary_gym.problem.history import History
from secretary_gym.problem.instance import Instance
from secretary_gym.problem.periods import Period, split_periods
from secretary_gym.problem.request import RequestTable, check_overruns, table_of
from secretary_gym.workloads.base import Batch, Tables, Workload, instance_of, read_only_history
from secretary_gym.workloads.default_cost import cost_note, default_costs
from secretary_gym.workloads.rows import PARTS, checked_columns
from secretary_gym.workloads.streams import Streams

_NOTABLE = 0.02


class Timeline(NamedTuple):
    """Requests in order of arrival."""

    table: RequestTable
    groups: np.ndarray | None
    periods: np.ndarray
    """The period of each, counted among those that have requests."""


class Periods(Workload):
    """Each episode is one period of a table with times, in its real order. Periods without requests are skipped.

    With stays, a request belongs to the period in which its stay starts.

    Args:
        requests: what `read_requests` returns with `time=`, or anything with `.values`, `.sizes` and `.times`.
        period: for dates, a length such as "15min", "1d", "1w" or "1mo". For plain numbers, a number.
        cost: one cost for each size column. The default is quadratic, chosen so that the optimum
            takes about a third of the load in the training periods.
        per_group: accept at most this many requests from each group in a period.
        part: "train", "test" or "all". By default environments draw from the earlier periods, which are
            the training periods, and `evaluate` plays the later ones.
        holdout: the share of periods in the test part.

    Attributes:
        calendar: what ties the table's times to dates. Plain numbers have none.
        empty: how many periods were skipped.
    """

    def __init__(
        self,
        requests: Any,
        period: Period,
        cost: CostLike | None = None,
        per_group: int | None = None,
        part: str | None = None,
        holdout: float = 0.3,
    ) -> None:
        table, groups, self.per_group = checked_columns("Periods", requests, per_group)
        times, starts = table.times, table.starts
        if times is None:
            raise InputError("periods need times: name the column of arrivals with time= (--time)")
        self.period = period
        self.calendar: Calendar | None = getattr(requests, "calendar", None)
        self.part = None if part is None else one_of("part", part, PARTS)

        grid = split_periods(times if starts is None else starts, self.calendar, period, empty=False)
        self._lengths = np.bincount(grid.index)
        whole("the number of requests in a period", self._lengths.max(), most=MAX_N)
        self.empty, self._labels = grid.skipped, list(grid.labels)
        self._origins, self._horizons = grid.starts, grid.ends - grid.starts
        self._firsts = self._lengths.cumsum() - self._lengths
        self._parts = _split(len(grid), holdout)

        rows = np.lexsort((times, grid.index))
        vars(self).update(vars(table.take(rows).counted_from(grid.starts[grid.index[rows]])))
        self._given = table, groups, grid.index
        self.groups = None if groups is None else groups[rows]
        self._tables = None if self.groups is None else self._group_tables(self.groups)

        self._history = self._past(len(self._parts["train"]))
        self._chosen = cost is None
        self.costs = _default_costs(self._history.as_it_was) if cost is None else as_costs(cost, table.sizes.shape[1])
        check_overruns(table, self.costs)

    @property
    def table(self) -> RequestTable:
        """All the requests, by period and then by time. Each column is an attribute too."""
        return table_of(self)

    def _group_tables(self, groups: np.ndarray) -> list[np.ndarray]:
        numbered = (np.unique(each, return_inverse=True)[1] for each in np.split(groups, self._firsts[1:]))
        return [partition_table(each[None], np.full(each.max() + 1, self.per_group))[0] for each in numbered]

    def _past(self, periods: int) -> History:
        """The first periods, in read-only copies: a view would lead to the later ones."""
        past = self.table.take(np.arange(self._firsts[periods]))
        lengths, horizons, origins = (each[:periods].copy() for each in (self._lengths, self._horizons, self._origins))
        return read_only_history(past, lengths, horizons, origins=origins, dated=self.calendar is not None)

    @property
    def history(self) -> History:
        """The training periods, whichever part is played."""
        return self._history

    @property
    def played(self) -> range:
        """Which periods `labels` names, counted among those that have requests."""
        return self._parts[self.part or "train"]

    @property
    def labels(self) -> list[str]:
        """The start of each period that episodes come from, in order of time."""
        return self._labels[self.played.start : self.played.stop]

    def instance(self, index: int) -> Instance:
        """The period that `labels[index]` names. Its times count from its start."""
        return instance_of(self._batch(np.array([self.played[whole("index", index, most=len(self.played) - 1)]])))

    def seeds_in_turn(self, first: int, count: int) -> list[int]:
        """Seeds from `first` up, whose episodes go through `labels` in order, again and again."""
        periods, chosen = len(self.played), np.empty(0, np.int32)
        while np.bincount(chosen, minlength=periods).min() * periods < count:
            seeds = range(first + len(chosen), first + 2 * len(chosen) + count + periods)
            chosen = np.append(chosen, self._choose(Streams.seeded(list(seeds))))
        by_period = np.argsort(chosen, kind="stable")
        rounds, turns = np.divmod(np.arange(count), periods)
        return [first + k for k in by_period[np.searchsorted(chosen[by_period], turns) + rounds].tolist()]

    def _choose(self, streams: Streams) -> np.ndarray:
        """For each stream, the index in `labels` of its next episode."""
        return streams.integers(len(self.played), 1)[:, 0]

    def draw(self, streams: Streams) -> Batch:
        return self._batch(self.played.start + self._choose(streams))

    def _batch(self, periods: np.ndarray) -> Batch:
        lengths = self._lengths[periods]
        rows = self._firsts[periods, None] + np.minimum(np.arange(lengths.max()), lengths[:, None] - 1)
        tables = None if self._tables is None else _stacked([self._tables[period] for period in periods.tolist()])
        batch = Batch.of(self.table.take(rows), self.costs, tables, lengths, self._horizons[periods])
        batch.origins = self._origins[periods]
        return batch

    def timeline(self) -> Timeline:
        """All the requests, on the axis of the table that was given."""
        table, groups, periods = self._given
        assert table.times is not None
        rows = np.argsort(table.times, kind="stable")
        return Timeline(table.take(rows), None if groups is None else groups[rows], periods[rows])

    def held_out(self) -> Self:
        twin = copy.copy(self)
        twin.part = self.part or "test"
        return twin

    @property
    def notes(self) -> tuple[str, ...]:
        train, test, every = (self._described(periods) for periods in self._parts.values())
        source = {
            "train": f"the training periods ({train}). The later ones ({test}) are held out.",
            "test": f"the held-out periods ({test}). The earlier ones ({train}) are the history.",
            "all": f"all the periods ({every}). None is held out from training, and the history is {train}.",
        }[self.part or "train"]
        notes = [f"Each episode is one of {source}"]
        if self.empty:
            notes.append(f"{self.empty:,} empty period{' is' if self.empty == 1 else 's are'} skipped.")
        if (beyond := self._share_beyond()) >= _NOTABLE:
            notes.append(
                f"{beyond:.0%} of the stays' load lies beyond their own period, where it meets none of the next "
                "period's. That overstates the profits, and may change which policy leads. "
                "workloads.Log plays the periods on one timeline, as the command line does without carry=false."
            )
        if self._chosen:
            notes.append(cost_note(self.costs))
        return tuple(notes)

    def _share_beyond(self) -> float:
        """Of the size × time that the played periods' stays ask for, in the dimension where it is largest."""
        if self.table.ends is None:
            return 0.0
        (starts, ends), sizes = self.table.stays, self.table.sizes
        periods = np.repeat(np.arange(len(self._lengths)), self._lengths)
        played = np.isin(periods, self.played)
        beyond = np.maximum(ends - self._horizons[periods], 0)[played] @ sizes[played]
        asked = (ends - starts)[played] @ sizes[played]
        return float((beyond / np.where(asked > 0, asked, 1)).max())

    def _described(self, periods: range) -> str:
        first, last = self._labels[periods[0]], self._labels[periods[-1]]
        return f"1 that starts at {first}" if len(periods) == 1 else f"{len(periods):,} from {first} to {last}"


def _split(count: int, holdout: float) -> dict[str, range]:
    held_out = max(1, round(real("holdout", holdout, most=1, above=True) * count))
    if held_out >= count:
        raise InputError(
            f"the requests fall in {count:,} period(s), and holding out {held_out:,} leaves none for the history: "
            "choose a shorter period= (--period)" + (", or a smaller holdout" if count > 1 else "")
        )
    return {"train": range(count - held_out), "test": range(count - held_out, count), "all": range(count)}


def _stacked(tables: list[np.ndarray]) -> Tables:
    array = np.zeros((len(tables), max(map(len, tables))), tables[0].dtype)
    for row, table in zip(array, tables, strict=True):
        row[: len(table)] = table
    return Tables(array)


def _default_costs(history: History) -> tuple[Cost, ...]:
    if history.starts is None or history.ends is None:
        return default_costs(history.values, history.sizes, history.mean_count)
    durations = history.ends - history.starts
    held = durations.sum() / history.horizons.sum()
    # A request pays for its own size too, which matters where few are held at once.
    return default_costs(history.values, history.sizes, held + 1.5, durations)
