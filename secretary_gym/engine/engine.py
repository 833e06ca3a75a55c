"""The engine, which runs its parts in order over a batch of episodes."""

import contextlib
import copy
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from gymnasium.error import ResetNeeded

from secretary_gym.common.checks import MAX_CELLS, InputError, whole
from secretary_gym.common.stages import spreader
from secretary_gym.constraints import Oracle, table_of
from secretary_gym.constraints.tables import PARTS
from secretary_gym.engine.arrivals import Arrivals
from secretary_gym.engine.chronicle import Chronicle
from secretary_gym.engine.classic import BestOnly
from secretary_gym.engine.columns import Columns
from secretary_gym.engine.departures import Departures
from secretary_gym.engine.estimate import Estimate
from secretary_gym.engine.independence import Independence
from secretary_gym.engine.layout import Layout
from secretary_gym.engine.load import Load
from secretary_gym.engine.metering import Metering
from secretary_gym.engine.observers import observer_for
from secretary_gym.engine.observers.base import Observer
from secretary_gym.engine.order import USUAL_ORDER, order_for
from secretary_gym.engine.part import Draw, Part, Stage
from secretary_gym.engine.rewards import reward_named
from secretary_gym.engine.state import Shape, State
from secretary_gym.engine.stay_load import StayLoad
from secretary_gym.ledger.batch import LedgerBatch
from secretary_gym.problem.instance import Instance
from secretary_gym.problem.request import STAYS
from secretary_gym.problem.setting import Setting
from secretary_gym.workloads.base import Batch, Tables, Workload
from secretary_gym.workloads.streams import Streams

if TYPE_CHECKING:
    from secretary_gym.engine.threads import Team

MAX_ENVS = 1_000_000
MAX_THREADS = 256
_PARTS_OF_ANY_KIND = 64
_OWN = ("workload", "count", "layout", "reward_name", "state", "reward", "observer", "interrupted", "_team")
"""The attributes that a copy needs. `_connect` derives the others."""


class Engine:
    """`count` rows, each playing episodes of one workload from its own random stream.

    A caller writes `actions`, calls `step`, and reads `rewards`, `blocked`, `ended` and `observations`.
    Those arrays are reused. `which` is always a uint32 array of rows in rising order, such as `all`.

    Args:
        workload: what draws the episodes.
        count: the number of rows.
        order: "random", or "given" for the instance's own order. Where there are times, that is by time.
        reward: the name of a file in `rewards`.
        observation: the name of a file in `observers`, or `None` to observe nothing.
        threads: how many share the rows. Episodes with an `Oracle`, which is Python code, run on one.
    """

    _team: "Team | None" = None

    def __init__(
        self,
        workload: Workload,
        count: int,
        order: str = USUAL_ORDER,
        reward: str = "profit",
        observation: str | None = None,
        threads: int = 1,
    ) -> None:
        self.workload = workload
        self.count = whole("num_envs", count, 1, MAX_ENVS)
        if (threads := min(whole("threads", threads, 1, MAX_THREADS), self.count)) > 1:
            from secretary_gym.engine.threads import Team

            self._team = Team(threads)
        self.interrupted = False
        _, sample = next(workload.batches(Streams.seeded([0])))
        shape = self._shape_of(sample)
        if workload.widest:
            shape = Shape(*workload.widest, workload.ranks_only, shape.stays)
            whole("num_envs × n × dimensions", self.count * sample.values.shape[1] * shape.dims, most=MAX_CELLS)
        arrivals = Arrivals(self.count, shape.dims, order_for(order, sample) == "random")
        independence = Independence(arrivals, shape.constrained)
        columns = Columns(arrivals, sample.names)
        estimate = None
        if sample.log is None and (history := workload.history):
            if sample.schedule is None:
                raise InputError("a workload with a history must draw requests with times")
            estimate = Estimate(columns, history)
        if estimate or sample.log is not None:
            shape = shape._replace(constrained=False)  # A constraint over all the requests would tell their number.
        shape = shape._replace(parts=_parts_in(sample, workload) if shape.constrained else 0)
        ledger = LedgerBatch(self.count, shape.dims, shape.stays)
        load = StayLoad(columns, ledger, sample.has_outcomes) if shape.stays else Load(arrivals, ledger)
        outcomes = Departures(load) if isinstance(load, StayLoad) and "left" in sample.names else None
        chronicle = None if sample.log is None else Chronicle(columns, outcomes)
        self.state = State(
            shape, arrivals, independence, load, columns, estimate, chronicle, outcomes, sample.has_outcomes
        )
        self.layout = Layout.of("features", shape)
        self.reward_name = reward
        self.reward = reward_named(reward)(self.state)
        self.watch(observation)

    def watch(self, observation: str | Layout | None) -> None:
        """Observe later arrivals in this way, or with `None` not at all. A `Layout` also fixes the number of parts."""
        self.observer: Observer | None = None
        if observation is not None:
            shape = self.state.shape
            if isinstance(observation, Layout):
                shape = shape._replace(parts=observation.parts)
                observation = observation.kind
            observer = observer_for(observation, shape)
            if self.workload.widest and not (observer.any_shape or observer.any_width):
                raise InputError(
                    f"the episodes differ in their number of costs or in having a constraint, so {observation!r} "
                    "cannot observe them all: use observation='prices'"
                )
            self.observer = observer(self.state._replace(shape=shape))
            self.observer.restart(slice(None))
            self.layout = Layout.of(observation, shape)
        self._connect()

    def _connect(self) -> None:
        """Gather the parts, in the order in which they run, and the arrays that callers use."""
        shape, arrivals, independence, load, columns, estimate, chronicle, outcomes, _ = self.state
        optional = [part for part in (outcomes, estimate, chronicle) if part]
        payoff = [BestOnly(self.state)] if shape.ranks_only else []
        self._parts: list[Part] = [arrivals, columns, independence, load, *optional, *payoff, self.reward]
        if self.workload.meter:
            self._parts.append(Metering(arrivals, self.workload.meter))
        self._every_part = [*self._parts, self.observer] if self.observer else self._parts
        self.all = np.arange(self.count, dtype=np.uint32)
        self.rows = arrivals.rows
        self.episodes = arrivals.episodes
        self.actions = arrivals.actions
        self.blocked = arrivals.blocked
        self.ended = arrivals.ended
        self.rewards = self.reward.rewards
        self.observations = self.observer.observations if self.observer else np.zeros((self.count, 0), np.float32)
        self._careful = True  # Until the stages are bound.
        if self.episodes.any():
            self.bind()

    def bind(self) -> None:
        """Bind the stages to the arrays, as is due when one of those has been replaced."""
        oracles = self.state.independence.oracles
        if self._team and not oracles:
            copies = [self._stages() for _ in range(self._team.threads)]
            on_decision = copies[0][0]
            on_arrival = self._team.join([arrival for _, arrival in copies])
            on_step = self._team.join([decision + arrival for decision, arrival in copies])
        else:
            on_decision, on_arrival = self._stages()
            on_step = on_decision + on_arrival
        self._on_arrival = on_arrival
        self._on_decision = on_decision[0], on_decision[1:]
        self._on_step = on_step[0], on_step[1:]
        self._careful = self.interrupted or bool(oracles)

    def _stages(self) -> tuple[list[Stage], list[Stage]]:
        """Those of a decision, of which the first returns how many episodes end, and those of an arrival."""
        on_decision = [stage for part in self._every_part for stage in part.on_decision()]
        return on_decision, [stage for part in self._every_part for stage in part.on_arrival()]

    def start(self, which: np.ndarray, seeds: Sequence[int | None] | None = None) -> None:
        """Begin a new episode in each row, from its seed if it has one. An error changes nothing."""
        outer = spreader.set(self._team)
        try:
            if self.workload.meter and seeds is not None:
                self.workload.meter.check_seeds(seeds)
            self._start(which, self._draw(which, seeds))
        finally:
            spreader.reset(outer)

    def _start(self, which: np.ndarray, draws: list[Draw]) -> None:
        new_oracles = any(isinstance(draw.batch.constraint, Oracle) for draw in draws)
        oracles = new_oracles or bool(self.state.independence.oracles)
        if oracles:
            spreader.set(None)
        with self._whole_or_not_at_all(undo=oracles):
            still_bound = not self._careful and all(map(self._fits_stages, draws))
            for draw in draws:
                for part in self._parts:
                    part.start(draw)
                if self.observer:
                    self.observer.restart(draw.at)
            self.interrupted &= len(which) < self.count
            if not still_bound:
                self.bind()
            self.present(which)

    def _fits_stages(self, draw: Draw) -> bool:
        """Whether these episodes need no new arrays. Where lengths vary, some start at almost every step."""
        batch = draw.batch
        if self.workload.widest or batch.constraint is not None:
            return False
        if batch.values.shape[1] > self.state.arrivals.order.shape[1]:
            return False
        return self.state.load.keeps_costs(draw)

    def make_room(self) -> None:
        """Widen the arrays for the workload's episodes, which have grown longer, and leave every row as it is."""
        _, batch = next(self.workload.batches(Streams.seeded([0])))
        no_rows = Draw(self.all[:0], slice(0, 0), batch, self.state.arrivals.streams[:0])
        for part in self._parts:
            part.start(no_rows)
        if self.observer:
            self.observer.restart(no_rows.at)
        self.bind()

    def _draw(self, which: np.ndarray, seeds: Sequence[int | None] | None) -> list[Draw]:
        streams = Streams(self.state.arrivals.streams[which])
        if seeds is not None:
            given = [_checked(seed) for seed in seeds if seed is not None]
            seeded = slice(None) if len(given) == len(seeds) else [seed is not None for seed in seeds]
            streams.states[seeded] = Streams.seeded(given).states
        draws = []
        for part, batch in self.workload.batches(streams):
            shape = self._shape_of(batch)
            if batch.names != self.state.columns.names:
                first, now = _described(self.state.columns.names), _described(batch.names)
                raise InputError(f"the workload first drew requests with {first}, and now with {now}")
            if batch.history is not None and (self.state.estimate is None or shape.stays):
                raise InputError("a batch may have a history of its own only without stays, in a workload that has one")
            if (batch.log is None) != (self.state.chronicle is None):
                raise InputError("either all of a workload's episodes lie on one timeline, or none does")
            if not self._holds(shape):
                raise InputError(
                    f"the workload first drew {self.state.shape}, and now {shape}: the observation cannot change shape"
                )
            rows = which[part]
            low, high = rows.item(0), rows.item(-1)
            at = slice(low, high + 1) if high - low < len(rows) else rows.astype(np.intp)
            draws.append(Draw(rows, at, batch, streams.states[part]))
        return draws

    def _holds(self, shape: Shape) -> bool:
        own = self.state.shape._replace(constrained=self.state.independence.constrained, parts=0)
        if self.workload.widest:
            return shape.dims <= own.dims and shape.constrained <= own.constrained
        return shape == own

    def _shape_of(self, batch: Batch) -> Shape:
        _, n, dims = batch.sizes.shape
        if self.count * n * dims > MAX_CELLS:  # The check is slow beside a step.
            whole("num_envs × n × dimensions", self.count * n * dims, most=MAX_CELLS)
        return Shape(dims, batch.constraint is not None, self.workload.ranks_only, "ends" in batch.names)

    def present(self, which: np.ndarray) -> None:
        """Test, price and observe the current request, where `step` has not."""
        with self.state.independence.asking_oracles():
            for stage in self._on_arrival:
                stage(which)

    def step(self, which: np.ndarray, observe: bool = True) -> int:
        """Carry out `actions` in rows whose episodes are running. Returns how many episodes ended.

        Without `observe`, the next request waits for `present`.
        """
        advance, stages = self._on_step if observe else self._on_decision
        if self._careful:
            return self._step_carefully(which, advance, stages)
        try:
            ended = advance(which)
            for stage in stages:
                stage(which)
        except BaseException:
            self.interrupted = self._careful = True
            raise
        return ended

    def _step_carefully(self, which: np.ndarray, advance: Stage, stages: list[Stage]) -> int:
        if self.interrupted:
            raise ResetNeeded("a step or a reset was interrupted half-way: call reset() to begin new episodes")
        with self._whole_or_not_at_all(undo=True), self.state.independence.asking_oracles():
            ended = advance(which)
            for stage in stages:
                stage(which)
        return ended

    @contextlib.contextmanager
    def _whole_or_not_at_all(self, undo: bool) -> Iterator[None]:
        """If the block raises, as an oracle or Ctrl-C may, go back to its start or else refuse to step on."""
        saved = [(part, part.snapshot()) for part in (*self._every_part, self.state.ledger)] if undo else []
        was_interrupted = self.interrupted
        try:
            yield
        except BaseException:
            self.interrupted = self._careful = True
            if undo:
                for part, snapshot in saved:
                    part.__setstate__(snapshot)
                self.interrupted = was_interrupted
                self._connect()
            raise

    def fork(self, observation: str | Layout | None) -> "Engine":
        """A copy of episodes that have just begun, seen through another observation."""
        twin = copy.copy(self)
        shared = {id(test): test for test in self.state.independence.oracles.values()}
        twin.state, twin.reward = copy.deepcopy((self.state, self.reward), shared)
        twin.watch(observation)
        twin.present(twin.all)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _OWN}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)
        self._connect()

    @property
    def timed(self) -> bool:
        """Whether the requests have times."""
        return "times" in self.state.columns.names

    def masks(self) -> np.ndarray:
        """For each row, whether rejecting and accepting are possible."""
        masks = np.ones((self.count, 2), np.bool_)
        masks[:, 1] = self.rows["feasible"]
        return masks

    def setting(self, row: int) -> Setting:
        return Setting(int(self.rows["n"][row]), self.state.load.costs(row), self.state.independence.constraint(row))

    def instance(self, row: int) -> Instance:
        _, costs, constraint = self.setting(row)
        columns = self.state.columns.of_row(row, self.state.arrivals.positions(row))
        columns["sizes"] = columns["sizes"][:, : len(costs)]
        return Instance(**columns, cost=costs, constraint=constraint)

    def selected(self, row: int) -> list[int]:
        """The indices of the requests accepted so far, in order of arrival."""
        arrivals, t = self.state.arrivals, self.rows["t"][row]
        return arrivals.order[row, :t][arrivals.accepted[row, :t]].tolist()


def _parts_in(sample: Batch, workload: Workload) -> int:
    """Those of a first episode's constraint. Where episodes differ in kind, the first says nothing of the others."""
    if workload.widest:
        return _PARTS_OF_ANY_KIND
    if isinstance(sample.constraint, Tables):
        return sample.constraint.array.item(0, PARTS)
    return table_of(sample.constraint, sample.values.shape[1]).item(PARTS)


def _checked(seed: Any) -> int:
    return seed if type(seed) is int and seed >= 0 else whole("seed", seed)  # The full check is slow, row by row.


def _described(columns: tuple[str, ...]) -> str:
    timing = "stays" if "ends" in columns else "times" if "times" in columns else "no times"
    return " and ".join([timing, *(name for name in columns if name not in STAYS)])
