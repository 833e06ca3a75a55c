"""The transversal matroid.

body    where each request's slots start [n + 1], then the slots
state   a matching, and space to search it [4m]
rivals  the undecided requests that want each slot, each split among its slots [m], and 1 + the *heir* of a
        filled slot [m]: where its holder could move, and its rivals have gone
"""

import itertools
from collections.abc import Iterable

import numpy as np

from secretary_gym.common.checks import wholes
from secretary_gym.common.jit import as_int, inline, subroutine
from secretary_gym.constraints.base import Constraint, Tracker, as_lists, built_in, labels_of
from secretary_gym.constraints.description import Description, Equation
from secretary_gym.constraints.tables import BODY, COUNT, NEEDS, PARTS, ROOM, WANTED, Contest, Kernels, pack

_CLOSED = -1


@inline
def slots_of(table: np.ndarray, request: int) -> range:
    """Where in the table the request's slots are listed."""
    first = BODY + table[COUNT] + 1
    return range(first + table[BODY + request], first + table[BODY + request + 1])


@subroutine
def free_slot(table: np.ndarray, state: np.ndarray, request: int) -> int:
    """The free slot at the end of a shortest augmenting path from `request`, or -1.

    The state holds four numbers a slot: 1 + its owner, a mark, the slot it was reached from, and a
    place in the queue. A failed search closes its slots for good, since none can lead to a free one.
    """
    m = as_int(table[PARTS])
    mark, source, queue = m, 2 * m, 3 * m
    head = tail = 0
    found = via = -1
    mover = request
    while found < 0:
        for at in slots_of(table, mover):
            slot = table[at]
            if state[mark + slot] == 0:
                state[source + slot] = via
                if state[slot] == 0:
                    found = slot
                    break
                state[mark + slot], state[queue + tail] = 1, slot
                tail += 1
        if head == tail:
            break
        via = state[queue + head]
        mover = state[via] - 1
        head += 1
    for i in range(tail):
        state[mark + state[queue + i]] = _CLOSED if found < 0 else 0
    return found


def matched_slot(table: np.ndarray, state: np.ndarray, request: int) -> int:
    """The slot of a request that is in the set."""
    return state[: table[PARTS]].tolist().index(request + 1)


def _fits(table: np.ndarray, state: np.ndarray, request: int) -> bool:
    return free_slot(table, state, request) >= 0


def _take(table: np.ndarray, state: np.ndarray, request: int) -> None:
    slot = free_slot(table, state, request)
    while slot >= 0:
        source = state[2 * table[PARTS] + slot]
        state[slot] = state[source] if source >= 0 else request + 1
        slot = source


@inline
def _heir(table: np.ndarray, rivals: np.ndarray, slot: int) -> int:
    at = as_int(slot)
    while rivals[table[PARTS] + at]:
        at = as_int(rivals[table[PARTS] + at]) - 1
    return at


def _join(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, amount: float) -> None:
    places = slots_of(table, request)
    for at in places:
        rivals[_heir(table, rivals, table[at])] += amount / len(places)


def _before_taking(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int) -> float:
    filled = free_slot(table, state, request)
    for at in slots_of(table, request):
        heir = _heir(table, rivals, table[at])
        if heir != filled and state[heir] == 0:
            rivals[heir] += rivals[filled]
            rivals[table[PARTS] + filled] = heir + 1
            break
    return 0.0


def _contest(
    table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, room: float, total: float
) -> Contest:
    """Near is the request's least contested free slot, and wide all the free slots that it can reach."""
    near, wide, wide_room = total, 0.0, 0.0
    last = -1
    for at in slots_of(table, request):
        heir = _heir(table, rivals, table[at])
        if state[heir] == 0 and heir != last:
            near = min(near, rivals[heir])
            wide += rivals[heir]
            wide_room += 1
            last = heir
    return 1.0, max(near, 0.0), wide_room, max(wide, 0.0)


def _show_parts(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, out: np.ndarray) -> None:
    """A request needs the slots that suit it, and half needs those to which their holders could move."""
    for slot in range(table[PARTS]):
        out[slot, ROOM], out[slot, WANTED] = state[slot] == 0, rivals[slot] * (_heir(table, rivals, slot) == slot)
    for at in slots_of(table, request):
        if state[table[at]]:
            for other in slots_of(table, state[table[at]] - 1):
                out[table[other], NEEDS] = 0.5
    for at in slots_of(table, request):
        out[table[at], NEEDS] = 1.0


@built_in("transversal", Kernels(_fits, _take, _join, _before_taking, _contest, _show_parts))
class Transversal(Constraint):
    """Each accepted request i can be given a slot of its own out of `neighbors[i]`."""

    _fields = ("neighbors",)

    def __init__(self, neighbors: Iterable[Iterable[int]]) -> None:
        self.neighbors = as_lists("neighbors", neighbors, wholes)
        self._count = len(self.neighbors)

    def _table(self, n: int) -> np.ndarray:
        listed = np.fromiter(itertools.chain.from_iterable(self.neighbors), np.int64)
        slots, flat = np.unique(listed, return_inverse=True)
        offsets = np.cumsum([0, *map(len, self.neighbors)])
        return transversal_table(offsets, flat, len(slots))

    @classmethod
    def _from_table(cls, n: int, parts: int, body: np.ndarray) -> "Transversal":
        return cls(np.split(body[n + 1 : n + 1 + body[n]], body[1:n]))

    def _roles(self, table: np.ndarray, requests: np.ndarray) -> np.ndarray:
        return labels_of(frozenset(self.neighbors[request]) for request in requests.tolist())

    def _describe(self, held: Tracker, taken: np.ndarray, free: np.ndarray) -> Description:
        """Give each request a slot, in fractions: where those exist, a whole matching does too."""
        equations = []
        users: dict[int, list[int]] = {}
        end = len(free)
        for position, request in enumerate([*taken.tolist(), *free.tolist()], -len(taken)):
            slots = self.neighbors[request]
            columns, ones = range(end, end + len(slots)), [1.0] * len(slots)
            end += len(slots)
            for slot, column in zip(slots, columns, strict=True):
                users.setdefault(slot, []).append(column)
            if position < 0:
                equations.append(Equation(columns, ones, 1))
            else:
                equations.append(Equation([*columns, position], [*ones, -1], 0))
        return Description(extra_columns=end - len(free), equations=equations, packings=users.values())


def transversal_table(offsets: np.ndarray, neighbors: np.ndarray, slots: int) -> np.ndarray:
    """A table for each row of the arrays. Request i suits `neighbors[offsets[i] : offsets[i + 1]]`, below `slots`."""
    n = offsets.shape[-1] - 1
    return pack(Transversal._kind, n, slots, offsets, neighbors, state=4 * slots, rivals=2 * slots, max_rank=slots)
