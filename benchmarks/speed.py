"""Speed beside the peers, and the start-up figures.

    python benchmarks/speed.py [peers] [environments] [work] [startup] [--write]
    python benchmarks/speed.py [loops] [commands] [compiling] [demo] --against PATH

Contenders take turns within one run, so only the ratios carry over to another machine. Resets and the
default features are included, and compilation is left out. Peers that are not installed are skipped.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any
from unittest import mock

import checkouts
import gymnasium as gym
import numpy as np
import peers
from pages import markdown, publish
from timing import EVALUATE, FIRST_STEP, STARTS, command, medians, seconds_compiling, seconds_for

import secretary_gym as sg
from secretary_gym.studies.benchmark.suites.standard import ENVIRONMENTS as SUITE

CARTPOLE = "CartPole-v1"
STAYS = ("Servers", "Hotel")


def against_peers() -> str:
    def convex(**options: Any) -> peers.Work:
        return peers.vector(gym.make_vec("Secretary/Convex-v0", peers.ROWS, **options), 505)

    contenders = {CARTPOLE: peers.vector(gym.make_vec(CARTPOLE, peers.ROWS), 505)} | peers.optional_vectors()
    ours = {
        "Convex": convex(),
        "Convex, 2 threads": convex(threads=2),
        "Convex, regret reward": convex(reward="regret"),
        "Convex, regret reward, 2 threads": convex(reward="regret", threads=2),
        "Convex, state observation": convex(observation="state"),
        "Convex, raw observation": convex(observation="raw"),
    }
    times = medians(contenders | ours, 31)
    millions = {name: 1e-6 / seconds for name, seconds in times.items()}
    rows = [[name, f"{millions[name]:.3g}", f"{times[CARTPOLE] / times[name]:.2f}"] for name in times]
    return markdown([["Environment", "Million steps/s", "× CartPole"], *rows])


def environments() -> str:
    cases = SUITE | {env: (env, {}) for env in ("Airline", "Mixed", *STAYS)}
    variants = {"Default": {}, "2 threads": {"threads": 2}, "Regret reward": {"reward": "regret"}}
    variants |= {f"`{name}`": {"observation": name} for name in ("state", "prices")}
    cartpoles = {"rows": peers.vector(gym.make_vec(CARTPOLE, peers.ROWS)), "one": peers.single(gym.make(CARTPOLE))}
    rows = [["Environment", *variants, "Single environment"]]
    for name, (env, options) in cases.items():
        env, calls = f"Secretary/{env}-v0", 201 if name in ("Airline", *STAYS) else 101
        works = {
            key: peers.vector(gym.make_vec(env, peers.ROWS, **options, **extra), calls)
            for key, extra in variants.items()
            if name not in STAYS or key in ("Default", "2 threads", "`state`")
        }
        times = medians(works | cartpoles | {"single": peers.single(gym.make(env, **options))}, 9)
        ratios = [f"{times['rows'] / times[key]:.2f}" if key in times else "" for key in variants]
        rows.append([name, *ratios, f"{times['one'] / times['single']:.2f}"])
    for name, work in peers.optional_singles().items():
        times = medians({"one": cartpoles["one"], "single": work})
        rows.append([name, *[""] * len(variants), f"{times['one'] / times['single']:.2f}"])
    return markdown(rows)


def whole_jobs() -> str:
    rows = [["Job", "Figure"]]
    for job in (EVALUATE, "evaluate MultiCostMatroid --policies paper,greedy,resolve --episodes 200", "demo"):
        warm_up = f"{job} --episodes 2" + " --steps 100" * (job == "demo")
        command("-m", "secretary_gym", *warm_up.split())()
        rows.append([f"`{job}`", f"{seconds_for(command('-m', 'secretary_gym', *job.split())):.1f} s"])
    rows.append(["A live decision of `generalist` on `Convex`", f"{medians({0: _deciding_live()}, 3)[0] * 1e6:.0f} µs"])
    for env in ("Convex", "MultiCostMatroid"):
        rows.append([f"The environment's share of PPO's time on `{env}`, regret reward", f"{_share_of_ppo(env):.1%}"])
    return markdown(rows)


def _deciding_live() -> peers.Work:
    instance = sg.workloads.make("Convex")(np.random.default_rng(0))
    desk = sg.Live(sg.baselines.make("generalist"), instance.n, instance.costs)

    def work() -> float:
        for value, sizes in zip(instance.values, instance.sizes, strict=True):
            desk.offer(value, sizes)
        desk.new_period()
        return instance.n

    return work


def _share_of_ppo(env: str) -> float:
    from secretary_gym.train import SecretaryVecEnv, train

    stepping, step_wait = [], SecretaryVecEnv.step_wait

    def timed(self: SecretaryVecEnv) -> Any:
        start = time.perf_counter()
        result = step_wait(self)
        stepping.append((start, time.perf_counter()))
        return result

    with tempfile.TemporaryDirectory() as folder, mock.patch.object(SecretaryVecEnv, "step_wait", timed):
        train(env, folder, 150_000, progress=False, settings={"validation_episodes": 1})
    return sum(end - start for start, end in stepping) / (stepping[-1][1] - stepping[0][0])


def startup() -> str:
    times = medians({name: command(*arguments) for name, arguments in STARTS.items()}, 3)
    for env in ("Convex", "Cloud"):
        first = command("-c", FIRST_STEP.format(env), cache=".")
        times[f"The first step ever of `{env}`, with compilation"] = seconds_for(first)
        times |= medians({f"A later first step of `{env}`": command("-c", FIRST_STEP.format(env))}, 1)
    times["Compiling for the first `evaluate Convex`"] = seconds_compiling("-m", "secretary_gym", "evaluate", "Convex")
    return markdown([["In a new process", "Seconds"], *([name, f"{seconds:.2f}"] for name, seconds in times.items())])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/results.md")
    parser.add_argument("--against", type=Path, metavar="PATH", help="only compare with the checkout in this folder")
    arguments = parser.parse_args()
    if arguments.against:
        for section in arguments.sections or checkouts.SECTIONS:
            publish(None, section, checkouts.compare(section, arguments.against.resolve()))
    else:
        sections = {"peers": against_peers, "environments": environments, "work": whole_jobs, "startup": startup}
        for section in arguments.sections or sections:
            publish("results.md" if arguments.write else None, section, sections[section]())
