"""All that releases 1.0.0 and 1.1.0 made public is still there. Additions are free.

Each stored description is what `public_interface.py` prints on that release.
"""

import json
from pathlib import Path

import public_interface
import pytest

RELEASES = {
    release: json.loads((Path(__file__).parent / "stored" / f"public-{release}.json").read_text())
    for release in ("1.0.0", "1.1.0")
}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")

every_release = pytest.mark.parametrize("release", RELEASES)


def breaks(released, current):
    """The ways in which a call written for the `released` arguments could fail with the `current` ones."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(current)}
    for place, (name, kind, default) in enumerate(released):
        if kind.startswith("VAR_"):
            if kind not in [other for _, other, _ in current]:
                yield f"*{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        else:
            new_place, new_kind, new_default = now[name]
            if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (kind in POSITIONAL and new_place != place):
                yield f"{name} has moved"
            if default not in (None, new_default):
                yield f"{name} has another default"
    known = {name for name, _, _ in released}
    for name, kind, default in current:
        if name not in known and default is None and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("current", "count"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, 0),
        (lambda a=0, b=1: 0, 0),
        (lambda a: 0, 1),
        (lambda a, b=2: 0, 1),
        (lambda a, c=0, b=1: 0, 1),
        (lambda a, *, b=1: 0, 1),
        (lambda a, b=1, *, c: 0, 1),
    ],
)
def test_a_break_is_told_from_an_addition(current, count):
    released = public_interface.arguments(lambda a, b=1: 0)
    assert len(list(breaks(released, public_interface.arguments(current)))) == count


def check_names(released, current):
    assert not released.keys() - current.keys()
    assert not [f"{name}: {why}" for name, taken in released.items() for why in breaks(taken, current[name])]


@every_release
def test_names_and_their_arguments(release):
    check_names(RELEASES[release]["names"], public_interface.names())


@pytest.mark.parametrize("path", RELEASES["1.1.0"]["documented"])
def test_a_path_that_the_documentation_showed(path):
    check_names(RELEASES["1.1.0"]["documented"][path], public_interface.documented(path))


@every_release
def test_attributes(release):
    released, current = RELEASES[release]["attributes"], public_interface.attributes()
    assert not [(kind, name) for kind, names in released.items() for name in names if name not in current[kind]]


@every_release
def test_commands_and_flags(release):
    released, current = RELEASES[release]["flags"], public_interface.flags()
    changed = {"demo --steps": "600000", "evaluate --policies": "'paper,greedy,resolve,pretrained'"}
    # docs/reference/compatibility.md lists both.
    assert {flag: current.get(flag) for flag in released} == released | changed


@every_release
def test_ids_and_policies(release):
    assert RELEASES[release]["ids"].items() <= public_interface.ids().items()
    assert RELEASES[release]["policies"].items() <= public_interface.policies().items()
