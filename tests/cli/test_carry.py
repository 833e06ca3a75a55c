"""`--period` with stays is one timeline, and `--set carry=false` gives separate periods."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import secretary_gym as sg
from secretary_gym.cli import main

STORED = Path(__file__).parents[1] / "stored" / "run-1.1.0-stays"
RIDES = "--data stays.csv --value pay --time at --period 24 --cost capacity:2"
STAYS = f"{RIDES} --duration hours"
TINY = (
    "--from none --hyper num_envs=4 --hyper n_steps=8 --hyper batch_size=32 --hyper validation_episodes=2 "
    "--hyper layers=[4] --hyper checkpoints=1"
)
"""Release 1.1.0 made the stored run with `train {STAYS} {TINY} --steps 32`."""


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STORED / "stays.csv", tmp_path)

    def call(line, status=0):
        assert main([*shlex.split(line), "--json"]) == status
        out, errors = capfd.readouterr()
        return errors if status else json.loads(out)

    return call


@pytest.mark.parametrize(
    ("flags", "kind"),
    [("", sg.workloads.Log), ("--set carry=true", sg.workloads.Log), ("--set carry=false", sg.workloads.Periods)],
)
def test_evaluate_gives_the_figures_of_the_library(cli, flags, kind):
    printed = cli(f"evaluate {STAYS} {flags}")
    workload = kind(sg.read_requests("stays.csv", "pay", time="at", duration="hours"), 24, "capacity:2")
    assert (
        printed["results"]
        == sg.evaluate(workload, ["greedy", "forecast", "occupancy-price", "pretrained"]).to_dict()["results"]
    )
    assert printed["options"]["carry"] == (kind is sg.workloads.Log)


def test_a_part_is_played_whole(cli):
    printed = cli(f"evaluate {STAYS} --part all --policies greedy")
    assert printed["episodes"] == 24


def test_carry_is_a_truth_value_and_needs_stays(cli):
    assert "true or false" in cli(f"evaluate {STAYS} --set carry=no", 2)
    assert "unknown option 'carry'" in cli("evaluate Convex --set carry=false", 2)
    plain = f"evaluate {RIDES} --size hours --policies greedy"
    assert "--end or --duration" in cli(f"{plain} --set carry=true", 2)
    assert cli(f"{plain} --set carry=false")["results"] == cli(plain)["results"]


@pytest.mark.parametrize(("folder", "flags"), [("runs/stays", ""), ("old/seed-0", "--out old --seeds 0,1")])
def test_a_run_of_release_1_1_0_resumes_on_its_periods(cli, folder, flags):
    shutil.copytree(STORED / "run", folder)
    released = json.loads((STORED / "run" / "run.json").read_text())
    line = f"train {STAYS} {TINY} --steps 64 --resume {flags}"
    assert "another problem" in cli(f"{line} --set carry=true", 2)
    for run in cli(line)["runs"]:
        assert (run["steps_done"], run["problem_sha256"]) == (64, released["problem_sha256"])
        assert "carry" not in run["options"]


@pytest.mark.parametrize("flags", ["", "--seeds 3"])
def test_a_new_run_is_on_one_timeline_and_resumes_there(cli, flags):
    cli(f"train {STAYS} {TINY} --steps 32 {flags}")
    [run] = cli(f"train {STAYS} {TINY} --steps 64 --resume {flags}")["runs"]
    assert (run["steps_done"], run["options"]["carry"]) == (64, True)
