"""Regenerate the tables of docs/results.md for real logs with stays. They need SECRETARY_GYM_DATA.

python benchmarks/logs.py [logs] [cancellations]
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from pages import markdown, publish

import secretary_gym as sg
from secretary_gym.workloads import Log

POLICIES = ["greedy", "forecast", "pretrained"]


def data_file(name: str) -> Path:
    return Path(os.environ["SECRETARY_GYM_DATA"], "requests", name)


def resort(rooms: int) -> Log:
    bookings = pd.read_csv(data_file("resort-hotel.csv.gz"))
    columns = {"value": "price", "time": "booked", "start": "check_in", "end": "check_out"}
    return Log(sg.read_requests(bookings[bookings.cancelled.isna()], **columns), "1w", f"capacity:{rooms}")


def _files() -> Iterator[tuple[str, Log]]:
    for rooms in (120, 170):
        yield f"Resort hotel, {rooms} rooms", resort(rooms)
    rides = sg.read_requests(data_file("taxis.csv"), value="fare", time="pickup", end="dropoff")
    yield "Taxi rides, two cabs", Log(rides, "1d", "capacity:2")
    swf = {"columns": "job,submit,wait,run,processors", "time": "submit", "duration": "run", "drop_bad_rows": True}
    for title, name, processors in (("NASA", "NASA-iPSC-1993-3.1", 64), ("KTH", "KTH-SP2-1996-2.1", 100)):
        jobs = sg.read_requests(data_file(f"{name}-cln.swf.gz"), "processors*run", "processors", **swf)
        yield f"{title} jobs, {processors} processors", Log(jobs, 86400, f"capacity:{processors}")


def logs() -> None:
    rows = [["Log", "Periods", *(f"`{policy}`" for policy in POLICIES)]]
    for title, log in _files():
        results = sg.evaluate(log, POLICIES, time_limit=10)
        leads = [results.difference(policy, "greedy") for policy in POLICIES[1:]]
        cells = [
            f"{results[policy].ratio:.3f} ({lead.low:+.3f}, {lead.high:+.3f})"
            for policy, lead in zip(POLICIES[1:], leads, strict=True)
        ]
        rows.append([title, str(len(results.periods)), f"{results['greedy'].ratio:.3f}", *cells])
        print(*rows[-1], flush=True)
    publish("results.md", "logs", markdown(rows))


def cancellations() -> None:
    columns = {"time": "booked", "start": "check_in", "end": "check_out", "cancelled": "cancelled"}
    bookings = sg.read_requests(data_file("resort-hotel.csv.gz"), "price", segment="segment", **columns)
    rows = [["Cost", *(f"`{policy}`" for policy in POLICIES)]]
    for cost in ("capacity:120", "overflow:120,12.5"):
        results = sg.evaluate(Log(bookings, "1w", cost), POLICIES)
        rows.append([f"`{cost}`", *(f"{results[policy].ratio:.3f}" for policy in POLICIES)])
    publish("results.md", "cancellations", markdown(rows))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (logs, cancellations)}
    for table in sys.argv[1:] or tables:
        tables[table]()
