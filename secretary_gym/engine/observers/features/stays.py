"""The `features` observation where requests have stays. docs/reference/observations.md describes each entry."""

import numpy as np

from secretary_gym.common.jit import kernel
from secretary_gym.engine.observers._stays import StayObserver
from secretary_gym.engine.observers.base import clip_entries, entries, share, show_end, signed
from secretary_gym.engine.part import Stage, bind
from secretary_gym.engine.state import Shape

FEATURES = entries(
    *("time", "feasible", "pays", "novelty", "size", "duration", "lead", "density", "peak_load"),
    *("mean_load", "first_load", "margin", "gain", "advantage", "advantage_close", "surplus", "price", "early_price"),
)


class StayFeatures(StayObserver):
    """The request's gain beside its opportunity cost, and its stay beside the load. It is free of units.

    The level of demand, and the size beside the capacity, enter only through the opportunity cost. Agents that see
    them do badly on problems where they have another range.
    """

    @staticmethod
    def names(shape: Shape) -> tuple[str, ...]:
        return FEATURES._fields

    def on_arrival(self) -> list[Stage]:
        observe = bind(_observe, self.state.visible_rows, self.outlooks[0], self.observations)
        return [*self.outlook_stages(), observe, *self.clock_stages()]


@kernel
def _observe(rows: np.ndarray, outlooks: np.ndarray, observations: np.ndarray, which: np.ndarray) -> None:
    for r in which:
        row, outlook, out = rows[r], outlooks[r], observations[r]
        show_end(out)
        if row["t"] == row["n"]:
            continue
        # What the usual request pays for as much size and time.
        usual_price = outlook["usual_value"] * outlook["size"] * outlook["duration"]
        out[FEATURES.time] = row["t"] / row["n"]
        out[FEATURES.feasible] = row["feasible"]
        out[FEATURES.novelty] = 10 / (row["t"] + 10)
        out[FEATURES.size] = share(outlook["size"], 1.0)
        out[FEATURES.duration] = share(outlook["duration"], 1.0)
        out[FEATURES.lead] = share(outlook["lead"], 1.0)
        out[FEATURES.density] = share(row["value"], usual_price)
        out[FEATURES.peak_load] = outlook["peak_load"]
        gain, cost = row["value"] - row["marginal"], outlook["cost"]
        if row["feasible"] and gain > 0:
            out[FEATURES.pays] = 1
            out[FEATURES.mean_load] = outlook["mean_load"]
            out[FEATURES.first_load] = outlook["first_load"]
            out[FEATURES.margin] = gain / row["value"]
            out[FEATURES.gain] = share(gain, outlook["usual_value"])
            out[FEATURES.advantage] = share(gain, cost)
            out[FEATURES.advantage_close] = signed(gain - cost, 0.2 * gain)
            out[FEATURES.surplus] = signed(gain - cost, 0.2 * outlook["usual_value"])
            out[FEATURES.price] = share(cost, usual_price)
            out[FEATURES.early_price] = share(outlook["early_cost"], cost - outlook["early_cost"])
        clip_entries(out)
