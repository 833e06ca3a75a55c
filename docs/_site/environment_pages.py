"""A MkDocs hook that makes a page for each environment from its docstring, and runs its example for a picture.

A section that an id's docstring leaves out comes from `SecretaryEnv`, and an argument from its workload's class.
"""

import inspect
import io

import gymnasium as gym
from describing import Description, default_of, table
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from PIL import Image

import secretary_gym as sg
from secretary_gym._registration import PROBLEMS, env_id
from secretary_gym.envs.single import SecretaryEnv
from secretary_gym.workloads.catalog import _FACTORIES

SHOWN_STEPS = 80


def on_files(files: Files, config: MkDocsConfig) -> Files:
    contents: dict[str, str | bytes] = {"index.md": _overview()}
    for problem in PROBLEMS:
        names = {"gym": gym}
        exec(Description.of(_FACTORIES[problem]).example, names)
        contents[f"{problem}.md"] = _page(problem, names["env"])
        contents[f"{problem}.png"] = _picture(names["env"])
    for name, content in contents.items():
        files.append(File.generated(config, f"reference/environments/{name}", content=content))
    return files


def _overview() -> str:
    shared = Description.of(SecretaryEnv)
    ids = [[f"[`{env_id(problem)}`]({problem}.md)", summary] for problem, summary in PROBLEMS.items()]
    options = inspect.signature(SecretaryEnv._open).parameters
    names = [name for name, option in options.items() if option.default is not option.empty]
    arguments = [[f"`{name}`", default_of(options[name]), shared.arguments[name]] for name in names]
    return "\n\n".join(
        [
            "# Environments",
            shared.text.split("\n\n")[0],
            f"```python\n{shared.example}```",
            table(["Id", "Problem"], ids),
            "## Arguments of every environment",
            table(["Argument", "Default", "Meaning"], arguments),
            "[Using the environments](../environments.md) covers vector environments, seeds and distributions.",
        ]
    )


def _page(problem: str, env: gym.Env) -> str:
    factory = _FACTORIES[problem]
    own, workload = Description.of(factory), Description.of(type(env.unwrapped.workload))
    sections = Description.of(SecretaryEnv).sections | own.sections
    meanings = {name.lstrip("*"): text for name, text in (workload.arguments | own.arguments).items()}
    parameters = inspect.signature(factory).parameters
    arguments = [[f"`{name}`", default_of(parameter), meanings[name]] for name, parameter in parameters.items()]
    return "\n\n".join(
        [
            f"# {problem}",
            own.text,
            workload.text if isinstance(env.unwrapped.workload, sg.workloads.Market) else "",
            f"```python\nimport gymnasium as gym\n\n{own.example}```",
            f"![An episode of {problem}, part of the way through]({problem}.png)",
            'The picture shows `greedy` playing this example, with `render_mode="rgb_array"`.',
            "## Actions",
            sections["Actions"],
            "## Observations",
            sections["Observations"],
            table(
                ["`observation`", "Length", "Entries in the example"], [_entries(env, "features"), _entries(env, "raw")]
            ),
            "[Observations](../observations.md) explains the entries, and lists the other observations.",
            "## Rewards",
            sections["Rewards"],
            "For training there are also [regret rewards](../rewards.md).",
            "## Episode end",
            sections["Episode end"],
            "## Arguments",
            table(["Argument", "Default", "Meaning"], arguments),
            "It also takes the [arguments of every environment](index.md#arguments-of-every-environment).",
        ]
    )


def _entries(env: gym.Env, observation: str) -> list[str]:
    names = gym.make(env.spec, observation=observation).unwrapped.observation_names
    return [f'`"{observation}"`', str(len(names)), ", ".join(f"`{name}`" for name in names)]


def _picture(example: gym.Env) -> bytes:
    env = gym.make(example.spec, observation="raw", render_mode="rgb_array")
    policy = sg.baselines.bind("greedy", env)
    observation, _ = env.reset(seed=0)
    for _ in range(min(SHOWN_STEPS, env.unwrapped.instance.n - 1)):
        observation, *_ = env.step(policy.predict(observation)[0])
    png = io.BytesIO()
    Image.fromarray(env.render()).save(png, "png")
    return png.getvalue()
