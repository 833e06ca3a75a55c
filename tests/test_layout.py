import ast
import collections
import graphlib
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from secretary_gym import __version__, workloads
from secretary_gym._registration import PROBLEMS
from secretary_gym.baselines.registry import POLICIES

ROOT = Path(__file__).parent.parent
LAYERS = [
    "common",
    "costs constraints",
    "problem",
    "ledger demand readers",
    "relaxations",
    "valuation",
    "workloads",
    "engine",
    "playing envs optimum",
    "desks baselines",
    "studies",
    "train",
    "learning",
    "cli",
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
TOOLS = ("parallel", "report")  # They import only `common`, and any layer above that may import them.
LEVEL |= dict.fromkeys(TOOLS, 0.5)
FOLDERS = {name: ROOT / name if name in ("baselines", "train") else ROOT / "secretary_gym" / name for name in LEVEL}


def modules():
    """Each module's file, by its name in an install."""
    found = {}
    for top in ("secretary_gym", "baselines", "train"):
        for path in (ROOT / top).rglob("*.py"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            name = ".".join(parts if top == "secretary_gym" else ("secretary_gym", *parts))
            found[name.removesuffix(".__init__")] = path
    return found


MODULES = modules()


def imports(path):
    """The modules that a file imports anywhere, in functions and for type checking too."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in MODULES else node.module


def folder_of(module):
    package, _, rest = module.partition(".")
    return rest.partition(".")[0] if package == "secretary_gym" else None


def test_every_folder_has_a_layer():
    packages = {folder_of(name) for name, path in MODULES.items() if path.name == "__init__.py"}
    assert packages - set(LEVEL) == {""}


def test_imports_point_one_way_and_only_training_has_torch():
    for module, path in MODULES.items():
        own = folder_of(module)
        for imported in imports(path):
            other = folder_of(imported)
            if own in LEVEL and other in LEVEL:
                assert other == own or LEVEL[other] < LEVEL[own], f"{module} imports {imported}"
            assert own == "train" or imported.split(".")[0] not in ("torch", "stable_baselines3", "sb3_contrib"), path


def test_no_modules_import_each_other_in_a_cycle():
    # The top package holds the version, and loads its other names on first use.
    graph = {module: set(imports(path)) for module, path in MODULES.items() if module != "secretary_gym"}
    graphlib.TopologicalSorter(graph).prepare()  # Its error names the cycle.


def test_no_two_classes_share_a_name():
    nodes = (node for path in MODULES.values() for node in ast.walk(ast.parse(path.read_text())))
    names = collections.Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_a_kernel_takes_a_few_arguments():
    compiling = {"kernel", "allocating", "inline", "subroutine", "vectorised"}
    for path in MODULES.values():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.FunctionDef) and compiling & set(map(ast.unparse, node.decorator_list)):
                assert len(node.args.args) <= 8, f"{path}: {node.name}"


def test_a_policy_or_a_workload_lies_in_the_file_of_its_name():
    homes = {name: entry.factory for name, entry in POLICIES.items()}
    homes |= {name: kind for name, kind in vars(workloads).items() if name in PROBLEMS}
    for name, kind in homes.items():
        assert name.lower().replace("-", "_") in kind.__module__.split("."), kind


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [
        ".".join(["secretary_gym", *path.parent.relative_to(folder.parent).parts])
        for folder in FOLDERS.values()
        for path in folder.rglob("__init__.py")
    ]
    assert sorted(listed) == sorted(["secretary_gym", *found])


def test_a_checkout_that_shadows_the_install_finds_its_own_subpackages(tmp_path):
    for name in ("secretary_gym", "baselines", "train"):
        shutil.copytree(ROOT / name, tmp_path / name)
    code = "import secretary_gym.baselines.paper as p; print(p.__file__)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert Path(done.stdout.strip()) == tmp_path / "baselines" / "paper" / "__init__.py"


def test_kernels_are_cached_outside_the_install_even_without_a_home(tmp_path):
    (tmp_path / "file").touch()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    code = "from secretary_gym.costs import Linear; assert Linear(2)(3.0) == 6"
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)
    assert list(tmp_path.glob("secretary-gym-*/**/*.nbi"))


def test_the_citation_and_the_hooks_name_the_versions_in_use():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()
    (ruff,) = (line for line in (ROOT / "requirements" / "dev.txt").read_text().split() if line.startswith("ruff=="))
    assert f"[{ruff}]" in (ROOT / ".pre-commit-config.yaml").read_text()
