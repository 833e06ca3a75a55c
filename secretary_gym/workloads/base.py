"""What a workload is, and the two that wrap a user's own instance or function."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from secretary_gym.common.checks import MAX_N, InputError, reals, whole
from secretary_gym.common.records import replaced
from secretary_gym.constraints import Constraint, as_constraint, from_table
from secretary_gym.constraints import tables as matroids
from secretary_gym.costs import Cost, as_costs
from secretary_gym.problem.history import History
from secretary_gym.problem.instance import Instance
from secretary_gym.problem.logbook import Backdrop, Logbook
from secretary_gym.problem.network import Network
from secretary_gym.problem.request import STAYS, RequestTable
from secretary_gym.workloads.schedule import Schedule, checked_schedule
from secretary_gym.workloads.streams import Streams


@dataclass(frozen=True)
class Tables:
    """A constraint for each row, as the kernels read it. Only the built-in workloads make these."""

    array: np.ndarray

    def __post_init__(self) -> None:
        self.array.flags.writeable = False


@dataclass(frozen=True)
class CostMenu:
    """Costs that differ between rows. Only the built-in workloads make these."""

    costs: tuple[Cost, ...]
    curves: np.ndarray
    """Of those costs."""
    choices: np.ndarray
    """(rows, ℓ): which of them each row has."""

    def __len__(self) -> int:
        return self.choices.shape[1]

    def of_row(self, row: int) -> tuple[Cost, ...]:
        return tuple(self.costs[choice] for choice in self.choices[row].tolist())


class _BatchItems(NamedTuple):
    values: np.ndarray
    """(rows, n)"""
    sizes: np.ndarray
    """(rows, n, ℓ)"""
    costs: tuple[Cost, ...] | CostMenu
    """The same for all rows, or a choice for each."""
    constraint: Constraint | Tables | None = None
    """One for all rows, or one for each."""
    secrets: np.ndarray | None = None
    """Each row's hidden parameters, for a policy that is told the distribution."""


class Batch(_BatchItems):
    """Instances as arrays: the named tuple (values, sizes, costs, constraint, secrets).

    Further facts are attributes, which `_replace` sets and keeps.
    """

    schedule: Schedule | None = None
    """Where the requests have times."""
    history: History | None = None
    """Where these episodes have another history than their workload."""
    origins: np.ndarray | None = None
    """(rows,): where each period starts on the axis of the history's `origins`."""
    log: Backdrop | Logbook | None = None
    """Where the episodes lie on one timeline: the rest of the log, or a logbook that another engine writes."""
    has_outcomes: bool = False
    """Whether requests may do otherwise than they announce, even where the batch does not say what."""
    others: Mapping[str, np.ndarray] = MappingProxyType({})
    """The columns that no `Schedule` has, each of shape (rows, n)."""

    @classmethod
    def of(
        cls, table: RequestTable, costs: Any, constraint: Any = None, lengths: Any = None, horizons: Any = None
    ) -> Self:
        """From a table whose columns have a row for each episode. With times, they must be in order of arrival."""
        batch, others = cls(table.values, table.sizes, costs, constraint), table.optional
        times, starts, ends = (others.pop(name, None) for name in STAYS)
        if times is not None:
            batch.schedule = Schedule(lengths, times, horizons, starts, ends)
        batch.others, batch.has_outcomes = others, table.left is not None
        return batch

    @property
    def names(self) -> tuple[str, ...]:
        """Of the optional columns that it has."""
        timing = () if self.schedule is None else STAYS[:1] if self.schedule.ends is None else STAYS
        return *timing, *self.others

    @property
    def table(self) -> RequestTable:
        """Every column, with a row for each episode. Those of the schedule are in order of arrival."""
        timing = {name: getattr(self.schedule, name, None) for name in STAYS}
        return RequestTable(self.values, self.sizes, **timing, **self.others)

    def _replace(self, /, **changes: Any) -> Self:
        return replaced(self, Batch, changes)


class Meter(Protocol):
    """Follows the play of every engine on a workload. It may raise to stop it."""

    def check_seeds(self, seeds: Sequence[int | None]) -> None:
        """Episodes are about to begin from these."""

    def spend(self, steps: int) -> None:
        """So many decisions were made."""

    def finish(self, profits: np.ndarray) -> None:
        """Episodes ended with these profits."""


class Workload:
    """A distribution over instances. Call it with a numpy generator to draw one.

    A subclass defines either `__call__`, or `draw` to serve many rows without a Python call each.
    Episodes come from the one that is overridden last.
    """

    ranks_only = False
    """Whether this is the classic problem: only ranks are shown, and only the best request pays."""
    constant = False
    """Whether every episode has the same instance."""

    widest: tuple[int, bool] | None = None
    """Where episodes differ in these: the most costs that one has, and whether any has a constraint."""
    rows_per_draw = 256
    """Blocks of rows keep numpy's temporary arrays in the processor's cache."""
    meter: Meter | None = None
    """Set on the workloads that `benchmark_learning` gives to a learner."""
    _draws_batches = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        last = next(vars(kind) for kind in cls.__mro__ if {"draw", "__call__"} & vars(kind).keys())
        cls._draws_batches = "draw" in last and last["draw"] is not Workload.draw
        if {"draw", "__call__"} & vars(cls).keys() and "constant" not in vars(cls):
            cls.constant = False  # What was true of the base class's episodes need not be of these.

    def __call__(self, rng: np.random.Generator) -> Instance:
        return instance_of(self._safe_draw(Streams(rng.integers(2**64, size=1, dtype=np.uint64))))

    def draw(self, streams: Streams) -> Batch:
        raise NotImplementedError("a Workload must define __call__ or draw")

    def batches(self, streams: Streams) -> Iterator[tuple[slice, Batch]]:
        """An instance for each stream, as (which streams, their batch)."""
        if self._draws_batches:
            for first in range(0, len(streams.states), self.rows_per_draw):
                part = slice(first, first + self.rows_per_draw)
                yield part, self._safe_draw(Streams(streams.states[part]))
            return
        for row, seed in enumerate((streams.uniform(2) * 2**52).astype(np.int64)):
            instance = self(np.random.default_rng(seed))
            if not isinstance(instance, Instance):
                raise InputError(f"a workload must return an Instance, not {type(instance).__name__}")
            yield slice(row, row + 1), _batch_of(instance)

    def _safe_draw(self, streams: Streams) -> Batch:
        batch = self.draw(streams)
        if not type(self).draw.__module__.startswith("secretary_gym."):
            return _checked(batch, len(streams.states))
        if len(batch.costs) != batch.sizes.shape[2]:  # An attribute of the workload was changed.
            raise InputError(f"the workload has {len(batch.costs)} cost(s) for {batch.sizes.shape[2]} dimension(s)")
        whole("n", batch.values.shape[1], 1, MAX_N)
        return batch

    @property
    def history(self) -> History | None:
        """Past periods, if policies are to know those in place of an episode's length."""
        return None

    def held_out(self) -> "Workload":
        """The workload to evaluate on, after training on this one."""
        return self

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of results on this workload should know."""
        return ()


def instance_of(batch: Batch) -> Instance:
    """The first row of a batch."""
    constraint = batch.constraint
    if isinstance(constraint, Tables):
        constraint = from_table(constraint.array[0])
    costs = batch.costs.of_row(0) if isinstance(batch.costs, CostMenu) else batch.costs
    schedule = batch.schedule
    n = batch.values.shape[1] if schedule is None else schedule.lengths[0]
    columns = {name: array[0, :n] for name, array in batch.table.columns.items()}
    if schedule is not None and schedule.order is not None:
        positions = np.argsort(schedule.order[0, :n])
        columns |= {name: columns[name][positions] for name in STAYS if name in columns}
    return Instance(**columns, cost=costs, constraint=constraint)


def history_of(batch: Batch, network: Network | None = None) -> History:
    """The episodes of a batch, which are in order of arrival, as past periods in read-only copies."""
    assert batch.schedule is not None
    lengths, horizons = batch.schedule.lengths.copy(), batch.schedule.horizons.copy()
    came = np.arange(batch.values.shape[1]) < lengths[:, None]
    return read_only_history(batch.table.map(lambda array: array[came]), lengths, horizons, network=network)


def read_only_history(table: RequestTable, lengths: np.ndarray, horizons: np.ndarray, **facts: Any) -> History:
    for array in (*table.columns.values(), lengths, horizons, *facts.values()):
        if isinstance(array, np.ndarray):
            array.flags.writeable = False
    return History(**table.columns, lengths=lengths, horizons=horizons, **facts)


def _checked(batch: Batch, rows: int) -> Batch:
    """A user's batch, made safe for kernels that check nothing."""
    if not isinstance(batch, Batch):
        raise InputError(f"draw must return a Batch, not {type(batch).__name__}")
    values, sizes, constraint = reals("values", batch.values), reals("sizes", batch.sizes), batch.constraint
    if sizes.ndim != 3 or sizes.shape[:2] != values.shape or len(values) != rows:
        raise InputError(
            f"for {rows} stream(s), draw must return values of shape ({rows}, n) and sizes of shape "
            f"({rows}, n, dimensions), not {values.shape} and {sizes.shape}"
        )
    n = whole("n", values.shape[1], 1, MAX_N)
    if isinstance(constraint, np.ndarray):
        raise InputError("an array cannot stand for constraints: give one from secretary_gym.constraints")
    schedule = None if batch.schedule is None else checked_schedule(batch.schedule, rows, n)
    lengths = np.array([n]) if schedule is None else schedule.lengths
    if not isinstance(constraint, Tables):
        for length in set(lengths.tolist()):
            as_constraint(constraint, length)
    elif len(constraint.array) != rows or (constraint.array[:, matroids.COUNT] != lengths).any():
        raise InputError(f"the constraints do not describe {rows} row(s) of {n} requests")
    costs = batch.costs
    if not isinstance(costs, CostMenu):
        costs = as_costs(costs, sizes.shape[2])
    elif costs.choices.shape != (rows, sizes.shape[2]):
        raise InputError(f"the costs do not describe {rows} row(s) of {sizes.shape[2]} dimension(s)")
    return batch._replace(values=values.copy(), sizes=sizes.copy(), costs=costs, schedule=schedule)


def _batch_of(instance: Instance) -> Batch:
    table = instance.table.map(lambda array: array[None].copy())
    if instance.times is None:
        return Batch.of(table, instance.costs, instance.constraint)
    order = np.argsort(instance.times, kind="stable")[None]
    timing = {name: array[order] for name, array in instance.table.optional.items() if name in STAYS}
    schedule = Schedule(np.array([instance.n]), horizons=np.array([np.inf]), order=order, **timing)
    return Batch.of(table, instance.costs, instance.constraint)._replace(schedule=schedule)


class Fixed(Workload):
    """The same instance in every episode."""

    constant = True

    def __init__(self, instance: Instance) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"instance must be an Instance, not {type(instance).__name__}")
        self.instance = instance

    def __call__(self, rng: np.random.Generator) -> Instance:
        return self.instance

    def draw(self, streams: Streams) -> Batch:
        return _batch_of(self.instance)


class Function(Workload):
    """Your own function from a numpy generator to an `Instance`."""

    def __init__(self, function: Callable[[np.random.Generator], Instance]) -> None:
        self.function = function

    def __call__(self, rng: np.random.Generator) -> Instance:
        return self.function(rng)
