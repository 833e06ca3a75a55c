"""A MkDocs hook that describes the policies, observations, rewards and commands from the code.

It replaces a line such as `<!-- from the code: policies -->` on a page. Whatever is registered appears there.
"""

import inspect
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import typer
from describing import Description, default_of, table

from secretary_gym.baselines.registry import POLICIES
from secretary_gym.cli import app
from secretary_gym.engine.observers import OBSERVATIONS, observer_for
from secretary_gym.engine.rewards import REWARDS, reward_named
from secretary_gym.engine.state import Shape

MARK = re.compile(r"^<!-- from the code: (\w+) -->$", re.MULTILINE)
SHAPES = {
    "One cost": Shape(1, constrained=False, ranks_only=False),
    "Two costs and a constraint": Shape(2, constrained=True, ranks_only=False),
    "Stays, with one cost": Shape(1, constrained=False, ranks_only=False, stays=True),
    "`Classic`": Shape(1, constrained=True, ranks_only=True),
}


def on_page_markdown(markdown: str, **_: Any) -> str:
    parts = {part.__name__: part for part in (policies, observations, rewards, commands)}
    return MARK.sub(lambda mark: "\n\n".join(parts[mark[1]]()), markdown)


def policies() -> Iterator[str]:
    rows = [[f"[`{name}`](#{name})", entry.kind, entry.summary] for name, entry in POLICIES.items()]
    yield table(["Name", "Kind", "What it is"], sorted(rows, key=lambda row: row[1]))
    for name, entry in sorted(POLICIES.items()):
        own = Description.of(entry.factory)
        yield from (f"## `{name}`", own.text)
        # One line of a docstring may describe several arguments.
        meanings = {each.strip(): text for names, text in own.arguments.items() for each in names.split(",")}
        if parameters := inspect.signature(entry.factory).parameters:
            rows = [[f"`{key}`", default_of(each), meanings.get(key, "")] for key, each in parameters.items()]
            yield table(["Parameter", "Default", "Meaning"], rows)


def observations() -> Iterator[str]:
    for name in OBSERVATIONS:
        yield from (f"## `{name}`", Description.of(observer_for(name, SHAPES["One cost"])).text)
        problems = defaultdict(list)
        for problem, shape in SHAPES.items():
            problems[observer_for(name, shape).names(shape)].append(problem)
        rows = [["<br>".join(alike), str(len(names)), _listed(names)] for names, alike in problems.items()]
        yield table(["Problem", "Length", "Entries, in order"], rows)


def rewards() -> Iterator[str]:
    for name in REWARDS:
        yield from (f"## `{name}`", Description.of(reward_named(name)).text)


def commands() -> Iterator[str]:
    """A group of flags that several commands take is described once, after the commands."""
    head, groups = ["Argument or flag", "Default", "Meaning"], defaultdict(dict)
    for name, command in typer.main.get_command(app).commands.items():
        own, shared = [], defaultdict(list)
        for parameter in command.params:
            if heading := parameter.rich_help_panel:
                groups[heading][parameter.name] = _flag(parameter)
                shared[heading].append(parameter.opts[0])
            else:
                own.append(_flag(parameter))
        yield from (f"## `{name}`", command.help, table(head, own))
        if shared:
            yield "It also takes these flags:"
            yield "\n".join(f"- [{each}](#{_anchor(each)}): {_listed(flags)}" for each, flags in shared.items())
    for heading, rows in groups.items():
        yield from (f"## {heading}", table(head, list(rows.values())))


def _flag(parameter: Any) -> list[str]:
    if parameter.param_type_name == "argument":
        written = parameter.metavar or parameter.name.upper()
    else:
        written = f"{', '.join(parameter.opts)} {parameter.metavar or ''}".strip()
    unset = parameter.default is None or parameter.default is False
    return [f"`{written}`", "" if unset else f"`{parameter.default}`", parameter.help or ""]


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def _listed(names: list[str] | tuple[str, ...]) -> str:
    return ", ".join(f"`{name}`" for name in names)
