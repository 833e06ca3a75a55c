"""Regenerate the tables of docs/results.md for periods without stays.

    python benchmarks/periods.py [periods] [calendar] [airline]

`periods` and `airline` need SECRETARY_GYM_DATA.
"""

import csv
import os
import sys
from pathlib import Path

import numpy as np
from pages import markdown, publish

import secretary_gym as sg
from secretary_gym.baselines import make
from secretary_gym.studies.episodes import Episodes
from secretary_gym.workloads import Airline, Periods

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from seasons import PATTERNS, patterned

PAGE = "results.md"
EPISODES = 1000
MAIN = ["greedy", "forecast", "pretrained"]
HEADINGS = [f"`{name}`" for name in MAIN]
TOKENS = {"rates": {"ContextTokens": 1, "GeneratedTokens": 4}, "time": "TIMESTAMP"}
AZURE = "AzureLLMInferenceTrace_code.csv"
FILES = {
    "Taxis by day": ("taxis.csv", "1d", {"value": "fare", "sizes": ["distance"], "time": "pickup"}),
    "Azure by minute": (AZURE, "1min", TOKENS | {"sizes": ["ContextTokens"]}),
    "Azure, two sizes": (AZURE, "1min", TOKENS | {"sizes": ["ContextTokens", "GeneratedTokens"]}),
}


def data_file(*parts: str) -> Path:
    return Path(os.environ["SECRETARY_GYM_DATA"], *parts)


def airline() -> None:
    """Each file's revenues are printed, and their mean shares are published."""
    names, shares = ["forecast", "decomposition", "pretrained"], []
    with open(data_file("airline", "published.csv"), encoding="utf-8") as file:
        for row in csv.DictReader(file):
            flights = Airline.from_file(data_file("airline", f"{row['instance']}.txt"))
            episodes = Episodes(flights, range(EPISODES), "given")
            revenues = [float(row["rlp_revenue"]), float(row["lr_revenue_rerun"])]
            revenues += [episodes.play(name, make(name)).profits.mean() for name in names]
            print(row["instance"], *(f"{revenue:,.0f}" for revenue in revenues), flush=True)
            shares.append(np.divide(revenues, revenues[1]))
    means = [f"{share:.4f}" for share in np.mean(shares, axis=0)]
    header = ["Policy", "RLP", "LR", *(f"`{name}`" for name in names)]
    publish(PAGE, "airline", markdown([header, ["Mean share of LR", *means]]))


def periods_in(title: str) -> Periods:
    """Each capacity is a third of the history's mean demand."""
    name, period, columns = FILES[title]
    requests = sg.read_requests(data_file("requests", name), **columns)
    history = Periods(requests, period).history
    demand = history.sizes.sum(axis=0) / len(history.lengths)
    return Periods(requests, period, [sg.costs.Capacity(load * (1 / 3)) for load in demand.tolist()])


def ratios(workload: Periods, names: list[str]) -> list[str]:
    results = sg.evaluate(workload, names, gap=1e-4)
    scores = (results[name] for name in names)
    return [f"{score.ratio:.3f} ({score.ci_low:.3f}, {score.ci_high:.3f})" for score in scores]


def periods() -> None:
    names = ["greedy", "resolve", "forecast", "pretrained"]
    rows = [["Problem", "Held-out periods", *(f"`{name}`" for name in names)]]
    for title in FILES:
        workload = periods_in(title)
        rows.append([title, str(len(workload.held_out().labels)), *ratios(workload, names)])
    publish(PAGE, "periods", markdown(rows))


def calendar() -> None:
    rows = [[title, *ratios(patterned(pattern), MAIN)] for pattern, title in PATTERNS.items()]
    publish(PAGE, "calendar", markdown([["Pattern", *HEADINGS], *rows]))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (periods, calendar, airline)}
    for table in sys.argv[1:] or tables:
        tables[table]()
