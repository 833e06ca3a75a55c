"""The report's pictures, as data URLs. No user's text is drawn: the page labels them, in any script and length."""

import base64
import contextlib
import io
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = (
    "#2563b0",
    "#d9730d",
    "#1a7f5a",
    "#b83a5e",
    "#7554b8",
    "#0e8a9e",
    "#8a6a1f",
    "#c24fb0",
    "#5c7f1c",
    "#4b5b70",
)
_BINS, _STEPS = 50, 600
_INK, _FAINT = "#57606a", "#e3e7eb"
_STYLE: Any = {
    "font.size": 9,
    "svg.hashsalt": "secretary-gym",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": _FAINT,
    "ytick.left": False,
} | dict.fromkeys(("axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"), _INK)


@contextlib.contextmanager
def _axes(xlabel: str, ylabel: str, height: float = 1.9) -> Iterator["Axes"]:
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _STYLE]):
        axes = Figure((3.3, height)).add_axes((0.19, 0.45 / height, 0.745, 1 - 0.55 / height))
        axes.set(xlabel=xlabel, ylabel=ylabel)
        axes.locator_params(nbins=5)
        yield axes


def _url(axes: "Axes") -> str:
    buffer = io.BytesIO()
    figure: Any = axes.figure
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return f"data:image/svg+xml;base64,{base64.b64encode(buffer.getvalue()).decode()}"


def histogram(ratios: np.ndarray, left: float, colour: str) -> str:
    """From `left` to 1, with a line at the mean. Lower ratios join the first bar."""
    counts, edges = np.histogram(np.clip(ratios, left, 1), _BINS, (left, 1))
    margin = (1 - left) / _BINS
    with _axes("profit / optimum", "episodes") as axes:
        axes.stairs(100 * counts / len(ratios), edges, fill=True, color=colour)
        if ratios.mean() >= left:
            axes.axvline(ratios.mean(), color="#1f2328", linestyle="--", linewidth=1)
        axes.set_xlim(left - margin, 1 + margin)
        axes.yaxis.set_major_formatter("{x:g}%")
        return _url(axes)


def timeline(shares: np.ndarray, starts: np.ndarray, top: float, colour: str, along: str = "arrivals so far") -> str:
    """The share accepted in each period. `starts` are where the periods begin, as shares of the episode."""
    with _axes(along, "accepted") as axes:
        edges = 100 * np.append(starts, 1)
        axes.stairs(100 * shares, edges, fill=True, color=colour, alpha=0.25)
        axes.stairs(100 * shares, edges, baseline=None, color=colour, linewidth=1.8, clip_on=False)
        axes.set(xlim=(0, 100), ylim=(0, 100 * top))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}%")
        return _url(axes)


def load(
    times: np.ndarray, loads: np.ndarray, span: tuple[float, float], top: float, capacity: float | None, colour: str
) -> str:
    """The load between each time and the next. Where steps are too many to see, the highest of each run stands."""
    with _axes("time", "load") as axes:
        if len(loads):
            after = np.searchsorted(times[:-1], np.linspace(*span, _STEPS))
            firsts = np.unique(np.append(after - 1, after).clip(0, len(loads) - 1))  # A long step stands alone.
            edges, heights = np.append(times[firsts], times[-1]), np.maximum.reduceat(loads, firsts)
            axes.stairs(heights, edges, fill=True, color=colour, alpha=0.25)
            axes.stairs(heights, edges, color=colour, linewidth=1)
        if capacity is not None:
            axes.axhline(capacity, color=_INK, linestyle="--", linewidth=1)
        axes.set(xlim=span, ylim=(0, 1.06 * top))
        axes.yaxis.set_major_formatter("{x:.4g}")
        return _url(axes)


def learning(curve: np.ndarray, levels: Sequence[tuple[float, str]], colour: str) -> str:
    """Scores by steps, against (score, colour) lines. The range is that of the best score and the lines."""
    from matplotlib.ticker import EngFormatter

    marks = [curve[:, 1].max(), *(score for score, _ in levels)]
    room = max(max(marks) - min(marks), 0.1 * abs(min(marks)), 0.1)
    with _axes("training steps", "score", height=2.4) as axes:
        for score, shade in levels:
            axes.axhline(score, color=shade, linestyle="--", linewidth=1.3)
        axes.plot(*curve.T, color=colour, linewidth=1.8, marker="o", markersize=2.5)
        axes.set_ylim(min(marks) - room / 2, max(marks) + room / 10)
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.yaxis.set_major_formatter("{x:.3g}")
        return _url(axes)


def scores(curves: Sequence[tuple[np.ndarray, str]], steps: int) -> str:
    """Rows of (steps, score) in each colour, between the lines at 0 and 1. Scores below −1 are drawn there."""
    from matplotlib.ticker import EngFormatter

    with _axes("training steps", "score", height=2.4) as axes:
        for level in (0, 1):
            axes.axhline(level, color=_INK, linestyle="--", linewidth=1)
        for curve, colour in curves:
            axes.plot(curve[:, 0], np.maximum(curve[:, 1], -1), color=colour, linewidth=1.4, marker="o", markersize=1.5)
        axes.set(xlim=(0, steps), ylim=(-1.05, 1.2))
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        return _url(axes)


def leads(estimates: np.ndarray, colour: str) -> str:
    """A bar for each row of (mean, low, high), in rising order. An interval may be NaN."""
    mean, low, high = estimates[np.argsort(estimates[:, 0])].T
    places = np.arange(len(mean))
    with _axes("problems", "lead") as axes:
        axes.bar(places, mean, color=colour)
        axes.vlines(places, low, high, color="#1f2328", linewidth=0.6)
        axes.axhline(0, color=_INK, linewidth=0.8)
        axes.set_xticks([])
        axes.yaxis.set_major_formatter("{x:.3g}")
        return _url(axes)
