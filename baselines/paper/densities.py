"""Densities: which requests are in 𝕀, and Algorithms 6 and 7 for several costs.

Π_j(γ) = max over t of γt − C_j(t) is the most that dimension j can earn at density γ. A request's
*proper* densities ρ split its value, Σ ρ_j·s_j = v, so that every Π_j(ρ_j) is the same *level*.
"""

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from secretary_gym.common.checks import MAX_N, MAX_NUMBER, InputError, real, reals
from secretary_gym.common.jit import inline, kernel, subroutine
from secretary_gym.costs import Cost, CostLike, as_costs, curves_of
from secretary_gym.costs.curves import CEILING, LAST_KNOT, LINEAR, SQUARE, TERMS, cost_at, slope_at

UNRANKED = -1.0
"""The level of a request that has none."""
BEYOND_ANY_LOAD = MAX_N * MAX_NUMBER

_EPSILON = sys.float_info.epsilon
_HIGHEST = sys.float_info.max / 4
_MOST_STEPS = 500
"""Newton's method needs a few, but where numbers underflow it can creep up one rounding error at a time."""


class ProperDensity(NamedTuple):
    level: float
    """Π, by which requests are ranked."""
    densities: np.ndarray
    """ρ, one for each dimension."""


def proper_density(value: float, sizes: ArrayLike, costs: CostLike) -> ProperDensity | None:
    """Algorithms 6 and 7: the proper densities of one request.

    `None` means that no part of the request covers its cost, or that it has neither value nor size.
    If every cost has a bounded slope, the level is huge and only its rank has meaning, and the split
    depends on the units of the sizes.
    """
    value, row = real("value", value), np.array(reals("sizes", sizes), ndmin=1)
    if row.ndim != 1:
        raise InputError(f"sizes must be one number for each cost, not of shape {row.shape}")
    densities = np.empty(len(row))
    level = _find_proper_density(steepened(as_costs(costs, len(row))), value, row, densities)
    return None if level == UNRANKED else ProperDensity(level, densities)


def steepened(costs: Sequence[Cost], beyond: ArrayLike = BEYOND_ANY_LOAD) -> np.ndarray:
    """The costs' curves, made infinite past a load that cannot occur: the paper's assumption (A1)."""
    curves = curves_of(costs)
    curves[:, CEILING] = np.minimum(curves[:, CEILING], beyond)
    return curves


@inline
def _tangent(curve: np.ndarray, load: float) -> tuple[float, float]:
    """c(t), and I(t) = c(t)·t − C(t), the level at which t is the best load."""
    slope = slope_at(curve, load)
    return slope, slope * load - cost_at(curve, load) if slope * load < math.inf else math.inf


@subroutine
def _find_density(curve: np.ndarray, level: float, guess: float) -> tuple[float, float]:
    """Algorithm 6 in one dimension: Π⁻¹(level), and the load t that attains it."""
    top = curve[CEILING]
    if top == 0:
        return math.inf, top
    if level == 0:
        return slope_at(curve, 0.0), guess
    if curve[TERMS] == 0:
        load = min(top, math.sqrt(level) / math.sqrt(curve[SQUARE]))
        return curve[LINEAR] + curve[SQUARE] * load + level / load, load

    # Step 2. Find the load at which I(t) crosses the level: bracket it, then bisect.
    if curve[LAST_KNOT] > 0:  # Far past the last knot, rounding swamps I(t).
        guess = min(guess, curve[LAST_KNOT])
    low = high = min(guess, top)
    slope, ideal = _tangent(curve, low)
    steep, above = slope, ideal
    while ideal > level and low > 0:
        high, steep, above = low, slope, ideal
        low /= 2
        slope, ideal = _tangent(curve, low)
    steepest = slope_at(curve, top)
    while above <= level:
        low, slope, ideal = high, steep, above
        if slope == steepest:  # I(t) rises no more.
            return slope + (level - ideal) / top, top
        high = min(2 * high, top)
        steep, above = _tangent(curve, high)
    # The left side bounds the error in ρ·t.
    while (steep - slope) * (high - low) > _EPSILON * slope * low:
        middle = low + (high - low) / 2
        if not low < middle < high:
            break
        tangent = _tangent(curve, middle)
        if tangent[1] <= level:
            low, slope, ideal = middle, tangent[0], tangent[1]
        else:
            high, steep = middle, tangent[0]
    # Step 3. ρ = (x + C(t))/t, written so that rounding cannot take it below c(t).
    return (slope + (level - ideal) / low, low) if low > 0 else (steep, high)


@kernel
def _find_proper_density(curves: np.ndarray, value: float, sizes: np.ndarray, out: np.ndarray) -> float:
    """Algorithm 7: return the level, and write the densities to `out`."""
    dims = len(sizes)
    least, sized = 0.0, False
    for j in range(dims):
        if sizes[j] > 0:
            least += sizes[j] * slope_at(curves[j], 0.0) if curves[j, CEILING] > 0 else math.inf
            sized = True
    if value < least or not (sized or value > 0):
        return UNRANKED
    if not sized:
        out[:] = math.inf
        return math.inf

    # Step 1. Start below the root, from the profit of a fraction of the request that makes one.
    level, fraction = 0.0, 1.0
    while level == 0 and fraction > 0 and value > least:
        gain = fraction * value
        for j in range(dims):
            gain -= cost_at(curves[j], fraction * sizes[j])
        level = max(gain, 0.0) / dims
        fraction /= 2

    # Step 2, repeated: solve for the level with the loads t held fixed. This is Newton's method on the
    # concave Σ s_j·Π_j⁻¹(x), so it climbs to the root and never passes it. `out` holds the loads.
    for j in range(dims):
        out[j] = sizes[j] if sizes[j] > 0 else 1.0
    for _ in range(_MOST_STEPS if level > 0 else 0):
        missing, rate = value, 0.0
        for j in range(dims):
            if sizes[j] > 0:
                density, out[j] = _find_density(curves[j], level, out[j])
                missing -= sizes[j] * density
                rate += sizes[j] / out[j]
        higher = min(level + missing / rate, _HIGHEST)
        if missing <= 2 * _EPSILON * value or not higher > level:
            break
        level = higher

    # Steps 3 to 6.
    for j in range(dims):
        out[j] = _find_density(curves[j], level, out[j])[0]
        if level == 0:  # It may only have underflowed, and the value must still be split in full.
            out[j] += (value - least) / sizes.sum()
    return level


def if_several(curves: np.ndarray) -> bool | None:
    """`None` for one cost. numba compiles no branch that an argument of `None` rules out, here Algorithm 7."""
    return True if len(curves) > 1 else None


@kernel
def level_of(curves: np.ndarray, several: bool | None, value: float, sizes: np.ndarray, densities: np.ndarray) -> float:
    """What ranks a request of 𝕀: its density under one cost, its level under several.

    Any other request is `UNRANKED`. The densities are written to the last argument.
    """
    needed = 0.0
    for j in range(len(sizes)):
        if sizes[j] > 0:
            needed += sizes[j] * slope_at(curves[j], sizes[j])
    if value < needed:
        return UNRANKED
    if several is not None:
        return _find_proper_density(curves, value, sizes, densities)
    densities[0] = value / sizes[0]
    return densities[0] if value + sizes[0] > 0 else UNRANKED


@kernel
def split_value(value: float, sizes: np.ndarray, densities: np.ndarray, j: int) -> float:
    """v_j, the part of a value that dimension j is given. A request with no size splits it evenly."""
    if sizes[j] > 0 and len(sizes) > 1:
        return min(densities[j] * sizes[j], value)
    for size in sizes:
        if size > 0 and len(sizes) > 1:
            return 0.0
    return value / len(sizes)


@kernel
def tabulate_levels(
    curves: np.ndarray,
    several: bool | None,
    values: np.ndarray,
    sizes: np.ndarray,
    levels: np.ndarray,
    densities: np.ndarray,
    parts: np.ndarray,
) -> None:
    for e in range(len(values)):
        levels[e] = level_of(curves, several, values[e], sizes[e], densities[e])
        for j in range(len(curves)):
            parts[e, j] = split_value(values[e], sizes[e], densities[e], j)
