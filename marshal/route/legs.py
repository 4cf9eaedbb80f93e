"""The legs into which set-offs and pick-ups divide one train's trip."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..errors import InputError, Problem
from ..goods import codes
from ..train import WHOLE_TRAIN, Car, Train, unread_pick_ups, unread_set_offs, unrouted_pick_ups
from .block_names import all_named, named_blocks

if TYPE_CHECKING:
    from .segments import Route, Segment


@dataclass(frozen=True)
class Leg:
    """Consecutive segments over which the train keeps the same blocks."""

    number: int
    segments: tuple[Segment, ...]
    blocks: frozenset[str]
    after: tuple[str, ...]  # the blocks set off where this leg starts
    joined: tuple[str, ...] = ()  # the blocks picked up there

    @property
    def name(self) -> str:
        work = [" and ".join(self.after)] * bool(self.after)
        work += [f"picking up {' and '.join(self.joined)}"] * bool(self.joined)
        return f"after {', '.join(work)}" if work else "leaving the yard"

    def vehicles(self, train: Train) -> tuple[Car, ...]:
        """What is aboard, head to tail.

        A locomotive joins and leaves with the block that it names. One that names no block of cars rides
        all the way.
        """
        return tuple(v for v in train.vehicles if v.block in self.blocks or v.block not in train.blocks)

    def cars(self, train: Train) -> tuple[Car, ...]:
        return tuple(car for car in train.cars if car.block in self.blocks)


def picked_up(legs: Iterable[Leg]) -> frozenset[str]:
    """The blocks that are not in the yard."""
    return frozenset(name for leg in legs for name in leg.joined)


def divide(route: Route, train: Train) -> tuple[Leg, ...]:
    """A stretch that the engines run alone is no leg."""
    blocks = {codes.block_key(name): name for name in train.blocks}
    last = len(route.segments)
    rides_through = route.typical or tuple(train.blocks) == (WHOLE_TRAIN,)
    stops = [
        (end, segment, _named(segment.set_off, blocks), _named(segment.pick_up, blocks))
        for end, segment in route.stops
    ]
    problems = [
        *_strangers((stop[1] for stop in stops), blocks, route, train),
        *named_twice(((name, stop[1]) for stop in stops for name in stop[2]), "set off", route.source),
        *named_twice(((name, stop[1]) for stop in stops for name in stop[3]), "picked up", route.source),
    ]
    waiting = {name for stop in stops for name in stop[3]}
    problems += unrouted_pick_ups(train, waiting)
    problems += unread_set_offs(train, (name for _, segment in route.stops[:-1] for name in segment.set_off))
    problems += unread_pick_ups(train, waiting, (segment.name for segment in route.segments))
    aboard, staying = train.blocks.keys() - waiting, dict.fromkeys(train.blocks)
    legs: list[Leg] = []
    start = 0
    after: tuple[str, ...] = ()
    joined: tuple[str, ...] = ()
    for end, segment, leaving, joining in stops:
        for name in leaving:
            if name in waiting:
                cause = f"block {name} is set off after segment {segment.name}, before it is picked up"
                problems.append(Problem(cause, route.source, segment.row))
        if end == last:
            for name in joining:
                cause = f"block {name} is picked up after the last segment, and so never rides"
                problems.append(Problem(cause, route.source, segment.row))
            leaving = list(staying) if rides_through else leaving
        if leaving or joining:
            if aboard:
                legs.append(Leg(len(legs) + 1, route.segments[start:end], frozenset(aboard), after, joined))
            start, after, joined = end, tuple(leaving), tuple(joining)
            aboard, waiting = aboard.difference(leaving).union(joining), waiting.difference(joining)
            staying = {name: None for name in staying if name not in leaving}
    problems += (_never_set_off(name, route, train) for name in staying)
    if problems:
        raise InputError(problems)
    return tuple(legs)


def _named(names: Sequence[str], blocks: dict[str, str]) -> list[str]:
    return [blocks[key] for name in names for key in named_blocks(name, blocks)]


def _strangers(
    segments: Iterable[Segment], blocks: dict[str, str], route: Route, train: Train
) -> Iterator[Problem]:
    """A pick-up that matches no block cannot be passed over as a set-off is: its cars may be listed."""
    for segment in segments:
        for name in segment.pick_up:
            if not all_named(name, blocks):
                cause = (
                    f"pick_up names {name!r}, which is not a block of {train.source or 'the train'}: list "
                    "the cars that join as a block of their own, where they will stand, and name it here"
                )
                yield Problem(cause, route.source, segment.row)


def _never_set_off(block: str, route: Route, train: Train) -> Problem:
    blocks = {codes.block_key(name) for name in train.blocks}
    names = [name for segment in route.segments for name in segment.set_off][:1000]
    spare = {codes.block_key(name): name for name in names if codes.block_key(name) not in blocks}
    guesses = difflib.get_close_matches(codes.block_key(block), spare, 1, 0.75)
    return Problem(
        f"block {block} is never set off: name it in the set_off column of {route.source or 'the route'}"
        + (f", which has {spare[guesses[0]]!r}" if guesses else ""),
        train.source,
        train.blocks[block][0].row,
    )


def named_twice(named: Iterable[tuple[str, Segment]], done: str, source: str) -> Iterator[Problem]:
    """A problem for each (block, segment) whose block has been named before."""
    seen: dict[str, Segment] = {}
    for block, segment in named:
        if first := seen.get(codes.block_key(block)):
            cause = f"block {block} is {done} twice: after segment {first.name} and after {segment.name}"
            yield Problem(cause, source, segment.row)
        seen.setdefault(codes.block_key(block), segment)


def set_off_twice(named: Iterable[tuple[str, Segment]], source: str) -> Iterator[Problem]:
    return named_twice(named, "set off", source)
