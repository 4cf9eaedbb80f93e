"""The records and arrays in which the labelling works."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from .marks import Marks
from .network import Network
from .rules import MOST_BANDS, Rules

# The bound is blind to most tonnage. So the beam keeps, beside the best labels of all, the best of each
# *stratum*: those with one number of light cars placed, modulo this.
STRATA = 16
SPARE_PART = 3  # a slot may take this part of the spare labels that are left
_WIDEST = 400_000
COUNT, UNPLACED = 0, 1  # of each tally's cars
START, FILLED, END = range(3)  # of a heap, which is filled from its start

LABEL = np.dtype(
    [
        ("ticks", "i8"),  # of the moves behind its foremost car; -1 once another label dominates it
        ("least_total", "i8"),  # of ticks, however it is finished
        ("risk", "f8"),
        ("slack", "f8"),
        ("tons", "f8"),
        ("extent", "f8"),
        ("car", "i2"),
        ("must_go_on", "i2"),  # without a move
        ("memory", "i4"),
        ("light_cars", "i4"),
        ("marked", "i2"),  # how many unplaced cars are. This and the next three are kept only with marks
        ("at_risk", "i2"),
        ("harmless", "i2"),  # those that clash but are not at risk
        ("uneasy", "i2"),  # a spacer may be needed next
        ("next", "i4"),  # another label of the same state, or -1
    ],
    align=True,
)
OFFER = np.dtype(
    [
        ("rank", "f8"),
        ("slack", "f8"),
        ("least_total", "i8"),
        ("parent", "i4"),
        ("car", "i2"),
        ("moved", "i1"),
        ("stratum", "i1"),
    ]
)
STEP = np.dtype([("parent", "i4"), ("car", "i4")])


class Workspace(NamedTuple):
    """Labels have two layers, for this slot and the last. The fields from `edges` on describe one label."""

    labels: np.ndarray
    placed: NDArray[np.uint64]  # [layer, label, word]: a bit for each car, and one more that is always set
    marked: NDArray[np.uint64]  # likewise
    tallies: NDArray[np.int32]  # [layer, label, COUNT or UNPLACED, tally]
    offers: np.ndarray  # 1 + STRATA heaps with the worst on top; then a spare, and the offer in hand
    heaps: Ints  # [heap, START or FILLED or END]
    buckets: NDArray[np.int32]  # the hash table of states
    trail: np.ndarray  # a step for every label, slot after slot
    trail_starts: Ints  # by slot
    dropped: Floats  # one entry: the most slack of any offer that did not fit
    edges: Ints  # for each *stretch* of unplaced cars, its first and one past its last
    lengths: Ints  # of the stretches that do not start the block, the longest first; then 0
    choices: Ints  # [choice]: a car that may go next, and 1 if that takes a move
    lightest: Floats  # by count: the tons of that many of the lightest unplaced light cars
    earliest: Ints  # one entry: the slot from which on it may have room for a light car
    ranks: Ints  # by band: its cars met so far
    spent: Floats  # by set of prices: its risk, and what the prices repay any way to finish it


def workspace(network: Network, rules: Rules, marks: Marks, sets: int, width: int, spare: int) -> Workspace:
    """With the one label from which the last slot starts. The strata add half to each width."""
    size, room = len(network.group), 3 * min(width + spare // SPARE_PART, _WIDEST) // 2 + 4
    space = Workspace(
        labels=np.empty((2, room), LABEL),
        placed=np.zeros((2, room, size // 64 + 1), np.uint64),
        marked=np.zeros((2, room, size // 64 + 1), np.uint64),
        tallies=np.zeros((2, room, 2, len(network.quotas)), np.int32),
        offers=np.empty(room, OFFER),
        heaps=np.zeros((1 + STRATA, 3), np.int64),
        buckets=np.empty(4 * room, np.int32),
        trail=np.empty(3 * (size * width + spare) // 2 + size, STEP),
        trail_starts=np.zeros(size, np.int64),
        dropped=np.zeros(1),
        edges=np.zeros(size + 4, np.int64),
        lengths=np.zeros(size + 2, np.int64),
        choices=np.zeros((size, 2), np.int64),
        lightest=np.zeros(size + 2),
        earliest=np.zeros(1, np.int64),
        ranks=np.zeros(MOST_BANDS, np.int64),
        spent=np.zeros(sets),
    )
    space.labels[size % 2, 0] = 0
    first = space.labels[size % 2, 0]
    first["slack"], first["at_risk"] = np.inf, len(rules.by_weight)
    first["harmless"] = np.count_nonzero(marks.clashes & (rules.weight == 0))
    if network.turned:
        first["tons"], first["extent"] = -rules.tons.sum(), -rules.extent.sum()
    space.placed[size % 2, 0, -1] = 1 << size % 64
    space.tallies[size % 2, 0, UNPLACED] = network.counted.sum(axis=1)
    return space
