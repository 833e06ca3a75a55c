"""What the results of `evaluate`, `benchmark` and `stress` have in common."""

import csv
import io
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, Generic, TypeVar

from secretary_gym import __version__
from secretary_gym.common.checks import one_of
from secretary_gym.common.storage import PathLike, dump_json, write_atomically
from secretary_gym.common.text import inert, printable
from secretary_gym.report import Page, render

PolicyFigures = TypeVar("PolicyFigures")


class Study(ABC, Generic[PolicyFigures]):
    """Figures for each policy, which can be printed, indexed by a policy's name, and written as JSON or a page."""

    _FORMAT: ClassVar[str]
    _VERSION: ClassVar[int]
    _by_policy: dict[str, PolicyFigures]
    notes: list[str]

    @property
    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def _printed_tables(self) -> str: ...

    @abstractmethod
    def _page(self, command: str | None) -> Page: ...

    def _envelope(self, *attributes: str) -> dict[str, Any]:
        """What tells the format of `to_dict`, and then these attributes."""
        envelope = {"format": self._FORMAT, "version": self._VERSION, "library": __version__}
        return envelope | {name: getattr(self, name) for name in attributes}

    def _details(self) -> dict[str, Any]:
        """What a JSON file holds beyond `to_dict`."""
        return {}

    def to_json(self, path: PathLike) -> None:
        """Write what `to_dict` returns. An evaluation adds its episodes, under "records"."""
        write_atomically(path, dump_json(self._FORMAT, self._VERSION, self.to_dict() | self._details()))

    def to_html(self, path: PathLike, command: str | None = None) -> None:
        """Write a self-contained page. `command` is shown as the way to reproduce it."""
        write_atomically(path, render(self._page(command)))

    def _write_csv(self, path: PathLike, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
        """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
        buffer = io.StringIO()
        writer = csv.writer(buffer)
        writer.writerow([*header, "format_version"])
        writer.writerows([*map(inert, row), self._VERSION] for row in rows)
        write_atomically(path, buffer.getvalue())

    def __getitem__(self, policy: str) -> PolicyFigures:
        return self._by_policy[one_of("policy", policy, self._by_policy)]

    def __str__(self) -> str:
        return "\n".join([printable(self.title), self._printed_tables(), *map(printable, self.notes)])

    __repr__ = __str__
