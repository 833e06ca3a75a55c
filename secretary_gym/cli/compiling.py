"""The first run, which compiles: saying so, and sharing the work with a second core."""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event

NOTICE = "Compiling the inner loops that this command needs. This happens once: later runs take them from a cache."
_NEW_OBJECTS = 100_000
"""Between two collections of garbage. At Python's default, collecting takes a tenth of a compilation."""


class _FirstCompilation(event.Listener):
    """numba reports a compilation only where its cache has nothing."""

    def __init__(self, action: Callable[[], object]) -> None:
        self._actions = [action]

    def on_start(self, _: event.Event) -> None:
        if self._actions:
            self._actions.pop()()

    def on_end(self, _: event.Event) -> None:
        pass


@contextlib.contextmanager
def announced() -> Iterator[None]:
    """Inside this block, the first compilation is announced on standard error. Garbage is then collected seldom."""
    with contextlib.ExitStack() as stack:

        def start() -> None:
            print(NOTICE, file=sys.stderr)
            stack.callback(gc.set_threshold, *gc.get_threshold())
            gc.set_threshold(_NEW_OBJECTS)

        stack.enter_context(event.install_listener("numba:compile", _FirstCompilation(start)))
        yield


@contextlib.contextmanager
def alongside(rehearse: Callable[[], object]) -> Iterator[None]:
    """If the block has to compile, another process calls `rehearse`, and puts what that compiles into the cache.

    It should reach first what the block reaches last. It is ended with the block, and if it fails nothing is lost.
    """
    with contextlib.ExitStack() as stack:

        def start() -> None:
            with contextlib.suppress(Exception), tempfile.TemporaryFile() as work:  # Pickling can raise anything.
                pickle.dump(rehearse, work)
                work.seek(0)
                program = f"import gc, pickle, sys; gc.set_threshold({_NEW_OBJECTS}); sys.path[:] = {sys.path!r}; "
                program += "pickle.load(sys.stdin.buffer)()"
                quiet: Any = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                helper = stack.enter_context(subprocess.Popen([sys.executable, "-c", program], stdin=work, **quiet))
                stack.callback(helper.kill)

        if (os.cpu_count() or 1) > 1:
            stack.enter_context(event.install_listener("numba:compile", _FirstCompilation(start)))
        yield
