import json
import shlex
import subprocess
import sys

import numpy as np
import pytest

import secretary_gym as sg
from secretary_gym.cli import main

TINY = "--steps 320 --hyper num_envs=16 --hyper n_steps=20 --hyper batch_size=160 --hyper validation_episodes=8"
JOBS = "--data jobs.csv --value pay --size cpu"


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    rows = [f"{rng.integers(1, 50)},{rng.integers(0, 9)},{rng.integers(1, 9)},{'ab '[i % 3]}" for i in range(60)]
    (tmp_path / "jobs.csv").write_text("\n".join(["pay,cpu,[bold],team", *rows]))
    (tmp_path / "items.txt").write_text("3 5\n6 3\n5 2\n7 4\n")

    def call(line, status=0):
        assert main(shlex.split(line)) == status
        out, errors = capfd.readouterr()
        return errors if status else json.loads(out) if "--json" in line else out + errors

    return call


def test_list_names_everything(cli):
    assert len(cli("list --json")["environments"]) == 16 + 10
    assert all(word in cli("list") for word in ("Secretary/Ads-v0", "dual-descent", "knows the distribution", "hat"))


def test_evaluate_gives_the_figures_of_the_library(cli):
    printed = cli("evaluate Secretary/Convex-v0 --policies paper,greedy --episodes 9 --seed 4 --set n=20 --json")
    assert printed == sg.evaluate("Convex", ["paper", "greedy"], 9, 4, n=20).to_dict()
    assert {"policy", "mean_profit", "ratio", "ci_low", "ci_high"} <= set(printed["results"][0])


def test_solve_and_evaluate_take_a_file(cli):
    solved = cli("solve items.txt --json")
    assert (solved["selected"], solved["profit"], solved["optimal"]) == ([0, 1], 11, True)
    assert cli("evaluate items.txt --json")["mean_optimum"] == 11
    assert "selected (from 0): 0 1" in cli("solve items.txt")


def test_a_table_of_requests_trains_and_evaluates_on_disjoint_rows(cli):
    grouped = f"{JOBS} --size [bold] --group team --per-group 2"
    trained = cli(f"train {grouped} --out a {TINY}")
    evaluated = cli(f"evaluate {grouped} --policies a,resolve --episodes 5 --table out.csv")
    assert "of the 42 training rows" in trained
    assert "of the 18 held-out rows" in evaluated
    flags = evaluated[evaluated.index("--cost") :].splitlines()[0]
    assert flags in trained
    chosen, given = (cli(f"evaluate {grouped} --episodes 5 --json {extra}") for extra in ("", flags))
    assert chosen["results"] == given["results"]
    assert "was trained with" not in evaluated
    assert "a was trained with" in cli(f"evaluate {grouped} --policies a --episodes 2 --cost linear:1 --cost linear:2")


def test_a_replay_at_rates_is_the_file_in_its_own_order(cli):
    printed = cli(
        "evaluate --data jobs.csv --rate pay=2 --size cpu --cost capacity:30 --replay --policies greedy --json"
    )
    load = profit = 0
    for pay, cpu in np.loadtxt("jobs.csv", delimiter=",", skiprows=1, usecols=(0, 1)):
        if load + cpu <= 30:
            load, profit = load + cpu, profit + 2 * pay
    assert printed["results"][0]["mean_profit"] == pytest.approx(profit)


def test_a_log_without_a_header_and_a_product(cli, tmp_path):
    (tmp_path / "log").write_text("; jobs\n1  5  2\n2  7  3\n")
    flags = "--data log --value 'hours*cpu' --size cpu --cost capacity:9 --replay --policies greedy --episodes 2"
    assert cli(f"evaluate {flags} --columns ,hours,cpu --json")["mean_optimum"] == 31
    assert "header is missing" in cli(f"evaluate {flags}", 2)
    assert "does not apply" in cli(f"evaluate {flags} --sheet May", 2)


def test_several_seeds_train_into_their_own_folders(cli, tmp_path):
    runs = cli(f"train decoys --set n=10 --seeds 3,4 --out r {TINY} --json")["runs"]
    assert [(run["seed"], run["folder"]) for run in runs] == [(s, str(tmp_path / "r" / f"seed-{s}")) for s in (3, 4)]
    assert "seed-3" in cli("evaluate Convex --policies r", 2)


def test_demo_trains_compares_and_reports_without_replacing_a_run(cli, tmp_path):
    (tmp_path / "runs" / "demo").mkdir(parents=True)
    printed = cli("demo --steps 100 --episodes 5 --json")
    assert [result["policy"] for result in printed["results"]] == ["agent", "resolve", "greedy", "paper"]
    assert (tmp_path / "runs" / "demo-2" / "report.html").stat().st_size > 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("evaluate", "name an environment"),
        ("evaluate Konvex", "did you mean 'Convex'"),
        ("evaluate gone.json", "no file gone.json"),
        ("evaluate Convex --policies nope", "unknown policy 'nope'"),
        ("evaluate Convex --episodes many", "--episodes"),
        ("evaluate Convex --colour", "--colour"),
        ("evaluate Convex --set n", "KEY=VALUE"),
        ("evaluate Convex --set n=0", "n must be"),
        ("evaluate Convex --set seed=1", "unknown option 'seed'"),
        ("evaluate Convex --cost power:1,0.5", "not convex"),
        ("evaluate Convex --value pay", "--value needs --data"),
        ("evaluate Convex --per-group 0", "--per-group needs --data"),
        ("stress Convex --drop-bad-rows", "--drop-bad-rows needs --data"),
        ("evaluate Convex --report jobs.csv/x.html", "cannot write"),
        ("evaluate Convex --table out.xls", ".csv"),
        (f"evaluate {JOBS} --table jobs.csv", "must not replace"),
        (f"evaluate Convex {JOBS}", "not both"),
        (f"evaluate {JOBS} --group team", "--per-group"),
        (f"evaluate {JOBS} --cost linear:1 --cost linear:2", "2 cost"),
        ("evaluate --data jobs.csv --value fare --size cpu", "[bold]"),
        ("evaluate --data gone.csv --value pay --size cpu", "gone.csv"),
        ("solve jobs.csv", "jobs.csv"),
        ("solve items.txt --time-limit -1", "time_limit"),
        ("train Convex --out jobs.csv", "exists"),
        ("train Convex --out new --resume", "no run to resume"),
        ("train Convex --seeds 1,x", "--seeds"),
        ("train Convex --jobs 2", "--seeds"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(cli, line, cause):
    errors = [text for text in cli(line, 2).splitlines() if "blank" not in text]
    assert len(errors) == 1
    assert cause in errors[0]


@pytest.mark.parametrize("command", ["evaluate", "train", "stress"])
def test_help_groups_the_flags_for_a_file(cli, command):
    general, rest = cli(f"{command} --help").split("Your own requests:")
    problem, reading = rest.split("How the file is read:")
    assert all(f"  --{flag} " in general for flag in ("seed", "cost", "help"))
    assert all(f"  --{flag} " in problem for flag in ("data", "value", "size", "rate", "group", "per-group", "part"))
    assert all(f"  --{flag} " in reading for flag in ("encoding", "delimiter", "decimal", "drop-bad-rows"))
    assert ("--replay" in problem) == (command != "stress")


def python(code, *arguments, cwd=None):
    return subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, cwd=cwd)


MAIN = "import sys; from secretary_gym.cli import main; sys.exit(main())"


def test_a_noisy_policy_of_your_own_leaves_the_json_clean(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os\nclass Loud:\n"
        "    def reset(self, setting, rng): print('hello'); os.write(1, b'world')\n"
        "    def decide(self, request): return request.marginal_profit > 0\n"
    )
    done = python(MAIN, "evaluate", "Convex", "--policies=mine:Loud,greedy", "--episodes=2", "--json", cwd=tmp_path)
    mine, greedy = json.loads(done.stdout)["results"]
    assert mine["ratio"] == greedy["ratio"]
    assert "hello" in done.stderr
    assert "world" in done.stderr


def test_train_says_what_to_install():
    done = python(f"import sys; sys.modules['torch'] = None; {MAIN}", "train", "Convex")
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "[train]" in done.stderr


def test_importing_and_help_load_nothing_heavy():
    code = "import sys; from secretary_gym.cli import main; main(['evaluate', '--help']); print(*sys.modules)"
    words = set(python(code).stdout.split())
    assert {"--policies", "gymnasium"} <= words
    assert not words & {"numba", "scipy", "torch", "matplotlib", "highspy", "joblib"}


def test_the_slow_parts_of_scipy_wait_until_they_are_needed():
    code = "import sys, secretary_gym as sg; sg.evaluate, sg.workloads.MixedPeriods; print(*sys.modules)"
    words = set(python(code).stdout.split())
    assert "numba" in words
    assert not words & {"scipy.signal", "scipy.stats", "scipy.optimize"}


@pytest.mark.parametrize(
    "flags",
    [
        "taxis.csv --value fare --size distance --group pickup_borough --per-group 20",
        "KAG_conversion_data.csv --value Total_Conversion --size Spent --group age --per-group 15",
        "AzureLLMInferenceTrace_code.csv --size ContextTokens --size GeneratedTokens "
        "--rate ContextTokens=0.003 --rate GeneratedTokens=0.015",
    ],
)
def test_the_public_request_files_evaluate(data, cli, flags):
    printed = cli(f"evaluate --data {data}/requests/{flags} --episodes 8 --time-limit 0.5 --json")
    paper, greedy, resolve, _ = (result["ratio"] for result in printed["results"])
    assert 0 <= paper < resolve <= 1
    assert 0.2 < greedy < resolve + 0.02
