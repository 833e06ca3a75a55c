"""What a user names as "module:name"."""

import contextlib
import importlib
import operator
import re
from collections.abc import Iterator
from typing import Any

from secretary_gym.common.checks import InputError


def is_import_path(given: Any) -> bool:
    return isinstance(given, str) and re.fullmatch(r"\w[\w.]*:[\w.]+", given) is not None


@contextlib.contextmanager
def loading(what: str, path: str) -> Iterator[Any]:
    """The object at `path`. Any failure, to import it or within the block, is reported as one to load this `what`."""
    module, _, names = path.partition(":")
    try:
        yield operator.attrgetter(names)(importlib.import_module(module))
    except Exception as error:
        raise InputError(f"cannot load the {what} {path}: {type(error).__name__}: {error}") from error
