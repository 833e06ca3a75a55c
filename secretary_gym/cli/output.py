"""What the commands print."""

import contextlib
import json
import os
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from secretary_gym.common.checks import InputError, MissingExtra, PolicyError
from secretary_gym.common.text import printable


def describe_mistake(error: Exception) -> str:
    """One line for a user's mistake. Anything else is our fault, and is raised again."""
    if hasattr(error, "format_message"):  # From the argument parser.
        message = error.format_message()
    elif isinstance(error, InputError | PolicyError | MissingExtra | OSError):
        message = str(error)
    else:
        raise error
    return printable(" ".join(message.splitlines()))


def note(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def command_line(context: typer.Context) -> str:
    return shlex.join(["secretary-gym", *context.obj])


def check_writable(*paths: Path | None) -> None:
    """Refuse at once what could not be written after a long run."""
    for path in filter(None, paths):
        nearest = next(place for place in (path.absolute(), *path.absolute().parents) if place.exists())
        if nearest.is_dir() == (nearest == path.absolute()) or not os.access(nearest, os.W_OK):
            raise InputError(f"cannot write {path}: it must be a file in a folder that you can write to")


@contextlib.contextmanager
def working(as_json: bool) -> Iterator[None]:
    """Announce a compilation. For --json, send whatever policies, solvers and workers print to standard error."""
    from secretary_gym.cli import compiling

    with compiling.announced(), _printing_aside() if as_json else contextlib.nullcontext():
        yield


@contextlib.contextmanager
def if_interrupted(advice: str) -> Iterator[None]:
    """End the command with this advice after Ctrl-C."""
    try:
        yield
    except KeyboardInterrupt:
        note(f"Interrupted. {advice}")
        raise typer.Exit(130) from None


@contextlib.contextmanager
def _printing_aside() -> Iterator[None]:
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def show(as_json: bool, content: dict[str, Any], text: object) -> None:
    print(json.dumps(content, allow_nan=False) if as_json else text)
