"""The decorators that compile kernels.

In a kernel, copy an array with a loop. numba takes seconds to compile the error message of `a[i:] = b`.
"""

import collections
import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core.compiler import Flags
from numba.core.typing import templates
from numba.extending import intrinsic

from secretary_gym.common.cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])
Record = Any
"""One entry of a structured array."""
Single = Any
"""A float32."""
as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""In a kernel `int` keeps an integer's width, and each width would compile its callees again."""

# Reference counting costs more than a whole step, so only `allocating` kernels have it.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls and that creates no array."""
    return _cached(function, _nrt=False)


def allocating(function: F) -> F:
    """Compile a function that Python calls and that may create arrays."""
    return _cached(function, _nrt=True)


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it. From Python it runs uncompiled."""
    return _linked(function, forceinline=True)


def subroutine(function: F) -> F:
    """Like `inline`, for a function that is too large or too rare to copy into its callers."""
    return _linked(function)


def allocating_subroutine(function: F) -> F:
    """A `subroutine` that may create arrays, for `allocating` kernels."""
    return _linked(function, _nrt=True)


def vectorised(function: F) -> F:
    """Like `inline`, and the compiler may reorder sums to use vector instructions."""
    return _linked(function, forceinline=True, fastmath={"reassoc", "nsz", "contract"})


def by_kind(
    kind: str, versions: Callable[[], Sequence[Callable[..., Any] | None]], inlined: bool = False
) -> Callable[[F], F]:
    """Make a subroutine that runs the version of a function for a kind, as one flat chain of `if`s.

    The decorated function serves the kinds that have no version. It and the versions are plain functions.

    Args:
        kind: an expression in the function's parameters that gives the kind's number.
        versions: lists a function, or None, for each number. It is asked when a caller is compiled.
        inlined: whether to copy the chain into its callers.
    """

    def decorate(default: F) -> F:
        @functools.wraps(default)
        def dispatch(*arguments: Any) -> Any:
            return _chain(default, kind, tuple(versions()), compiled=False)(*arguments)

        def compiled() -> Callable[..., Any]:
            return _chain(default, kind, tuple(versions()), compiled=True)

        return _linked(dispatch, compiled, forceinline=inlined)  # type: ignore[return-value]

    return decorate


@functools.cache
def _chain(default: Any, kind: str, versions: tuple[Any, ...], compiled: bool) -> Callable[..., Any]:
    # Inlining before types are inferred compiles the chain as one function, and not each version first.
    prepare: Any = numba.njit(inline="always") if compiled else lambda function: function
    parameters = ", ".join(inspect.signature(default).parameters)
    scope = {**default.__globals__, "_default": prepare(default)}
    lines = [f"def chain({parameters}):", f"    kind = {kind}"]
    for i, version in enumerate(dict.fromkeys(filter(None, versions))):
        scope[f"_version{i}"] = prepare(version)
        tests = [f"(kind == {number})" for number, each in enumerate(versions) if each is version]
        lines.append(f"    if {' | '.join(tests)}: return _version{i}({parameters})")
    lines.append(f"    return _default({parameters})")
    exec("\n".join(lines), scope)
    chain = scope["chain"]
    # Machine code is linked by this name, so two chains must not share it.
    chain.__name__ = chain.__qualname__ = f"{default.__name__}_by_kind"
    return chain


@intrinsic
def pick(context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` for floats, without a branch for the processor to guess wrong."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = ir.IntType(64)
        a, b = (builder.bitcast(argument, bits) for argument in arguments[1:])
        mask = builder.sext(arguments[0], bits)
        return builder.bitcast(builder.xor(b, builder.and_(builder.xor(a, b), mask)), ir.DoubleType())

    return numba.float64(numba.boolean, numba.float64, numba.float64), generate


@intrinsic
def prefetch(context: Any, array: Any, index: Any) -> Any:
    """Start to load an entry of a contiguous array, by its flat index. One outside the array does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        to_read, keep_close, is_data = word(0), word(3), word(1)
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind), [address, to_read, keep_close, is_data]
        )

    return numba.void(array, numba.intp), generate


@intrinsic
def stay_out_of_line(context: Any) -> Any:
    """Keep the calling subroutine out of the hot loops that use it, where it would crowd the registers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("cold")

    return numba.void(), generate


def _cached(function: F, **options: bool) -> F:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        compiled._cache = cache_for(function)
    return compiled


def _linked(function: F, body: Callable[[], Callable[..., Any]] | None = None, **options: Any) -> F:
    """Let kernels call a function, as numba's `register_jitable` does. `body` gives another to compile in its place."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False, "forceinline": False} | options
    template = templates.make_overload_template(
        function, lambda *_: body() if body else function, options, False, "never"
    )
    template._impl_cache = _SharedVersions()
    templates.infer_global(function, numba.types.Function(templates.infer(template)))
    return function


class _SharedVersions(collections.UserDict[tuple[Any, ...], Any]):
    """A function's compiled versions. numba keys them by all the caller's options, but only `fastmath` reaches them."""

    def __getitem__(self, key: tuple[Any, ...]) -> Any:
        return self.data[self._essential(key)]

    def __setitem__(self, key: tuple[Any, ...], version: Any) -> None:
        self.data[self._essential(key)] = version

    @staticmethod
    def _essential(key: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(repr(part.fastmath) if isinstance(part, Flags) else part for part in key)
