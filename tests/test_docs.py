"""The examples on each page run, in order, in a fresh interpreter and an empty folder."""

import doctest
import inspect
import re
import shlex
import subprocess
import sys
from pathlib import Path

import gymnasium as gym
import pytest

from secretary_gym._registration import PROBLEMS
from secretary_gym.workloads.catalog import _FACTORIES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Later flags win, so these shorten a command and leave the rest of it as printed.
SHORTER = {
    "train": ["--steps=100", "--hyper=num_envs=16", "--hyper=validation_episodes=4"],
    "evaluate": ["--episodes=4"],
    "benchmark": ["--episodes=1"],
    "benchmark-learning": ["--steps=1100", "--seeds=1", "--tasks=Knapsack", "--jobs=1"],
    "stress": ["--budget=1000", "--orders=20", "--set=n=10"],
}


def script(page):
    steps = []
    for language, body in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "python":
            steps.append(body)
        for line in body.splitlines() if language != "text" else ():  # Such a command names the reader's own file.
            if line.startswith("secretary-gym ") and "--ray" not in line:
                words = shlex.split(line, comments=True)[1:]
                steps.append(
                    f"from secretary_gym.cli import main\nassert main({words + SHORTER.get(words[0], [])}) == 0"
                )
    return "\n".join(steps)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


# test_tutorials.py runs the tutorials.
@pytest.mark.parametrize("page", [p for p in PAGES if p.parent.name != "tutorials" and script(p)], ids=name_of)
def test_the_examples_run(page, tmp_path):
    done = subprocess.run([sys.executable, "-c", script(page)], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere_and_no_generated_table_is_empty(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
    assert "-->\n<!-- /" not in text


@pytest.mark.parametrize("problem", PROBLEMS)
def test_each_environment_has_an_example_that_makes_it(problem):
    names = {"gym": gym}
    for example in doctest.DocTestParser().get_examples(inspect.getdoc(_FACTORIES[problem])):
        exec(example.source, names)
    assert names["env"].spec.id == f"Secretary/{problem}-v0"
