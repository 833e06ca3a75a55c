"""The `state` observation: what a policy may know of the present, with no summary of the past."""

import math
import warnings

import numpy as np

from secretary_gym.common.jit import as_int, inline, kernel
from secretary_gym.constraints.rivals import show_parts
from secretary_gym.constraints.tables import NEEDS, PARTS, ROOM, WANTED
from secretary_gym.costs.curves import CEILING, LAST_KNOT
from secretary_gym.engine.observers.base import Observer, entries, show_end
from secretary_gym.engine.part import Stage, bind
from secretary_gym.engine.records import Costs, Matroids, StayTimes, costs_in, matroids_in, stays_in
from secretary_gym.engine.state import Shape
from secretary_gym.ledger.steps import LOAD, TIME, segment_at

HEAD = entries("time", "feasible", "to_come", "value", "cost")
PER_COST = entries("size", "load", "room")
STAY = entries("lead_time", "duration", "start", "end")
PER_PART = entries("needs", "places", "rivals")
_DURING, _AHEAD = 4, 14
"""The slices of the request's stay, and of the calendar. Over two weeks, each of the latter is a day."""
_HIGHEST = 20.0


class FullState(Observer):
    """The request, the load or the calendar ahead, and the constraint's structure and room. It estimates nothing.

    Remembering past arrivals is left to the agent. Amounts are on a logarithmic scale, so that entries are of order 1.
    """

    any_width = True
    shows_parts = True

    @staticmethod
    def names(shape: Shape) -> tuple[str, ...]:
        dims = range(shape.dims)
        names = [*HEAD._fields, *(f"{name}_{j}" for j in dims for name in PER_COST._fields)]
        if shape.stays:
            slices = [*(f"during_{k}" for k in range(_DURING)), *(f"ahead_{k}" for k in range(_AHEAD))]
            names += [*STAY._fields, *(f"{name}_load_{j}" for j in dims for name in slices)]
        if shape.constrained:
            names += ["places", *(f"{name}_{k}" for k in range(shape.parts) for name in PER_PART._fields)]
        return tuple(names)

    @classmethod
    def highs(cls, shape: Shape) -> np.ndarray:
        highs = super().highs(shape)
        highs[HEAD.to_come :] = _HIGHEST
        return highs

    def on_arrival(self) -> list[Stage]:
        state, out = self.state, self.observations
        names, costs = self.names(state.shape), costs_in(state)
        stages = [bind(_observe, state.visible_rows, not state.hides_length, costs, out)]
        if state.shape.stays:
            calendars = stays_in(state), state.columns.horizons, state.ledger.steps, costs.curves
            stages.append(bind(_observe_calendar, state.arrivals.rows, *calendars, names.index("lead_time"), out))
        if state.shape.constrained:
            scratch = np.zeros((self._most_parts(), len(PER_PART)))
            matroids = matroids_in(state)
            stages.append(bind(_observe_parts, state.arrivals.rows, matroids, scratch, names.index("places"), out))
        return [*stages, *self.clock_stages()]

    def _most_parts(self) -> int:
        """Of any row's constraint. The observation cannot grow, so it warns if it has entries for fewer."""
        independence, shown = self.state.independence, self.state.shape.parts
        most = 0 if independence.oracles else independence.tables[:, PARTS].max().item()
        if most > shown:
            warnings.warn(
                f"a constraint has more sets, vertices or slots than the {shown} for which the observation 'state' "
                "has entries, so the others are not shown",
                stacklevel=2,
            )
        return max(most, shown)


@inline
def _magnitude(amount: float) -> float:
    """asinh(amount) / 2, within the bounds. The library's asinh takes twice as long."""
    return min(0.5 * math.log(amount + math.sqrt(amount * amount + 1)), _HIGHEST) if amount > 0 else 0.0


@inline
def _limit(curve: np.ndarray) -> float:
    """0 where the cost has none."""
    return curve[CEILING] if curve[CEILING] < math.inf else curve[LAST_KNOT]


@inline
def _shown_load(load: float, limit: float) -> float:
    return min(load / limit, _HIGHEST) if limit > 0 else _magnitude(load)


@kernel
def _observe(rows: np.ndarray, knows_n: bool, costs: Costs, observations: np.ndarray, which: np.ndarray) -> None:
    for r in which:
        row, out = rows[r], observations[r]
        if row["t"] == row["n"]:
            show_end(out)
            continue
        out[HEAD.time] = row["t"] / row["n"]
        out[HEAD.feasible] = row["feasible"]
        out[HEAD.to_come] = _magnitude(knows_n * (row["n"] - row["t"] - 1.0))
        out[HEAD.value] = _magnitude(row["value"])
        out[HEAD.cost] = _magnitude(row["marginal"] if row["feasible"] else 0.0)
        for j in range(costs.dims.shape[1]):
            dim, limit, at = costs.dims[r, j], _limit(costs.curves[r, j]), len(HEAD) + j * len(PER_COST)
            out[at + PER_COST.size] = _magnitude(dim["size"])
            out[at + PER_COST.load] = _shown_load(dim["load"], limit)
            out[at + PER_COST.room] = _magnitude(limit - dim["load"])


@kernel
def _observe_calendar(
    rows: np.ndarray,
    stays: StayTimes,
    horizons: np.ndarray,
    steps: np.ndarray,
    curves: np.ndarray,
    first: int,
    observations: np.ndarray,
    which: np.ndarray,
) -> None:
    for r in which:
        t, out = rows[r]["t"], observations[r, first:]
        if t == rows[r]["n"]:
            continue
        now, start, end = stays.times[r, t], stays.starts[r, t], stays.ends[r, t]
        opens, span = (max(now, 0.0), 2 * horizons[r]) if horizons[r] < math.inf else (now, 2 * (end - now))
        out[STAY.lead_time] = _magnitude(start - now)
        out[STAY.duration] = _magnitude(end - start)
        out[STAY.start] = min(max(start - opens, 0.0) / (span + 1e-300), _HIGHEST)
        out[STAY.end] = min(max(end - opens, 0.0) / (span + 1e-300), _HIGHEST)
        for j in range(curves.shape[1]):
            at, limit = len(STAY) + j * (_DURING + _AHEAD), _limit(curves[r, j])
            _show_peaks(steps[r], j, limit, start, end - start, out[at : at + _DURING])
            _show_peaks(steps[r], j, limit, opens, span, out[at + _DURING : at + _DURING + _AHEAD])


@inline
def _show_peaks(steps: np.ndarray, j: int, limit: float, start: float, span: float, out: np.ndarray) -> None:
    """The highest load of dimension j in each of equal slices of a time."""
    k = segment_at(steps, start)
    for i in range(len(out)):
        until, peak = start + span * (i + 1) / len(out), steps[k, LOAD + j]
        while steps[k + 1, TIME] < until:
            k += 1
            peak = max(peak, steps[k, LOAD + j])
        k += steps[k + 1, TIME] == until
        out[i] = _shown_load(peak, limit)


@kernel
def _observe_parts(
    rows: np.ndarray, matroids: Matroids, scratch: np.ndarray, first: int, observations: np.ndarray, which: np.ndarray
) -> None:
    for r in which:
        t, out = rows[r]["t"], observations[r, first + 1 :]
        if t == rows[r]["n"]:
            continue
        observations[r, first] = _magnitude(matroids.places[r]["room"])
        for k in range(len(scratch)):
            scratch[k, NEEDS] = scratch[k, ROOM] = scratch[k, WANTED] = 0.0
        show_parts(matroids.tables[r], matroids.states[r], matroids.rivals[r], as_int(matroids.order[r, t]), scratch)
        for k in range(len(out) // len(PER_PART)):
            at = k * len(PER_PART)
            out[at + PER_PART.needs] = scratch[k, NEEDS]
            out[at + PER_PART.places] = _magnitude(scratch[k, ROOM])
            out[at + PER_PART.rivals] = _magnitude(scratch[k, WANTED])
