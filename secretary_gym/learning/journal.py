"""The file of finished runs, from which a benchmark resumes. The reference results are such files too."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from secretary_gym import __version__
from secretary_gym.common.checks import InputError
from secretary_gym.common.storage import dump_json, load_json, write_atomically
from secretary_gym.learning.run import LearningRun
from secretary_gym.learning.suite import BUDGETS, SUITE

FILE, _FORMAT, _VERSION = "runs.json", "secretary-gym learning runs", 1


def write_runs(path: Path, steps: int, runs: Iterable[LearningRun]) -> None:
    content = {"library": __version__, "suite": SUITE, "steps": steps, "runs": [asdict(run) for run in runs]}
    write_atomically(path, dump_json(_FORMAT, _VERSION, content))


def read_runs(path: Path, steps: int) -> list[LearningRun]:
    """The runs in a file, which must have had this budget."""
    content = load_json(path.read_bytes(), _FORMAT, _VERSION, path)
    try:
        made_for = content["suite"], content["steps"]
        runs = [_run(**run) for run in content["runs"]]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {error!r}") from None
    if made_for != (SUITE, steps):
        raise InputError(f"{path} has runs of {made_for[1]} steps on {made_for[0]}, not of {steps} on {SUITE}")
    return runs


def _run(score: float, curve: list[list[float]], **fields: Any) -> LearningRun:
    points = [(int(steps), float(profit), float(level)) for steps, profit, level in curve]
    return LearningRun(score=float(score), curve=points, **fields)


def reference_file(steps: int) -> Path:
    return Path(__file__).with_name("references") / f"{SUITE}-{steps}.json"


def reference_runs(steps: int) -> list[LearningRun]:
    return read_runs(reference_file(steps), steps) if steps in BUDGETS else []
