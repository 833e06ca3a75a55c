"""The `profit` reward."""

import numpy as np

from secretary_gym.engine.rewards.base import Reward


class Profit(Reward):
    """The marginal profit of each decision, so that the return is the profit.

    `Classic` pays its 1 only at the last step, because paying sooner would tell that no better request is coming.
    """

    @property
    def rewards(self) -> np.ndarray:
        return self.state.load.gains
