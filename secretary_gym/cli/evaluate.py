"""`secretary-gym evaluate`"""

import functools
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from secretary_gym.cli import options as o
from secretary_gym.cli.data_flags import DataFlags


def command(
    context: Context,
    env: o.Env = None,
    policies: Annotated[
        str,
        Option(help="Comma-separated names, folders of agents, or module:Class. Periods add forecast to the default."),
    ] = "paper,greedy,resolve,pretrained",
    episodes: Annotated[
        int | None, Option(help="By default 1000, one for each period, or 20 of one whole file.")
    ] = None,
    seed: o.Seed = 0,
    settings: o.Settings = None,
    cost: o.Cost = None,
    index: o.Index = None,
    time_limit: Annotated[
        float, Option(help="Seconds for each optimum, before its bound stands in. One timeline gets 60 by default.")
    ] = 10.0,
    gap: Annotated[
        float | None,
        Option(help="Settle for a bound within this share of the best set. 0, with stays 0.02, on one timeline 0.005."),
    ] = None,
    as_json: o.Json = False,
    report: o.Report = None,
    table: Annotated[Path | None, Option(help="Write every episode or period to a .csv or .json file.")] = None,
    jobs: o.Jobs = 1,
    ray: o.Ray = None,
    *,
    file: DataFlags,
) -> None:
    """Compare policies with each other and with the exact optimum."""
    from secretary_gym.cli import compiling, output, problems
    from secretary_gym.common.checks import InputError, one_of
    from secretary_gym.studies.evaluate.default_policies import default_policies
    from secretary_gym.studies.evaluate.evaluate import USUAL_EPISODES, USUAL_SECONDS, evaluate
    from secretary_gym.studies.evaluate.rehearsal import rehearse
    from secretary_gym.workloads import Log

    output.check_writable(report, table)
    if table:
        one_of("--table format", table.suffix.lower(), (".csv", ".json"))
    inputs = [Path(source).resolve() for source in (file.data, env) if source]
    if any(path.resolve() in inputs for path in (report, table) if path):
        raise InputError("--report and --table must not replace the file that is read")
    with output.working(as_json):
        task = problems.task_of(env, index, cost, file, problems.pairs("--set", settings))
        if episodes is None:
            episodes = 20 if task.workload.constant and not isinstance(task.workload, Log) else USUAL_EPISODES
        time_limit = USUAL_SECONDS if _is_default(context, "time_limit") else time_limit
        names = problems.policy_list(policies)
        choosing = task.timed and _is_default(context, "policies")
        running = {"time_limit": time_limit, "gap": gap, "jobs": jobs, "ray": ray, "progress": True}
        with compiling.alongside(functools.partial(rehearse, task, names, choosing)):
            names, unfit = default_policies(task, names) if choosing else (names, [])
            if unfit:
                output.note(f"Not compared, since they are made for other kinds of problem: {', '.join(unfit)}.")
            results = evaluate(task, names, episodes, seed, **running)  # type: ignore[arg-type]
    output.show(as_json, results.to_dict(), results)
    if table:
        (results.to_csv if table.suffix.lower() == ".csv" else results.to_json)(table)
    if report:
        results.notes += task.file_notes
        results.to_html(report, output.command_line(context))
    output.note(*(f"Wrote {path}" for path in (table, report) if path))


def _is_default(context: Context, flag: str) -> bool:
    source = context.get_parameter_source(flag)
    return source is not None and source.name == "DEFAULT"
