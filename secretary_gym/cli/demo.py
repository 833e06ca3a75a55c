"""`secretary-gym demo`"""

import functools
import itertools
from pathlib import Path
from typing import Annotated

from typer import Option

from secretary_gym.cli import options as o

_RIVALS = ["resolve", "greedy", "paper"]
# For a short run. The prices do the planning, so a small network with a short view is enough.
_SETTINGS = {
    "observation": "prices",
    "gamma": 0.9,
    "gae_lambda": 0.8,
    "layers": [32],
    "num_envs": 256,
    "n_epochs": 2,
    "ent_coef": 0.01,
    "learning_rate": 0.02,
    "validation_episodes": 300,
    "checkpoints": 5,
}


def command(
    out: Annotated[Path | None, Option(help="A folder for the agent and report. By default a new runs/demo.")] = None,
    steps: Annotated[int, Option(help="Steps of training.")] = 600_000,
    episodes: Annotated[int, Option(help="Episodes of evaluation.")] = 1000,
    seed: o.Seed = 0,
    report: o.Report = None,
    as_json: o.Json = False,
) -> None:
    """Train an agent on Convex, and compare it with the paper's algorithm, heuristics and the optimum."""
    from secretary_gym.cli import compiling, output
    from secretary_gym.evaluation import evaluate
    from secretary_gym.studies.evaluate.evaluate import episode_seeds
    from secretary_gym.studies.evaluate.rehearsal import rehearse
    from secretary_gym.studies.task import as_task
    from secretary_gym.train import train

    folders = (Path("runs", f"demo-{k}" if k > 1 else "demo") for k in itertools.count(1))
    out = out or next(folder for folder in folders if not folder.exists())
    report = report or out / "report.html"
    output.check_writable(report)
    episode_seeds(seed, episodes)
    with output.working(as_json), compiling.alongside(functools.partial(rehearse, as_task("Convex", {}), _RIVALS)):
        output.note(f"Training PPO on Convex for {steps:,} steps into {out}.")
        agent = train("Convex", out, steps, seed, settings=_SETTINGS, progress=True)
        policies = {"agent": agent} | {name: name for name in _RIVALS}
        results = evaluate("Convex", policies, episodes, seed, progress=True)
    output.show(as_json, results.to_dict(), results)
    results.to_html(report, f"secretary-gym demo --steps {steps} --episodes {episodes} --seed {seed}")
    output.note(f"Wrote {report}")
