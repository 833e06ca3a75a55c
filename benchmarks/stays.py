"""Regenerate the tables of docs/results.md for the environments with stays.

python benchmarks/stays.py [stays] [outcomes]
"""

import sys

from pages import markdown, publish

import secretary_gym as sg

POLICIES = ["greedy", "occupancy-price", "forecast", "pretrained"]


def stays() -> None:
    rows = [["Environment", *(f"`{policy}`" for policy in POLICIES), "Lead of `pretrained` over `forecast`"]]
    for name in ("Servers", "Hotel"):
        results = sg.evaluate(name, POLICIES, 4000, gap=0.1, jobs=-1)
        lead = "{:+.4f} ({:+.4f}, {:+.4f})".format(*results.difference("pretrained", "forecast"))
        rows.append([name, *(f"{results[policy].ratio:.4f}" for policy in POLICIES), lead])
    publish("results.md", "stays", markdown(rows))


def outcomes() -> None:
    policies = ["greedy", "pretrained", "optimal-online"]
    rows = [["Environment", *(f"`{policy}`" for policy in policies)]]
    for name in ("Admission", "Overbooking"):
        results = sg.evaluate(name, policies, 2000)
        rows.append([name, *(f"{results[policy].ratio:.4f}" for policy in policies)])
    publish("results.md", "outcomes", markdown(rows))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (stays, outcomes)}
    for table in sys.argv[1:] or tables:
        tables[table]()
