"""How often the intervals on periods cover the truth. It writes the table in docs/methods/intervals.md."""

import numpy as np
from pages import markdown, publish

from secretary_gym.studies.statistics import estimate, serial_estimate

SERIES, CORRELATIONS = 4000, (0, 0.4, 0.7, 0.9)


def intervals(periods: int, correlation: float) -> tuple[np.ndarray, np.ndarray]:
    """The (low, high) of each series whose true mean is 0: allowing for dependence, and not."""
    series = np.random.default_rng(periods).normal(size=(SERIES, periods))
    for t in range(1, periods):
        series[:, t] = correlation * series[:, t - 1] + np.sqrt(1 - correlation**2) * series[:, t]
    serial, plain = (np.array([how(row, paired=True)[1:] for row in series]) for how in (serial_estimate, estimate))
    return serial, plain


def coverage(ends: np.ndarray) -> float:
    return float((ends.prod(axis=1) <= 0).mean())


if __name__ == "__main__":
    rows = [["Periods", *(f"Correlation {each}" for each in CORRELATIONS), "Width at 0"]]
    for periods in (10, 20, 30, 100):
        found = [intervals(periods, correlation) for correlation in CORRELATIONS]
        cells = (f"{coverage(serial):.0%} ({coverage(plain):.0%})" for serial, plain in found)
        rows.append([str(periods), *cells, f"{np.diff(found[0][0]).mean() / np.diff(found[0][1]).mean():.2f}×"])
    publish("methods/intervals.md", "coverage", markdown(rows))
