"""Bounds for the dynamic program: the most risk a half-built block may carry and still be wanted.

A table solves a relaxed block backwards. It forgets where in the ring each car is, and keeps how many
cars of each *kind* are placed (a kind is one or more types of car), the memory, the number of
moves so far, and the time. Kind 0 is the filler.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit import helper, kernel
from ..arrays import Bools, Floats, Ints


class Slack(NamedTuple):
    table: Floats  # [fillers placed, mix of the other kinds placed, memory, moves, time cell]
    clearing: Floats  # the same, where some car must yet take a slot that clears the marks; no rows: never
    stride: Ints  # by type: what placing it adds to the mix; 0 for kind 0
    recall: Ints  # by the labelling's memory: the table's
    cell_ticks: int


@kernel
def fill_slack(
    table: Floats,
    cleared: Floats,
    clears: Bools,
    final: Floats,
    cost: Floats,
    counts: Ints,
    strides: Ints,
    step: Ints,
    slot_sort: Ints,
    reach: Ints,
    jump_cells: Ints,
    used: Ints,
) -> None:
    """`final` is the ceiling in each time cell. The last cell and the last move count stand for "or more".

    A step goes on in the table `cleared` where `clears[kind, slot]`, and otherwise in `table` itself.
    """
    fillers, mixes, memories, moves, cells = table.shape
    for mix in range(mixes - 1, -1, -1):
        others = 0
        for kind in range(1, len(counts)):
            used[kind] = mix // strides[kind] % (counts[kind] + 1)
            others += used[kind]
        for placed in range(fillers - 1, -1, -1):
            slot, used[0] = placed + others, placed
            done = slot == len(jump_cells)
            for memory in range(memories):
                for move in range(moves):
                    for cell in range(cells):
                        table[placed, mix, memory, move, cell] = final[cell] if done else -np.inf
            for kind in range(0 if done else len(counts)):
                price, onward = cost[kind, slot], cleared if clears[kind, slot] else table
                next_placed, next_mix = placed + (kind == 0), mix + strides[kind]
                if used[kind] == counts[kind] or price == np.inf or next_placed == len(onward):
                    continue
                for memory in range(memories):
                    after = step[slot_sort[slot], memory, kind]
                    if after < 0:
                        continue
                    if moves * cells == 1:
                        value = onward[next_placed, next_mix, after, 0, 0] - price
                        table[placed, mix, memory, 0, 0] = max(table[placed, mix, memory, 0, 0], value)
                        continue
                    for move in range(moves):
                        if move == moves - 1 or reach[0, others, move] <= placed <= reach[1, others, move]:
                            stay = onward[next_placed, next_mix, after, move]
                            leap = onward[next_placed, next_mix, after, min(move + 1, moves - 1)]
                            _raise_row(table[placed, mix, memory, move], stay, leap, jump_cells[slot], price)


@helper
def _raise_row(row: Floats, stay: Floats, leap: Floats, jump: int, price: float) -> None:
    """Unsigned indices spare numba its check for negative ones, and so the loops are vectorised."""
    split = np.uint64(max(len(row) - jump, 0))
    for cell in range(split):
        row[cell] = max(row[cell], max(stay[cell], leap[cell + np.uint64(jump)]) - price)
    beyond = leap[len(row) - 1]
    for cell in range(split, np.uint64(len(row))):
        row[cell] = max(row[cell], max(stay[cell], beyond) - price)


def ring_reach(is_filler: Bools, moves: int) -> Ints:
    """[fewest or most, other cars taken, moves]: the fillers that can have been taken with them.

    After j moves the cars taken are a stretch from the head of the given order and at most j more.
    """
    others = int((~is_filler).sum())
    work = np.empty((2, 2, others + 1, moves), np.int64)
    _fill_reach(is_filler, work)
    best = np.maximum.accumulate(work.max(axis=1), axis=2)
    best[0] *= -1
    return best


@kernel
def _fill_reach(is_filler: Bools, work: Ints) -> None:
    """work[sign, inside a stretch, others, stretches] is the largest signed count of fillers."""
    never = -(10**9)
    for side in range(2):
        outside, inside = work[side, 0], work[side, 1]
        for others in range(inside.shape[0]):
            for move in range(inside.shape[1]):
                outside[others, move] = inside[others, move] = never
        inside[0, 0] = 0
        for filler in is_filler:
            for others in range(inside.shape[0] - 1, -1, -1):
                before = others if filler else others - 1
                for move in range(inside.shape[1] - 1, -1, -1):
                    taken = never
                    if before >= 0:
                        taken = max(inside[before, move], outside[before, move - 1] if move else never)
                    outside[others, move] = max(outside[others, move], inside[others, move])
                    inside[others, move] = taken + (2 * side - 1) * filler
