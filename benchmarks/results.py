"""Regenerate the charts and tables of docs/results.md for requests in random order.

    python benchmarks/results.py [standard] [transfer] [files] [ablation]

Without arguments it runs the first three, which train nothing. `files` needs SECRETARY_GYM_DATA.
"""

import argparse
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import charts
import numpy as np
from pages import markdown, publish

import secretary_gym as sg
from secretary_gym import costs, workloads
from secretary_gym.baselines.learned.pretrained import FOLDER
from secretary_gym.studies.benchmark.suites.standard import ENVIRONMENTS

POLICIES = ["paper", "greedy", "dual-descent", "resolve", "generalist"]
EPISODES = 1000


def ratio(results: sg.Evaluation, policy: str) -> str:
    return f"{results[policy].ratio:.3f}"


def standard() -> None:
    rows = [["Environment", *(f"`{policy}`" for policy in POLICIES), "Specialist", "Ceiling"]]
    leads: dict[str, list[charts.Interval]] = {"specialist": [], "generalist": []}
    for name, (env, options) in ENVIRONMENTS.items():
        told = ["optimal-online"] if env in ("Classic", "Knapsack", "Convex") else []
        policies = {policy: policy for policy in [*POLICIES, *told]}
        episodes = 5 * EPISODES if env == "Classic" else EPISODES
        results = sg.evaluate(env, policies | {"specialist": FOLDER / name}, episodes, jobs=-1, **options)
        if results.unproven:
            raise RuntimeError(f"{name}: an optimum is unproven")
        ratios = [ratio(results, policy) for policy in [*POLICIES, "specialist"]]
        rows.append([name, *ratios, ratio(results, told[0]) if told else ""])
        for policy in leads if env != "Classic" else ():
            leads[policy].append(results.difference(policy, "resolve"))
    charts.leads("standard.png", [name for name in ENVIRONMENTS if name != "Classic"], leads, "resolve")
    publish("results.md", "standard", markdown(rows))


def _against_resolve(name: str, evaluations: dict[str, sg.Evaluation]) -> list[charts.Interval]:
    leads = [results.difference("generalist", "resolve") for results in evaluations.values()]
    means = np.array([interval[0] for interval in leads])
    ahead, behind = sum(low > 0 for _, low, _ in leads), sum(high < 0 for _, _, high in leads)
    summary = (
        f"`generalist` is ahead of `resolve` on {(means > 0).sum()} of these {len(means)} problems. "
        f"By the intervals, it is clearly ahead on {ahead} and clearly behind on {behind}. "
        f"Its mean lead is {means.mean():+.4f}, and its smallest {means.min():+.4f}."
    )
    publish("results.md", f"{name} summary", summary)
    return leads


def transfer() -> None:
    evaluations = sg.benchmark("transfer-v1", ["generalist", "resolve"], jobs=-1).evaluations
    leads = _against_resolve("transfer", evaluations)
    charts.leads("transfer.png", list(evaluations), {"generalist": leads}, "resolve")


def _file_problems(folder: Path) -> Iterator[tuple[str, workloads.Rows]]:
    tokens = {"ContextTokens": 1, "GeneratedTokens": 4}
    files = {
        "taxis": sg.read_requests(folder / "taxis.csv", "fare", ["distance", "passengers"]),
        "ads": sg.read_requests(folder / "KAG_conversion_data.csv", "Total_Conversion", ["Spent", "Impressions"]),
        "tokens": sg.read_requests(folder / "AzureLLMInferenceTrace_code.csv", sizes=list(tokens), rates=tokens),
        "jobs": sg.read_requests(
            folder / "NASA-iPSC-1993-3.1-cln.swf.gz", "runtime*cores", ["cores", "runtime"], columns=",,,runtime,cores"
        ),
    }
    for name, requests in files.items():
        for dims, sizes in ((1, "one size"), (2, "two sizes")):
            rows = SimpleNamespace(values=requests.values, sizes=requests.sizes[:, :dims])
            demands, worth = 100 * rows.sizes.mean(axis=0), 100 * rows.values.mean() / dims
            kinds = {
                "tight": [costs.Capacity(round(0.1 * demand)) for demand in demands],
                "slack": [costs.Capacity(round(0.6 * demand)) for demand in demands],
                "quadratic": [costs.Power(1.5 * worth / demand**2, 2) for demand in demands],
                "queueing": [costs.Queueing(0.05 * worth, 0.4 * demand) for demand in demands],
            }
            yield from ((f"{name}, {sizes}, {kind}", workloads.Rows(rows, cost)) for kind, cost in kinds.items())


def files() -> None:
    if "SECRETARY_GYM_DATA" not in os.environ:
        print("SECRETARY_GYM_DATA is not set: the summary of the files stays as it is")
        return
    problems = _file_problems(Path(os.environ["SECRETARY_GYM_DATA"], "requests"))
    policies = ["generalist", "resolve"]
    _against_resolve(
        "files", {name: sg.evaluate(rows, policies, 300, time_limit=0.03, jobs=-1) for name, rows in problems}
    )


def ablation() -> None:
    from secretary_gym.train import train_seeds

    rows = [["Reward", "Observation", "Seeds 0 and 1"]]
    for reward in ("profit", "regret"):
        for observation in ("raw", "features"):
            with tempfile.TemporaryDirectory() as folder:
                agents = train_seeds("Convex", folder, [0, 1], -1, steps=10**6, reward=reward, observation=observation)
                results = sg.evaluate("Convex", agents, EPISODES).results
            rows.append([reward, observation, ", ".join(f"{result.ratio:.3f}" for result in results)])
    publish("results.md", "ablation", markdown(rows))


if __name__ == "__main__":
    sections = {section.__name__: section for section in (standard, transfer, files, ablation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=list(sections)[:3])
    for section in parser.parse_args().sections:
        sections[section]()
