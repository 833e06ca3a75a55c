"""Limits on nested sets, which the uniform, partition and laminar matroids share.

body    each request's innermost set [n], each set's parent [m] and its limit [m]. -1 is no set
state   the members of each set [m]
rivals  the undecided requests in each set that still fit [m]
"""

from collections.abc import Iterator

import numpy as np

from secretary_gym.common.jit import inline
from secretary_gym.constraints.base import Constraint, Tracker
from secretary_gym.constraints.description import Cut, Description
from secretary_gym.constraints.tables import BODY, COUNT, NEEDS, PARTS, ROOM, WANTED, Contest, Kernels, pack


def nested_table(kind: int, innermost: np.ndarray, parents: np.ndarray, limits: np.ndarray) -> np.ndarray:
    n, m = innermost.shape[-1], limits.shape[-1]
    return pack(kind, n, m, innermost, parents, np.minimum(limits, n), state=m, rivals=m, exact_rivals=True)


@inline
def parent_of(table: np.ndarray, part: int) -> int:
    return table[BODY + table[COUNT] + part]


@inline
def room_in(table: np.ndarray, state: np.ndarray, part: int) -> int:
    return table[BODY + table[COUNT] + table[PARTS] + part] - state[part]


def _fits(table: np.ndarray, state: np.ndarray, request: int) -> bool:
    part = table[BODY + request]
    while part >= 0:
        if room_in(table, state, part) <= 0:
            return False
        part = parent_of(table, part)
    return True


def _take(table: np.ndarray, state: np.ndarray, request: int) -> None:
    part = table[BODY + request]
    while part >= 0:
        state[part] += 1
        part = parent_of(table, part)


def _join(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, amount: float) -> None:
    part = table[BODY + request]
    while part >= 0:
        rivals[part] += amount
        part = parent_of(table, part)


def _before_taking(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int) -> float:
    shut_out = 0.0
    part = table[BODY + request]
    while part >= 0:
        rivals[part] -= shut_out
        if room_in(table, state, part) == 1:
            shut_out += rivals[part]
            rivals[part] = 0.0
        part = parent_of(table, part)
    return shut_out


def _contest(
    table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, room: float, total: float
) -> Contest:
    """Near is the request's innermost set, and wide the most contested set around that one."""
    near_room = wide_room = room
    near = wide = total
    if table[BODY + request] >= 0:
        part = table[BODY + request]
        near_room, near = room_in(table, state, part), rivals[part] - 1
        part = parent_of(table, part)
        while part >= 0:
            if (rivals[part] - 1) * wide_room > wide * room_in(table, state, part):
                wide_room, wide = room_in(table, state, part), rivals[part] - 1
            part = parent_of(table, part)
    return near_room, max(near, 0.0), wide_room, max(wide, 0.0)


def _show_parts(table: np.ndarray, state: np.ndarray, rivals: np.ndarray, request: int, out: np.ndarray) -> None:
    for each in range(table[PARTS]):
        out[each, ROOM], out[each, WANTED] = room_in(table, state, each), rivals[each]
    part = table[BODY + request]
    while part >= 0:
        out[part, NEEDS] = 1.0
        part = parent_of(table, part)


KERNELS = Kernels(_fits, _take, _join, _before_taking, _contest, _show_parts)


class Nested(Constraint):
    """A matroid whose table is a `nested_table`."""

    def _roles(self, table: np.ndarray, requests: np.ndarray) -> np.ndarray:
        return table[BODY + requests]

    def _describe(self, held: Tracker, taken: np.ndarray, free: np.ndarray) -> Description:
        return Description(held.run(_quotas, free))


def _quotas(table: np.ndarray, state: np.ndarray, free: np.ndarray) -> Iterator[Cut]:
    """Every limit that the free requests could exceed."""
    members: dict[int, list[int]] = {}
    for position, group in enumerate(table[BODY + free].tolist()):
        while group >= 0:
            members.setdefault(group, []).append(position)
            group = int(parent_of(table, group))
    for group, positions in members.items():
        room = int(room_in(table, state, group))
        if room < len(positions):
            yield np.array(positions), room
