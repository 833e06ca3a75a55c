"""What every constraint shares, and the registry of the built-in kinds. Requests are named by their index."""

import contextlib
import copy
import functools
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.checks import MAX_N, InputError, indices, whole
from secretary_gym.common.kinds import check_home, refuse_overrides
from secretary_gym.constraints import tables
from secretary_gym.constraints.description import Description

_REMEDY = "wrap its test in an Oracle, as Oracle(function)"
_BEHAVIOUR = ("is_independent", "tracker", "_table")


class ReadOnly(InputError, AttributeError):
    """An attempt to change a constraint."""


class Constraint:
    """A family of independent sets, closed under taking subsets."""

    _kind: ClassVar[int]
    """The kind's number in tables."""
    _fields: tuple[str, ...] = ()
    """The attributes that hold the constructor's arguments. They are the keys in JSON, and are set once."""
    _count: int | None = None
    """The number of requests that the constraint describes, where it fixes one."""

    def is_independent(self, selected: Iterable[int]) -> bool:
        chosen = indices("the set", selected, self._count)
        n = self._count if self._count is not None else max(self._least(), int(chosen.max(initial=-1)) + 1)
        return len(self.tracker(n).extend(chosen)) == len(chosen)

    def tracker(self, n: int) -> "Tracker":
        """An empty independent set over `n` requests, to grow one request at a time."""
        return Tracker(self, n)

    def check(self, n: int) -> None:
        """Raise unless the constraint suits an instance of `n` requests."""
        name, n = type(self).__name__, whole("n", n)
        if self._count is not None and self._count != n:
            raise InputError(f"the {name} constraint describes {self._count} requests, but there are {n}")
        if self._least() > n:
            raise InputError(f"the {name} constraint names request {self._least() - 1}, but there are {n}")

    def _least(self) -> int:
        """The fewest requests that an instance must have."""
        return 0

    def _table(self, n: int) -> np.ndarray:
        """The constraint as its kernels read it, from `tables.pack`."""
        raise InputError(f"{type(self).__name__} is no built-in constraint: {_REMEDY}")

    @classmethod
    def _from_table(cls, n: int, parts: int, body: np.ndarray) -> "Constraint | None":
        """The constraint that a table stands for. Only a kind whose tables a workload draws needs this."""
        return None

    def _consulted(self) -> contextlib.AbstractContextManager[None]:
        """The context in which kernels may read the table."""
        return contextlib.nullcontext()

    def _roles(self, table: np.ndarray, requests: np.ndarray) -> np.ndarray:
        """A label for each request. Exchanging two with the same label keeps every independent set independent."""
        return requests

    def _describe(self, held: "Tracker", taken: np.ndarray, free: np.ndarray) -> Description | None:
        """Which of `free` may join `taken`, which `held` holds. With None, `solve` finds rank cuts as it needs them."""
        return None

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _BEHAVIOUR or (name in self._fields and name in vars(self)):
            self._refuse_change(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        if name in self._fields:
            self._refuse_change(name)
        super().__delattr__(name)

    def _refuse_change(self, name: str) -> None:
        raise ReadOnly(f"{type(self).__name__} is read-only: make a new constraint with the {name} that you want")

    def __getstate__(self) -> dict[str, Any]:
        # The numbers of the kinds, and so the table, hold for one version only.
        return {name: value for name, value in vars(self).items() if name != "_tabled"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        vars(self).pop("_tabled", None)
        for field in self._fields:
            if isinstance(state.get(field), np.ndarray):
                state[field].flags.writeable = False

    def _arguments(self) -> list[Any]:
        values = (getattr(self, field) for field in self._fields)
        return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash((type(self), self._count))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._arguments()))})"


KINDS: dict[str, type[Constraint]] = {}
"""The built-in kinds, by their name in JSON."""
Kind = TypeVar("Kind", bound=type[Constraint])


def built_in(name: str, kernels: tables.Kernels) -> Callable[[Kind], Kind]:
    """Register a class as a kind of constraint.

    Args:
        name: its name in JSON.
        kernels: the functions that read its tables.
    """

    def register(kind: Kind) -> Kind:
        check_home(kind, __package__)
        kind._kind = len(tables.KERNELS)
        tables.KERNELS.append(kernels)
        KINDS[name] = kind
        return kind

    return register


def name_of(constraint: Constraint) -> str:
    """The name of a constraint's built-in kind."""
    _check_class(type(constraint))  # type: ignore[arg-type]
    return list(KINDS)[constraint._kind - 1]


@functools.lru_cache(maxsize=256)
def _check_class(subclass: type) -> None:
    """Raise unless kernels compute just what the class does."""
    for base in subclass.__mro__:
        if base in KINDS.values():
            refuse_overrides(subclass, base, _BEHAVIOUR, _REMEDY)
            return
    raise InputError(f"{subclass.__name__} is no built-in constraint: {_REMEDY}")


def as_lists(name: str, lists: Any, check: Callable[[str, Any], np.ndarray]) -> tuple[tuple[int, ...], ...]:
    if not isinstance(lists, Iterable):
        raise InputError(f"{name} must be a list of lists of whole numbers")
    checked = [check(f"{name}[{i}]", members) for i, members in enumerate(lists)]
    if any(members.ndim != 1 for members in checked):
        raise InputError(f"{name} must be a list of lists of whole numbers")
    return tuple(tuple(dict.fromkeys(members.tolist())) for members in checked)


def as_constraint(constraint: Any, n: int) -> Constraint | None:
    if constraint is not None:
        if not isinstance(constraint, Constraint):
            raise InputError(f"{constraint!r} is not a constraint: use one from secretary_gym.constraints")
        if isinstance(constraint, tuple(KINDS.values())):
            _check_class(type(constraint))  # type: ignore[arg-type]
        constraint.check(n)
    return constraint


def table_of(constraint: Constraint | None, n: int) -> np.ndarray:
    """The constraint as the kernels read it."""
    if constraint is None:
        return tables.free_table(n)
    if constraint.__dict__.get("_tabled", (None,))[0] != n:
        _check_class(type(constraint))  # type: ignore[arg-type]
        constraint.check(n)
        constraint.__dict__["_tabled"] = n, constraint._table(n)
    return constraint.__dict__["_tabled"][1]


def from_table(table: np.ndarray) -> Constraint | None:
    """The built-in constraint that a table stands for."""
    number, n, parts = table[: tables.STATE].tolist()
    if number == tables.FREE:
        return None
    return list(KINDS.values())[number - 1]._from_table(n, parts, table[tables.BODY :])


def labels_of(keys: Iterable[Any]) -> np.ndarray:
    """A number for each key, which equal keys share."""
    labels: dict[Any, int] = {}
    return np.array([labels.setdefault(key, len(labels)) for key in keys])


class Tracker:
    """An independent set that grows. Without a constraint, everything fits."""

    def __init__(self, constraint: Constraint | None, n: int) -> None:
        n = whole("n", n, most=MAX_N)
        self._constraint, self._n = as_constraint(constraint, n), n
        self._table = table_of(constraint, n)
        self._state = np.zeros(self._table[tables.STATE], np.int32)
        self._held: set[int] = set()

    def can_add(self, request: int) -> bool:
        """Whether a request that is not yet in the set fits."""
        if type(request) is not int:
            request = whole("a request's index", request)
        if not 0 <= request < self._n:
            raise InputError(f"there is no request {request} among {self._n}")
        if request in self._held:
            raise InputError(f"request {request} is in the set already")
        return self.run(tables.can_add, request)

    def add(self, request: int) -> bool:
        """Add a request if it fits, and say whether it did."""
        if self._constraint is None and type(request) is int and 0 <= request < self._n and request not in self._held:
            self._held.add(request)  # The usual case, without the cost of arrays.
            return True
        return len(self.extend([request])) == 1

    def extend(self, requests: ArrayLike) -> np.ndarray:
        """The greedy algorithm: add each new request in turn if it fits. Returns those added."""
        order = self._checked(requests)
        taken = np.full(len(order), self._constraint is None)
        try:
            if self._constraint is not None:
                self.run(tables.add_greedily, order, taken)
        finally:  # An oracle may raise after some were taken.
            added = order[taken]
            self._held.update(added.tolist())
        return added

    def _checked(self, requests: Any) -> np.ndarray:
        try:
            given = np.asarray(requests)
        except ValueError:
            raise InputError("requests must be a list of request indices") from None
        if given.ndim != 1 or given.dtype.kind != "i":
            given = indices("requests", requests, self._n)
        order = given.astype(np.int64)
        distinct = set(order.tolist())
        if len(distinct) < len(order) or (order.view(np.uint64) >= self._n).any():
            raise InputError(f"requests must be distinct indices below {self._n}")
        if not distinct.isdisjoint(self._held):
            raise InputError(f"request {min(distinct & self._held)} is in the set already")
        return order

    def copy(self) -> "Tracker":
        twin = copy.copy(self)
        twin._state = self._state.copy()
        twin._held = self._held.copy()
        return twin

    def run(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Call a kernel whose first arguments are a table and a state."""
        if self._constraint is None:
            return kernel(self._table, self._state, *arguments)
        with self._constraint._consulted():
            return kernel(self._table, self._state, *arguments)
