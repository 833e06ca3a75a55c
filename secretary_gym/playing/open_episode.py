"""An episode whose requests come from outside the engine."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from secretary_gym.common.checks import MAX_CELLS, MAX_N, MAX_NUMBER, InputError, whole
from secretary_gym.engine.engine import Engine
from secretary_gym.engine.layout import Layout
from secretary_gym.ledger.ledger import Ledger, LedgerView
from secretary_gym.problem.history import History
from secretary_gym.problem.logbook import Backdrop
from secretary_gym.problem.request import COLUMNS, STAYS, Request, RequestTable
from secretary_gym.problem.setting import Setting
from secretary_gym.workloads.base import Batch, Workload
from secretary_gym.workloads.streams import Streams

_FIRST_LENGTH = 256


class Decisions(NamedTuple):
    """Requests in order of arrival, with the index of each and whether it was accepted."""

    table: RequestTable
    indices: np.ndarray
    accepted: np.ndarray

    def each(self) -> Iterator[tuple[Request, bool]]:
        for turn, (index, accepted) in enumerate(zip(self.indices.tolist(), self.accepted.tolist(), strict=True)):
            yield self.table.request(turn, index), accepted


class _Blank(Workload):
    """Requests with no value and no size, which come before all others."""

    backdrop: Backdrop | None = None

    def __init__(self, setting: Setting, length: int, columns: tuple[str, ...], ranks_only: bool) -> None:
        self.setting, self.length, self.columns, self.ranks_only = setting, length, columns, ranks_only

    @property
    def history(self) -> History | None:
        return self.setting.history

    def draw(self, streams: Streams) -> Batch:
        setting, n = self.setting, self.length
        optional = {name: np.full((1, n), -MAX_NUMBER) for name in self.columns}
        table = RequestTable(np.zeros((1, n)), np.zeros((1, n, len(setting.costs))), **optional)
        horizon = np.inf if setting.horizon is None else setting.horizon
        batch = Batch.of(table, setting.costs, setting.constraint, np.array([n]), np.array([horizon]))
        batch.log, batch.has_outcomes = self.backdrop or setting.logbook, setting.has_outcomes
        return batch


class OpenEpisode:
    """An episode whose requests are blank until they are offered. Call `offer` and `answer` in turn.

    Args:
        setting: where it has a history, any number of requests may come.
        columns: the optional columns that requests have, beside those that the setting asks for.
        observation: what `engine.observations` shows, if anything.
        ranks_only: whether this is the classic problem.
        endless: whether any number of requests may come even without a history.
        backdrop: the rest of the log, for an episode on one timeline that writes its own logbook.
    """

    def __init__(
        self,
        setting: Setting,
        columns: tuple[str, ...] = (),
        observation: Layout | None = None,
        ranks_only: bool = False,
        endless: bool = False,
        backdrop: Backdrop | None = None,
    ) -> None:
        self._endless = endless or setting.history is not None
        if self._endless and setting.constraint is not None:
            raise InputError("a constraint is over n requests, so it needs a known n and no history")
        needed = STAYS if setting.has_stays else STAYS[:1] if setting.history else ()
        columns = tuple(name for name in COLUMNS if name in columns or name in needed)
        self._blank = _Blank(setting, _FIRST_LENGTH if self._endless else setting.n, columns, ranks_only)
        self._blank.backdrop, self._observation = backdrop, observation
        self.engine = Engine(self._blank, 1, "given")
        self.ledger = Ledger(self.engine.state.ledger, 0, tuple(setting.costs))
        self._begin()

    def _begin(self) -> None:
        self.engine.start(self.engine.all)
        self.engine.watch(self._observation)  # Only now, so that the first blank is not observed.
        self._positions = np.arange(self._blank.length)
        self._barred: set[int] = set()
        self._bound = self.engine.state.ledger.steps
        self.decided = 0

    def offer(self, request: Request, ledger: LedgerView | None = None) -> None:
        """Make this the current request, and price it: against `ledger`, where another keeps the true one.

        Where any number of requests may come, the engine knows each by its turn, and not by its index.
        """
        engine, blank, t = self.engine, self._blank, self.decided
        items = {name: getattr(request, COLUMNS[name].item) for name in blank.columns}
        if None in items.values():
            raise InputError("with a history a request needs its time, and with stays also its start and its end")
        if not self._endless:
            self._move_up(request.index)
        elif t + 1 == blank.length:  # A blank always follows, so that the episode never ends.
            self._lengthen()
        engine.state.arrivals.requests[0, t, 0] = request.value
        engine.state.arrivals.requests[0, t, 1:] = request.sizes
        for name, item in items.items():
            getattr(engine.state.columns, name)[0, t] = item
        if blank.setting.constraint is None:
            engine.rows["dependent"] = request.barred
            if request.barred:
                self._barred.add(t)
        if ledger is not None:
            # Without an observer, only the request's own stay is read.
            self.ledger.copy_from(ledger, *request.stay[1:] if ledger.has_stays and not self._observation else ())
        if self._bound is not engine.state.ledger.steps:  # The ledger has grown.
            self._bound = engine.state.ledger.steps
            engine.bind()
        engine.present(engine.all)

    def _move_up(self, index: int) -> None:
        """Swap the request with the blank whose turn it is."""
        t, n, order = self.decided, self._blank.length, self.engine.state.arrivals.order
        if t == n:
            raise InputError(f"all {t} requests of this period are decided: start a new one with new_period()")
        position = self._positions.item(whole("index", index, most=n - 1))
        if position < t:
            raise InputError(f"request {index} is already decided")
        displaced = order.item(0, t)
        order[0, position] = displaced
        self._positions[displaced] = position
        order[0, t] = index
        self._positions[index] = t

    def _lengthen(self) -> None:
        blank = self._blank
        known, most = blank.length, min(MAX_N, MAX_CELLS // len(blank.setting.costs))
        if known == most:
            raise InputError(f"a period holds fewer than {most:,} requests: start a new one with new_period()")
        blank.length = min(2 * known, most)
        self.engine.make_room()
        self.engine.state.arrivals.order[0, known:] = np.arange(known, blank.length)
        self.engine.rows["n"] = blank.length

    def answer(self, accept: bool) -> bool:
        """Decide the current request. Returns whether it was accepted, which takes a feasible one."""
        self.engine.actions[0] = accept
        self.engine.step(self.engine.all, observe=False)
        self.decided += 1
        return accept and not self.engine.blocked.item()

    def withdraw(self) -> None:
        """Forget the current request.

        An observer has learned from it, so the earlier requests are played again.
        """
        self._barred.discard(self.decided)
        if self._observation is None:  # With stays, a desk brings its ledger to each offer.
            return
        if self.engine.state.chronicle:  # The next offer replaces the logbook's last entry, and brings the ledger.
            return
        earlier, barred = self.decisions(), self._barred
        self.engine.watch(None)
        self._begin()
        for t, (request, accepted) in enumerate(earlier.each()):
            self.offer(request._replace(barred=t in barred))
            self.answer(accepted)

    def decisions(self) -> Decisions:
        """A copy of all that is decided."""
        arrivals, turns = self.engine.state.arrivals, np.arange(self.decided)
        table = RequestTable(**self.engine.state.columns.of_row(0, turns))
        return Decisions(table, arrivals.order[0, turns], arrivals.accepted[0, turns])
