"""The charts of docs/results.md."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from pages import DOCS

from secretary_gym.report.pictures import COLOURS

Interval = tuple[float, float, float]
"""A mean, and the ends of its 95% interval."""


def leads(file: str, rows: Sequence[str], series: Mapping[str, Sequence[Interval]], rival: str) -> None:
    """Each policy's lead over a rival, with a row for each problem."""
    figure = Figure((7.5, 0.9 + 0.2 * len(rows)), dpi=110, layout="constrained")
    axes = figure.add_subplot()
    axes.axvline(0, color="#57606a", linewidth=1)
    for k, (name, intervals) in enumerate(series.items()):
        means, lows, highs = zip(*intervals, strict=True)
        places = [row + 0.3 * (k - (len(series) - 1) / 2) for row in range(len(rows))]
        axes.hlines(places, lows, highs, color=COLOURS[k], linewidth=1.2)
        axes.plot(means, places, "o", color=COLOURS[k], markersize=4, label=name)
    axes.set_yticks(range(len(rows)), rows, fontsize=8)
    axes.set(ylim=(len(rows) - 0.4, -0.6), xlabel=f"lead over {rival}, as a share of the optimum")
    axes.grid(axis="x", color="#e3e7eb")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=len(series), frameon=False)
    figure.savefig(DOCS / file)
