"""A request's columns: one request as a policy sees it, and a table of many.

A column is declared here, as a field of `RequestTable` and an attribute of `Request`. Readers, instances and their
files, workloads, histories, the engine and the desks then carry it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np

from secretary_gym.common.checks import InputError, UnknownOption
from secretary_gym.common.records import replaced
from secretary_gym.costs import Cost
from secretary_gym.problem.checks import as_outcomes, as_requests, as_segments, as_stays, as_times


class _RequestItems(NamedTuple):
    index: int  # type: ignore[assignment]
    """Its index in the instance, by which the constraint knows it."""
    value: float
    sizes: np.ndarray
    feasible: bool
    """Whether it fits beside the requests accepted so far."""
    marginal_profit: float
    """Its value minus the rise in cost. −inf over a capacity."""


class Request(_RequestItems):
    """One arrival: the named tuple (index, value, sizes, feasible, marginal_profit).

    Further facts are declared as attributes, as in `Setting`.
    """

    time: float | None = None
    """When it arrives, where the episode has times. In a period, they count from its start."""
    start: float | None = None
    end: float | None = None
    """With stays, it would hold its sizes from `start` until `end`."""
    segment: float | None = None
    """A number for the label by which outcomes are forecast, as `segment_code` gives it."""
    barred: bool = False
    """Whether a constraint makes it infeasible, such as a cap on its group that the setting does not show."""

    @property
    def stay(self) -> tuple[float, float, float]:
        """Its time, its start and its end."""
        if self.time is None or self.start is None or self.end is None:
            raise InputError("the request needs a time, a start and an end, since the setting has stays")
        return float(self.time), float(self.start), float(self.end)

    def _replace(self, /, **changes: Any) -> Self:
        return replaced(self, Request, changes)


class Outcome(NamedTuple):
    """An accepted request has given up its sizes."""

    index: int  # type: ignore[assignment]
    """That of its `Request`."""
    time: float
    """Up to its start, that is a cancellation or a no-show."""
    paid: float


class ColumnKind(NamedTuple):
    """An optional column of numbers."""

    item: str
    """What one entry is called: on a `Request`, at a desk and in `read_requests`."""
    moment: bool = False
    """Whether it lies on the axis of time, and so counts from the start of a period."""
    on_arrival: bool = True
    """Whether it is known when the request arrives. A policy is shown no other."""


@dataclass(frozen=True, eq=False)
class RequestTable:
    """An array for each column, with an entry for each request. A column that the requests lack is `None`."""

    values: np.ndarray
    """Shape (n,)."""
    sizes: np.ndarray
    """Shape (n, ℓ)."""
    times: np.ndarray | None = field(default=None, metadata={"column": ColumnKind("time", moment=True)})
    """When each request arrives."""
    starts: np.ndarray | None = field(default=None, metadata={"column": ColumnKind("start", moment=True)})
    """With stays, each request holds its sizes over [start, end)."""
    ends: np.ndarray | None = field(default=None, metadata={"column": ColumnKind("end", moment=True)})
    segments: np.ndarray | None = field(default=None, metadata={"column": ColumnKind("segment")})
    """A `segment_code` for each request."""
    left: np.ndarray | None = field(
        default=None, metadata={"column": ColumnKind("left", moment=True, on_arrival=False)}
    )
    """With outcomes, when each request really gives up its sizes."""
    paid: np.ndarray | None = field(default=None, metadata={"column": ColumnKind("paid", on_arrival=False)})
    """With outcomes, what each really pays. It is learned when the request leaves."""

    @property
    def optional(self) -> dict[str, np.ndarray]:
        """The columns that it has, beside values and sizes."""
        return {name: array for name in COLUMNS if (array := getattr(self, name)) is not None}

    @property
    def columns(self) -> dict[str, Any]:
        """All the columns that it has."""
        return {"values": self.values, "sizes": self.sizes, **self.optional}

    @property
    def stays(self) -> tuple[np.ndarray, np.ndarray]:
        """The starts and the ends of a table that has them."""
        assert self.starts is not None and self.ends is not None
        return self.starts, self.ends

    @property
    def announced(self) -> "RequestTable":
        """The columns that are known on arrival."""
        return RequestTable(**{name: array for name, array in self.columns.items() if name not in OUTCOMES})

    @property
    def turned_out(self) -> "RequestTable":
        """The requests as if each had announced what it did. A cancelled stay has no length."""
        if self.left is None:
            return self
        return replace(self.announced, values=self.paid, ends=np.maximum(self.left, self.stays[0]))  # type: ignore[arg-type]

    def map(self, change: Callable[[np.ndarray], np.ndarray]) -> "RequestTable":
        """The table with a change to each column."""
        return RequestTable(**{name: change(array) for name, array in self.columns.items()})

    def take(self, rows: np.ndarray) -> "RequestTable":
        """A copy of the requests at some indices, which may have any shape."""
        return self.map(lambda array: array.take(rows, axis=0))

    def counted_from(self, origins: np.ndarray | float) -> "RequestTable":
        """The table with its moments counted from one origin, or from one for each request."""
        moments = {name: array - origins for name, array in self.optional.items() if COLUMNS[name].moment}
        return RequestTable(**self.columns | moments)

    def request(self, row: int, index: int) -> Request:
        """One row as the request of that index, before any ledger has priced it."""
        items = {COLUMNS[name].item: array.item(row) for name, array in self.optional.items()}
        return unpriced(index, self.values.item(row), self.sizes[row], items)


COLUMNS: dict[str, ColumnKind] = {each.name: each.metadata["column"] for each in fields(RequestTable) if each.metadata}
"""The optional columns, by their names in a table."""
STAYS = ("times", "starts", "ends")
OUTCOMES = tuple(name for name, column in COLUMNS.items() if not column.on_arrival)
_ITEMS_ON_ARRIVAL = {column.item for column in COLUMNS.values() if column.on_arrival}


def unpriced(index: int, value: float, sizes: np.ndarray, items: dict[str, float]) -> Request:
    """A request that no ledger has priced yet. `items` has the entries of its optional columns."""
    request = Request(index, value, sizes, True, value)
    vars(request).update(items)
    return request


def checked_table(values: Any, sizes: Any, **optional: Any) -> RequestTable:
    """A user's columns, as read-only copies that kernels can trust."""
    for name in optional.keys() - COLUMNS.keys():
        raise UnknownOption(f"unknown column {name!r}: requests may have {', '.join(COLUMNS)}", name)
    values, sizes = as_requests(values, sizes)
    times, starts, ends, left, paid = (optional.pop(name, None) for name in (*STAYS, "left", "paid"))
    if left is not None and ends is None:  # Nothing is announced.
        ends = times if starts is None else starts
    stays = as_stays(times, starts, ends, len(values))
    optional["segments"] = None if optional.get("segments") is None else as_segments(optional["segments"])
    others = {name: as_times(name, data, len(values)) for name, data in optional.items() if data is not None}
    if left is not None or paid is not None:
        others["left"], others["paid"] = as_outcomes(values, stays, left, paid)
    return RequestTable(values, sizes, *stays, **others)


def check_overruns(table: RequestTable, costs: Sequence[Cost]) -> None:
    """Refuse requests that could break a hard capacity by staying on where others have booked ahead."""
    if table.left is None or all(cost.ceiling == math.inf for cost in costs):
        return
    starts, ends = table.stays
    if (overruns := table.left > ends).any() and (ahead := starts > table.times).any():
        raise InputError(
            f"request {overruns.argmax()} stays beyond what it announced, and request {ahead.argmax()} is booked "
            "ahead, so no policy could keep to a hard capacity: use a soft cost, such as overflow:LIMIT,RATE. "
            "If the starts only show how long each waited in a queue, read the file without them"
        )


def table_of(source: Any) -> RequestTable:
    """The table whose columns are attributes of `source`."""
    return RequestTable(source.values, source.sizes, **{name: getattr(source, name, None) for name in COLUMNS})


def items_named(items: dict[str, Any], owner: str) -> dict[str, Any]:
    """The keywords, less those that are `None`. Each must be an item of an optional column."""
    for item in items.keys() - _ITEMS_ON_ARRIVAL:
        raise UnknownOption(f"{owner} got an unexpected keyword argument {item!r}", item)
    return {item: given for item, given in items.items() if given is not None}
