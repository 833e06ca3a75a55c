"""The error for bad input, the stated limits, and the checks that raise it."""

import difflib
import importlib.util
import inspect
import math
import numbers
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

MAX_ROWS = 20_000_000
"""Rows in a file of requests."""
MAX_N = 10_000_000
"""Requests in an instance or an episode."""
MAX_DIMS = 100
"""Cost dimensions."""
MAX_CELLS = 200_000_000
"""num_envs × n × dimensions in one environment."""
MAX_NUMBER = 1e100
"""A value, a size or a parameter of a cost. Sums and products of such numbers stay finite."""
# `isinstance` is slow on abstract classes, so the usual types come first.
_WHOLE: Any = (int, np.integer, numbers.Integral)
_REAL: Any = (float, int, numbers.Real)


class InputError(ValueError):
    """Input that the library cannot use. The message names the cause."""


class UnknownOption(InputError, TypeError):
    """A keyword that is not taken. It is a `TypeError` too, as it would be from any Python function."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


class MissingExtra(ModuleNotFoundError):
    """An optional library is not installed. The message says what to install."""


class PolicyError(RuntimeError):
    """A policy raised. The message gives the seed and step that reproduce it."""

    instance: Any = None
    """The instance on which it did, where `stress` built that."""


def require(extra: str, *modules: str) -> None:
    for module in modules:
        try:
            found = importlib.util.find_spec(module)
        except ImportError:
            found = None
        if found is None:
            raise MissingExtra(
                f'this needs {module}: install secretary-gym[{extra}], as with pip install ".[{extra}]" in a checkout',
                name=module,
            )


def parameters_of(factory: Callable[..., Any]) -> list[str]:
    return [p.name for p in inspect.signature(factory).parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]


def build(factory: Callable[..., Any], owner: str, options: dict[str, Any]) -> Any:
    """Call a factory, with a message that lists its options if one is unknown."""
    known = parameters_of(factory)
    for option in options:
        if option not in known:
            taken = ", ".join(known) or "none"
            raise UnknownOption(f"unknown option {option!r} for {owner}, which takes {taken}", option)
    return factory(**options)


def whole(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, _WHOLE) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    if most is not None and int(value) > most:
        raise InputError(f"{name} is {int(value):,}, above the limit of {most:,}")
    return int(value)


def real(name: str, value: Any, least: float = 0.0, most: float = MAX_NUMBER, *, above: bool = False) -> float:
    """A finite number in [least, most], or in (least, most] with `above`."""
    if isinstance(value, bool) or not isinstance(value, _REAL) or value != value or value == math.inf:
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if value < least or (above and value == least):
        raise InputError(f"{name} must be {'above' if above else 'at least'} {least:g}, not {value}")
    if not value <= most:
        raise InputError(f"{name} must be at most {most:g}, not {value}")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        close = difflib.get_close_matches(str(value), choices, n=1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise InputError(f"unknown {name} {value!r}{hint}: choose from {', '.join(choices)}")
    return value


def reals(name: str, data: Any) -> np.ndarray:
    """A read-only float64 copy of an array of finite, non-negative numbers."""
    try:
        given = np.asarray(data)
        if given.dtype.kind not in "iufO" or np.ma.is_masked(data):
            raise TypeError
        array = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a rectangular array of real numbers") from None
    good = (array >= 0) & (array <= MAX_NUMBER)
    if np.count_nonzero(good) < good.size:  # For one request, much faster than `all`.
        at = tuple(int(i) for i in np.argwhere(~good)[0])
        bad = array[at]
        fault = "NaN" if np.isnan(bad) else f"negative ({bad:g})" if bad < 0 else f"too large ({bad:g})"
        place = f"{name}{list(at)}" if at else name
        raise InputError(f"{place} is {fault}: {name} must be finite, from 0 to {MAX_NUMBER:g}")
    array.flags.writeable = False
    return array


def wholes(name: str, data: Any) -> np.ndarray:
    """A read-only int64 copy of an array, or any other collection, of non-negative whole numbers."""
    if not isinstance(data, np.ndarray | str) and hasattr(data, "__iter__"):
        data = list(data)
    try:
        given = np.asarray(data)
    except ValueError:
        raise InputError(f"{name} must be a rectangular array of whole numbers") from None
    if given.size and given.dtype.kind not in "iuf":
        raise InputError(f"{name} must be whole numbers, not {given.ravel()[:1].tolist()[0]!r}")
    with np.errstate(invalid="ignore"):
        array = given.astype(np.int64)
    if given.size and (bad := (array != given) | (array < 0)).any():
        raise InputError(f"{name} must be whole numbers, none negative, not {given[bad].flat[0]}")
    array.flags.writeable = False
    return array


def indices(name: str, data: Any, n: int | None) -> np.ndarray:
    """Distinct request indices, below `n` where that is known."""
    array = wholes(name, data)
    if array.ndim != 1:
        raise InputError(f"{name} must be a list of request indices")
    if n is not None and len(array) and array.max() >= n:
        raise InputError(f"{name} names request {array.max()}, but there are only {n}, numbered from 0")
    if len(set(array.tolist())) < len(array):
        found, counts = np.unique(array, return_counts=True)
        raise InputError(f"{name} names request {found[counts > 1][0]} more than once")
    return array
