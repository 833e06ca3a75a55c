"""`secretary-gym benchmark-learning`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

from secretary_gym.cli import options as o

_LEARNERS = "Comma-separated: module:function, or ppo, maskable-ppo, a2c, dqn, recurrent-ppo or train."


def command(
    context: Context,
    learners: Annotated[str, Argument(metavar="LEARNERS", help=_LEARNERS)],
    suite: Annotated[str, Option(help="The suite of tasks.")] = "learning-v1",
    steps: Annotated[int, Option(help="The budget of each run. References exist for 100000 and 1000000.")] = 100_000,
    seeds: Annotated[int, Option(help="Runs on each task.")] = 5,
    first_seed: Annotated[int, Option(help="The seeds count up from this. Tune on others than you report.")] = 0,
    track: Annotated[str | None, Option(help="plain or open. By default plain, except for train.")] = None,
    tasks: Annotated[str | None, Option(help="Comma-separated names, such as Knapsack. By default, all.")] = None,
    out: Annotated[Path | None, Option(help="A folder that keeps each run as it finishes.")] = None,
    resume: Annotated[bool, Option("--resume", help="Make only the runs that --out lacks, or that failed.")] = False,
    csv: Annotated[Path | None, Option(help="Write every run's learning curve and score.")] = None,
    as_json: o.Json = False,
    report: o.Report = None,
    jobs: o.Jobs = 1,
    ray: o.Ray = None,
) -> None:
    """Score learning algorithms against the exact online optimum. The status is 1 if a run failed."""
    from secretary_gym.cli import output, problems
    from secretary_gym.learning.benchmark import benchmark_learning

    output.check_writable(report, csv)
    kept = f"The finished runs are in {out}. To make the others, repeat this with --resume."
    with output.working(as_json), output.if_interrupted(kept if out else "No run was kept: that needs --out."):
        results = benchmark_learning(
            problems.policy_list(learners),
            suite,
            steps,
            range(first_seed, first_seed + seeds),
            track=track,
            tasks=None if tasks is None else [name.strip() for name in tasks.split(",")],
            out=out,
            resume=resume,
            jobs=jobs,
            ray=ray,
            progress=True,
        )
    output.show(as_json, results.to_dict(), results)
    if csv:
        results.to_csv(csv)
        output.note(f"Wrote {csv}")
    if report:
        results.to_html(report, output.command_line(context))
        output.note(f"Wrote {report}")
    if failures := [run for standing in results.standings for run in standing.failures]:
        output.note("The first run that failed:", *str(failures[0].trace).splitlines())
        raise Exit(1)
