"""The `secretary-gym` command. Each command imports what it needs when it runs, so that --help is quick."""

import os
import sys

import typer

from secretary_gym import __version__
from secretary_gym.cli import benchmark, benchmark_learning, demo, evaluate, listing, solve, stress, train
from secretary_gym.cli.groups import GroupedHelp, with_groups

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command("list")(listing.command)
app.command("demo")(demo.command)
app.command("evaluate", cls=GroupedHelp)(with_groups(evaluate.command))
app.command("benchmark")(benchmark.command)
app.command("benchmark-learning")(benchmark_learning.command)
app.command("train", cls=GroupedHelp)(with_groups(train.command))
app.command("solve")(solve.command)
app.command("stress", cls=GroupedHelp)(with_groups(stress.command, without=["replay"]))


@app.callback(invoke_without_command=True)
def _start(context: typer.Context, version: bool = typer.Option(False, "--version", help="Show the version.")) -> None:
    """Online accept/reject decisions with convex costs: train agents, and compare them with the optimum."""
    if version or context.invoked_subcommand is None:
        print(__version__ if version else context.get_help())
        raise typer.Exit


def main(arguments: list[str] | None = None) -> int:
    """Run a command. A user's mistake gets one line on standard error, and status 2."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return app(arguments, prog_name="secretary-gym", standalone_mode=False, obj=arguments) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        from secretary_gym.cli.output import describe_mistake

        print(f"error: {describe_mistake(error)}", file=sys.stderr)
        return 2
