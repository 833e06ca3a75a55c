"""A MkDocs hook that lists the public names, for mkdocstrings to describe."""

import shutil
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, Files

import secretary_gym

ROOT = Path(__file__).resolve().parents[2]
SUBPACKAGES = ("baselines", "costs", "constraints", "workloads", "suites", "train")


@event_priority(100)
def on_config(config: MkDocsConfig) -> None:
    """mkdocstrings reads the source, and needs it laid out as it is installed, with baselines/ and train/ inside."""
    package = ROOT / "build" / "api" / "secretary_gym"
    shutil.rmtree(package, ignore_errors=True)
    shutil.copytree(ROOT / "secretary_gym", package)
    for name in ("baselines", "train"):
        shutil.copytree(ROOT / name, package / name)
    for module in package.rglob("*.py"):  # Only a section of this name is shown as code.
        module.write_text(module.read_text("utf-8").replace("    Example:\n", "    Examples:\n"), "utf-8")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {name: f"# {name}\n\n::: secretary_gym.{name}\n" for name in SUBPACKAGES}
    functions_first = sorted(set(secretary_gym.__all__) - set(SUBPACKAGES), key=str.swapcase)
    pages["secretary_gym"] = _page(
        "secretary_gym",
        "After `import secretary_gym as sg`, these are `sg.evaluate`, `sg.Live` and so on.",
        [*functions_first, "studies.evaluate.figures.Result"],
    )
    pages["envs"] = _page(
        "envs",
        "`gym.make` and `gym.make_vec` return these classes. [Each id](../environments/index.md) has its own page.",
        ["envs.single.SecretaryEnv", "envs.vector.SecretaryVectorEnv"],
    )
    for name, page in pages.items():
        files.append(File.generated(config, f"reference/api/{name}.md", content=page))
    return files


def _page(title: str, introduction: str, names: list[str]) -> str:
    options = "    options: {show_root_heading: true, inherited_members: true}"
    entries = [f"::: secretary_gym.{name}\n{options}" for name in names]
    return "\n\n".join([f"# {title}", introduction, *entries])
