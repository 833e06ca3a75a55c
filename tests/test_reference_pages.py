"""Every policy, observation, reward and flag that is registered appears in the reference that the site builds."""

import importlib
import inspect
import re
from pathlib import Path

import gymnasium as gym
import pytest
import typer

from secretary_gym.baselines.registry import POLICIES
from secretary_gym.cli import app
from secretary_gym.engine.observers import OBSERVATIONS
from secretary_gym.engine.rewards import REWARDS

DOCS = Path(__file__).parent.parent / "docs"


@pytest.fixture
def sections(monkeypatch):
    """The text under each heading of a page, as it is built."""
    pytest.importorskip("griffe")
    monkeypatch.syspath_prepend(DOCS / "_site")
    hook = importlib.import_module("reference_pages")

    def of(page):
        built = hook.on_page_markdown((DOCS / "reference" / f"{page}.md").read_text("utf-8"))
        _, *parts = re.split(r"^## (.*)", built, flags=re.MULTILINE)
        return {heading.strip("`"): text.strip() for heading, text in zip(parts[::2], parts[1::2], strict=True)}

    return of


def test_policies_and_their_parameters(sections):
    found = sections("policies")
    for name, entry in POLICIES.items():
        assert found[name]
        for parameter in inspect.signature(entry.factory).parameters:
            assert re.search(rf"^\| `{parameter}` \|.*\| \S.* \|$", found[name], re.MULTILINE), (name, parameter)


def test_observations_and_their_entries(sections):
    found = sections("observations")
    for name in OBSERVATIONS:
        entries = gym.make("Secretary/Convex-v0", observation=name).unwrapped.observation_names
        assert ", ".join(f"`{entry}`" for entry in entries) in found[name]


def test_rewards(sections):
    found = sections("rewards")
    assert all(found[name] for name in REWARDS)


def test_commands_and_their_flags(sections):
    found = sections("commands")
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            assert parameter.help in found[parameter.rich_help_panel or name]
            if parameter.param_type_name == "option":
                assert re.search(rf"`{parameter.opts[0]}[`, ]", found[name])
