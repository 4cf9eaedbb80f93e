"""From the labelling's actions, which know only types of car, back to the cars themselves."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...jit import kernel
from ..arrays import Ints


def replay(types: Ints, jump_ticks: Ints, trail: NDArray[np.int32], ends: Ints) -> tuple[Ints, Ints]:
    """The order and ticks of each label. `trail` holds (link to the label before, action)."""
    orders, ticks = np.empty((len(ends), len(types)), np.int64), np.empty(len(ends), np.int64)
    _replay(types, jump_ticks, trail, ends, orders, ticks, np.empty((3, len(types) + 1), np.int64))
    return orders, ticks


@kernel
def _replay(
    types: Ints,
    jump_ticks: Ints,
    trail: NDArray[np.int32],
    ends: Ints,
    orders: Ints,
    ticks: Ints,
    scratch: Ints,
) -> None:
    size, actions = len(types), scratch[2]
    for plan in range(len(ends)):
        link, actions[size], ticks[plan] = ends[plan], -1, 0
        for slot in range(size - 1, -1, -1):
            actions[slot], link, scratch[0, slot] = trail[link, 1], trail[link, 0], slot
        for slot in range(size):
            tail, left, action = scratch[slot % 2], size - slot, actions[slot]
            pick = seen = 0
            while seen < (action + 1) // 2:
                seen += types[tail[pick]] != 0
                pick += 1
            if action % 2:
                pick -= 1
            elif action:
                run = 1
                while actions[slot + run] == 0:
                    run += 1
                # Land so that the run ends at the next other car, in case that is taken next.
                while types[tail[(pick + run) % left]] == 0:
                    pick += 1
                pick %= left
            orders[plan, slot] = tail[pick]
            ticks[plan] += jump_ticks[slot] if pick else 0
            for index in range(left):
                if index != pick:
                    scratch[1 - slot % 2, index - pick - 1 + left * (index < pick)] = tail[index]
