"""`secretary-gym train`"""

from pathlib import Path
from typing import Annotated

from typer import Option

from secretary_gym.cli import options as o
from secretary_gym.cli.data_flags import DataFlags


def command(
    env: o.Env = None,
    out: Annotated[Path | None, Option(help="The run's folder. By default runs/NAME.")] = None,
    steps: Annotated[
        int | None, Option(help="Rounded up to whole rollouts. By default, as tuned for the environment.")
    ] = None,
    seed: Annotated[int | None, Option(help="0 by default.")] = None,
    seeds: Annotated[str | None, Option(help="Several seeds, such as 0,1,2. Each trains into OUT/seed-N.")] = None,
    algorithm: Annotated[
        str | None,
        Option("--algorithm", "--algo", help="ppo (default), maskable-ppo, a2c, dqn or recurrent-ppo."),
    ] = None,
    from_agent: Annotated[
        str | None,
        Option("--from", metavar="AGENT", help="Start from generalist, pretrained, or the agent in a run's folder."),
    ] = None,
    hyper: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="A training setting, such as learning_rate=0.001.")
    ] = None,
    settings: o.Settings = None,
    cost: o.Cost = None,
    index: o.Index = None,
    resume: Annotated[bool, Option("--resume", help="Continue the run in --out.")] = False,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the run in --out.")] = False,
    as_json: o.Json = False,
    jobs: o.Jobs = 1,
    ray: o.Ray = None,
    *,
    file: DataFlags,
) -> None:
    """Train an agent with Stable-Baselines3, and keep its best checkpoint."""
    from secretary_gym.baselines.learned.runs import read_run
    from secretary_gym.cli import output, problems
    from secretary_gym.common.checks import InputError
    from secretary_gym.common.text import printable
    from secretary_gym.train import train, train_seeds

    options, tuning = problems.pairs("--set", settings), problems.pairs("--hyper", hyper)
    tuning |= {key: options.pop(key) for key in ("reward", "observation") if key in options}
    if seeds is not None and (seed is not None or not all(s.strip().isdecimal() for s in seeds.split(","))):
        raise InputError("--seeds takes numbers such as 0,1,2, in place of --seed")
    if seeds is None and (jobs != 1 or ray is not None):
        raise InputError("--jobs and --ray spread seeds over workers, so they need --seeds")
    with output.working(as_json):
        carry = _carried(out or _usual_folder(file.data), seeds is not None) if resume and file.data else True
        task = problems.task_of(env, index, cost, file, options, carry)
        out = out or _usual_folder(task.options.get("workload", task.name))
        output.note(*task.workload.notes)
        common = {"steps": steps, "algorithm": algorithm, "settings": tuning, "progress": True}
        common |= {"start": from_agent, "resume": resume, "overwrite": overwrite}
        listed = [int(s) for s in seeds.split(",")] if seeds else None
        with output.if_interrupted(f"To continue the run in {out}, repeat this with --resume and no --overwrite."):
            if listed:
                agents = train_seeds(task, out, listed, jobs, ray, **common)
            else:
                agents = [train(task, out, seed=seed, **common)]  # type: ignore[arg-type]
    runs, lines = [], []
    for agent in agents:
        record = read_run(agent.folder or out) or {}
        runs.append({"folder": str(agent.folder), **record, "score": agent.about["score"]})
        rivals = ", ".join(f"{name} {score:.4f}" for name, score in record["baselines"].items())
        lines.append(
            f"Saved {printable(agent.folder)}: the best checkpoint, at step {agent.about['steps_done']:,} of "
            f"{record['steps_done']:,}, earns {agent.about['score']:.4f} of the fractional optimum on validation "
            f"episodes ({rivals})."
        )
    output.show(as_json, {"runs": runs}, "\n".join(lines))


def _usual_folder(name: str | Path) -> Path:
    return Path("runs", "input" if str(name) == "-" else Path(name).stem.lower())


def _carried(out: Path, several_seeds: bool) -> bool:
    """Whether the run to resume is on one timeline. One that release 1.1.0 began does not say, and is not."""
    from secretary_gym.train import checkpoint

    saved = min(out.glob(f"seed-*/{checkpoint.FILE}" if several_seeds else checkpoint.FILE), default=None)
    return saved is None or bool(checkpoint.load(saved.parent).record["options"].get("carry"))
