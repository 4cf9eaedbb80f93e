"""Whether a list and a route agree on the cars that join and leave on the way."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from ..errors import Problem
from ..goods import codes
from .assumptions import some
from .consist import WHOLE_TRAIN, Train

_ORIGIN = re.compile("orig|source|^from|^start|^(current)?(location|station)$")


def unrouted_pick_ups(train: Train, picked_up: Container[str]) -> Iterator[Problem]:
    """A problem wherever cars that would leave the yard together are said to join at different places.

    `picked_up` holds the blocks that the route picks up. Cars that are not yet aboard are no buffers.
    """
    if not any(car.joins for car in train.cars):
        return
    groups: dict[str, dict[str, list[int]]] = {}
    for index, car in enumerate(train.cars):
        if "cover" not in car.flags:
            together = car.block if car.block in picked_up else ""
            groups.setdefault(together, {}).setdefault(codes.block_key(car.joins), []).append(index)
    for block, places in groups.items():
        if block:
            places.pop("", None)
        if len(places) < 2:
            continue
        marked = [[train.cars[index] for index in places[place]] for place in places if place]
        said = "; ".join(
            f"{cars[0].joins[:40]!r} for {some('car', [car.id for car in cars])}" for cars in marked[:4]
        )
        cause = (
            f"the list says that cars are picked up on the way ({said}), and the "
            "route does not: give the cars "
            "that join at each place a block of their own, and name it in the route's pick_up column"
        )
        yield Problem(cause, train.source, marked[0][0].row)


def unread_pick_ups(train: Train, picked_up: Container[str], segments: Iterable[str]) -> Iterator[Problem]:
    """A problem if a column that was not read says that a car starts from a station along the route.

    The stations are where two of the `segments` meet, going by names like Alder-Birch and Birch-Cedar.
    """
    if not any(map(_is_origin, train.cell_headings)):
        return
    origins = [
        (car, heading, text)
        for car in train.cars
        for heading, text in car.cells
        if text and car.block not in picked_up and "cover" not in car.flags and _is_origin(heading)
    ]
    ends = [re.split(" to |[-\u2013>]", name) for name in segments] if origins else []
    met = ((codes.block_key(before[-1]), codes.block_key(after[0])) for before, after in pairwise(ends))
    stations = {end for end, start in met if end == start} - {codes.block_key(e[0]) for e in ends[:1]}
    if joining := [origin for origin in origins if codes.block_key(origin[2]) in stations]:
        car, heading, text = joining[0]
        cause = (
            f"car {car.id}: column {heading!r} says {text!r}, which is along the route: give the cars that "
            "join there a block of their own, and name it in the route's pick_up column; or, only if they "
            "all leave the yard with the train, map that column to 'ignore' with --columns"
        )
        yield Problem(cause, train.source, car.row)


@lru_cache(maxsize=256)
def _is_origin(heading: str) -> bool:
    return bool(_ORIGIN.search(codes.word(heading))) and not heading.endswith("]")


def unread_set_offs(train: Train, set_off: Iterable[str]) -> Iterator[Problem]:
    """A problem if a list with no blocks names, in an unread column, a block that the route sets off.

    `set_off` holds the names that the route gives before its last segment.
    """
    if tuple(train.blocks) != (WHOLE_TRAIN,):
        return
    keys = {codes.block_key(part) for name in set_off for part in (name, *name.split(","))} - {""}
    for car in train.cars if keys else ():
        for heading, text in car.cells:
            if (
                codes.block_key(text) in keys - {WHOLE_TRAIN}
                and text != car.joins
                and not heading.endswith("]")
            ):
                cause = (
                    f"the list has no block column, but column {heading!r} names {text!r}, which the route "
                    "sets off: if it holds the cars' blocks, head it 'block' or map it so with --columns; if "
                    "every car rides the whole way, leave set_off empty"
                )
                yield Problem(cause, train.source, car.row)
                return
