"""Docstrings and signatures as Markdown, for the hooks that make pages from the code."""

import doctest
import inspect
import json
from collections.abc import Callable
from typing import Any, NamedTuple

import griffe


class Description(NamedTuple):
    """A docstring, taken apart."""

    text: str
    sections: dict[str, str]
    arguments: dict[str, str]

    @classmethod
    def of(cls, documented: Callable[..., Any]) -> "Description":
        texts, sections, arguments = [], {}, {}
        for part in griffe.Docstring(inspect.getdoc(documented) or "").parse("google", warnings=False):
            if isinstance(part, griffe.DocstringSectionParameters):
                arguments = {argument.name: " ".join(argument.description.split()) for argument in part.value}
            elif isinstance(part, griffe.DocstringSectionAdmonition):
                sections[part.title] = part.value.contents
            elif isinstance(part, griffe.DocstringSectionText):
                texts.append(part.value)
        return cls("\n\n".join(texts), sections, arguments)

    @property
    def example(self) -> str:
        return "".join(line.source for line in doctest.DocTestParser().get_examples(self.sections["Example"]))


def default_of(parameter: inspect.Parameter) -> str:
    if parameter.default is parameter.empty:
        return ""
    return f"`{json.dumps(parameter.default) if isinstance(parameter.default, str) else parameter.default}`"


def table(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))
