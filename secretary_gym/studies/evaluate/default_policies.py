"""The policies that the `evaluate` command plays on a problem with times, unless others are named."""

from secretary_gym.baselines.registry import make
from secretary_gym.playing.play import setting_of
from secretary_gym.playing.protocols import misfit_of
from secretary_gym.studies.episodes import Episodes
from secretary_gym.studies.task import Task


def default_policies(task: Task, usual: list[str]) -> tuple[list[str], list[str]]:
    """Those of `usual` and of the policies for times that fit the problem, and those that do not."""
    setting = setting_of(Episodes(task.workload.held_out(), [0], task.order).engine, 0)
    names = list(usual)
    if setting.history:
        names += ["forecast", "occupancy-price"] if setting.has_stays else ["forecast"]
    names.sort(key=lambda name: name == "pretrained")  # Last, so that the others keep their places in the results.
    fitting = [name for name in names if not misfit_of(make(name), setting)]
    return fitting, [name for name in names if name not in fitting]
