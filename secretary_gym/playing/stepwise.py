"""An actor, asked about one request at a time."""

import numpy as np

from secretary_gym.ledger.ledger import LedgerView
from secretary_gym.playing.bookkeeper import Bookkeeper
from secretary_gym.playing.open_episode import OpenEpisode
from secretary_gym.playing.protocols import Actor, RequestBatch
from secretary_gym.problem.request import Request
from secretary_gym.problem.setting import Setting

_NO_OBSERVATION, _NOT_ENDED = np.zeros((1, 0), np.float32), np.zeros(1, np.bool_)


class Stepwise(Bookkeeper):
    """Gives an actor `reset` and `decide`. It builds the actor's observations from the requests that it is shown.

    Args:
        actor: it plays a batch of one episode.
    """

    def __init__(self, actor: Actor) -> None:
        self.actor = actor

    def _begin(self, setting: Setting, rng: np.random.Generator) -> None:
        layout = self.actor.observation
        self._episode = (
            None if layout is None else OpenEpisode(setting, observation=layout, ranks_only=layout.ranks_only)
        )
        self._state = self.actor.begin([setting], [rng])

    def _accepts(self, request: Request, ledger: LedgerView) -> bool:
        episode = self._episode
        if episode is None:
            return self._ask(_NO_OBSERVATION, request, ledger.load)
        episode.offer(request, ledger)
        row = episode.engine.rows[0]
        feasible, gain = request.feasible and row["feasible"], request.value - row["marginal"]
        priced = Request(request.index, request.value, request.sizes, feasible, gain)
        try:
            accept = self._ask(episode.engine.observations, priced, episode.engine.state.ledger.dims["load"][0])
        except BaseException:
            episode.withdraw()
            raise
        return episode.answer(accept)

    def _ask(self, observations: np.ndarray, request: Request, load: np.ndarray) -> bool:
        feasible, profits = np.array([request.feasible], np.bool_), np.array([request.marginal_profit])
        arrivals = RequestBatch(observations, feasible, profits, _NOT_ENDED, np.array([request.sizes], float))
        arrivals.loads = load[None]
        actions, self._state = self.actor.decide_batch(arrivals, self._state)
        return bool(actions[0] and request.feasible)
