"""Kernels for the choice of block order. A block's slots depend only on the *set* of blocks ahead of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...jit import kernel
from ..arrays import Bools, Floats, Ints

ROUGH_POINTS = 5


class Edges(NamedTuple):
    """A lower curve for each block behind each set of others: points start[set, block] to end[set, block]."""

    start: Ints
    end: Ints
    ticks: Ints
    risk: Floats
    cell_ticks: int


@kernel
def bound_block(
    edges: Edges,
    block: int,
    sizes: Ints,
    aboard: Bools,
    leg_risk: Floats,
    leg_allowed: Bools,
    classes: Ints,
    weights: Floats,
    by_weight: Ints,
    jump_ticks: Ints,
    work: Floats,
) -> None:
    """A rough lower curve for one block behind every set of others.

    Either the block is not switched, or its first move comes after some of the cars at risk have been
    left standing, and the rest then at best take the safest slots. `by_weight` lists the cars at risk,
    heaviest first.
    """
    size, risk, safest, stands, usable = len(classes), work[0], work[1], work[2], work[3]
    rounding = len(by_weight) if len(by_weight) and weights[by_weight[0]] != weights[by_weight[-1]] else 0
    for ahead in range(len(edges.start)):
        if ahead >> block & 1:
            continue
        for slot in range(size):
            risk[slot], stands[slot], usable[slot] = 0.0, 1.0, 1.0
        for leg in range(len(aboard)):
            if not aboard[leg, block]:
                continue
            offset = 0
            for other in range(len(sizes)):
                offset += sizes[other] * (ahead >> other & 1) * aboard[leg, other]
            for slot in range(size):
                risk[slot] += leg_risk[leg, offset + slot]
                stands[slot] *= leg_allowed[leg, classes[slot], offset + slot]
                tried = 0
                while (
                    tried < len(by_weight) and not leg_allowed[leg, classes[by_weight[tried]], offset + slot]
                ):
                    tried += 1
                usable[slot] *= tried < len(by_weight)
        count = 0
        for slot in range(size):  # insertion sort of as many slots as there are cars at risk
            if usable[slot] and (count < len(by_weight) or risk[slot] < safest[count - 1]):
                count = min(count + 1, len(by_weight))
                place = count - 1
                while place and safest[place - 1] > risk[slot]:
                    safest[place] = safest[place - 1]
                    place -= 1
                safest[place] = risk[slot]
        if count < len(by_weight):
            continue
        standing, passed = 0.0, 0
        for slot in range(size + 1):
            if slot < size and stands[slot] and weights[slot] == 0:
                continue
            least, rank, ticks = standing - (rounding if slot < size else 0), 0, 0
            for car in by_weight:
                if car >= slot:
                    least += np.rint(weights[car] * safest[rank])
                    rank += 1
            if slot < size and (passed + 1 < ROUGH_POINTS or not stands[slot]):
                ticks = jump_ticks[slot]
            edges.ticks[edges.end[ahead, block]], edges.risk[edges.end[ahead, block]] = ticks, max(least, 0.0)
            edges.end[ahead, block] += 1
            if slot == size or not stands[slot] or passed + 1 == ROUGH_POINTS:
                break
            standing, passed = standing + np.rint(weights[slot] * risk[slot]), passed + 1


@kernel
def fill_remaining(edges: Edges, remaining: Floats, stale: Bools, row: Floats) -> None:
    """For each stale set of blocks ahead, the least risk of the rest in any order, by their time."""
    subsets, cells = remaining.shape
    for ahead in range(subsets - 1, -1, -1):
        if not stale[ahead]:
            continue
        stale[ahead] = False
        for cell in range(cells):
            row[cell] = 0.0 if ahead == subsets - 1 else np.inf
        for block in range(edges.start.shape[1]):
            rest = remaining[ahead | 1 << block]
            for point in range(edges.start[ahead, block], edges.end[ahead, block]):
                taken, risk = np.uint64(min(edges.ticks[point] // edges.cell_ticks, cells)), edges.risk[point]
                for cell in range(taken, np.uint64(cells)):
                    row[cell] = min(row[cell], rest[cell - taken] + risk)
        changed = False
        for cell in range(cells):
            changed |= row[cell] != remaining[ahead, cell]
            remaining[ahead, cell] = row[cell]
        for block in range(edges.start.shape[1]):
            if changed and ahead >> block & 1:
                stale[ahead ^ 1 << block] = True


@kernel
def weigh_next(
    edges: Edges, remaining: Floats, ahead: int, room: Floats, rooms: Floats, margins: Floats
) -> None:
    """`room` is the most risk that the rest may have, by its time. Put each block next, and see what is left.

    A negative margin means that no order which goes on so is wanted.
    """
    cells = len(room)
    for block in range(len(margins)):
        left, rest = rooms[block], remaining[ahead | 1 << block]
        for cell in range(cells):
            left[cell] = -np.inf
        for point in range(edges.start[ahead, block], edges.end[ahead, block]):
            taken = np.uint64(min(edges.ticks[point] // edges.cell_ticks, cells))
            for cell in range(taken, np.uint64(cells)):
                left[cell - taken] = max(left[cell - taken], room[cell] - edges.risk[point])
        margins[block] = -np.inf
        for cell in range(cells):
            margins[block] = max(margins[block], left[cell] - rest[cell])
