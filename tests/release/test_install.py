import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def call(*command, cwd, status=0):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    call("git", "clone", ROOT, folder, cwd=ROOT)
    log = call(sys.executable, "-m", "build", cwd=folder)
    (wheel,), (archive,) = folder.glob("dist/*.whl"), folder.glob("dist/*.tar.gz")
    git = f"git+file://localhost{folder}"  # Older pips refuse a URL with no host.
    return {
        "wheel": wheel.as_uri(),
        "archive": archive.as_uri(),
        "git": git,
        "path": wheel,
        "log": log.stdout + log.stderr,
    }


@pytest.fixture
def programs(tmp_path):
    call(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    return tmp_path / "venv" / "bin"


def test_the_wheel_has_one_typed_package(built):
    names = zipfile.ZipFile(built["path"]).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"secretary_gym"}
    assert "secretary_gym/py.typed" in names
    assert "Warning" not in built["log"]
    tracked = call("git", "ls-files", "secretary_gym", "baselines", "train", cwd=ROOT).stdout.split()
    assert {f"secretary_gym/{name.removeprefix('secretary_gym/')}" for name in tracked} <= set(names)


@pytest.mark.parametrize("source", ["wheel", "archive", "git"])
def test_an_install_evaluates_without_torch_and_trains_with_the_extra(source, built, programs, tmp_path):
    command = programs / "secretary-gym"
    # With its cache, pip would reuse its build of an earlier archive at the same path.
    install = programs / "pip", "install", "--no-cache-dir"
    call(*install, f"secretary-gym @ {built[source]}", cwd=tmp_path)
    call(programs / "python", "-c", "import torch", cwd=tmp_path, status=1)
    arguments = ["--policies=pretrained", "--episodes=50", "--json", "--report=r.html"]
    assert (
        json.loads(call(command, "evaluate", "Convex", *arguments, cwd=tmp_path).stdout)["results"][0]["ratio"] > 0.97
    )
    assert "[train]" in call(command, "train", "Convex", cwd=tmp_path, status=2).stderr

    torch = re.search(r"^torch==.*", (ROOT / "requirements" / "dev.txt").read_text(), re.MULTILINE)[0]
    call(*install, torch, f"secretary-gym[train] @ {built[source]}", cwd=tmp_path)
    agent, *others = json.loads(call(command, "demo", "--json", cwd=tmp_path).stdout)["results"]
    assert agent["ratio"] >= 0.98
    assert all(agent["ratio"] > other["ratio"] for other in others)


@pytest.mark.parametrize("age", ["oldest", "newest"])
def test_the_environments_on_both_ends_of_the_ranges(age, built, programs, tmp_path):
    required = re.search(r"^dependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.MULTILINE | re.DOTALL)
    floors = [f"{name}=={version}" for name, version in re.findall(r'"([\w-]+)>=([\d.]+)', required[1])]
    call(programs / "pip", "install", "pytest", built["path"], *(floors if age == "oldest" else []), cwd=tmp_path)
    names = "envs/test_envs", "envs/test_vector", "engine/test_features", "test_stored", "optimum/test_optimum"
    files = [ROOT / "tests" / f"{name}.py" for name in names]
    call(programs / "pytest", "-q", "-p", "no:cacheprovider", *files, cwd=tmp_path)
    call(programs / "secretary-gym", "evaluate", "Cloud", "--episodes=5", "--report=r.html", cwd=tmp_path)
