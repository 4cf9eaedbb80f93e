"""Routes and their segments."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from .. import limits
from ..errors import InputError, Problem
from ..goods import codes
from ..train import Train
from . import block_names
from .legs import Leg, divide, set_off_twice
from .terms import SEGMENT_FIELDS, AdjacentTrack, Crossing, Obstacle, checked_terms

_AMOUNTS = (
    ("miles", limits.MAX_SEGMENT_MILES),
    ("speed_mph", limits.MAX_SPEED_MPH),
    ("exposure", limits.MAX_MULTIPLIER),
)


@dataclass(frozen=True)
class Segment:
    """A stretch of uniform track. Class X is stored as 0.

    `set_off` names the blocks left at its end, and `pick_up` those that join there.
    """

    name: str
    miles: float
    track_class: int
    speed_mph: float
    terrain: str = "flat"
    set_off: tuple[str, ...] = ()
    exposure: float = 1.0
    row: int | None = field(default=None, compare=False, repr=False)
    crossings: tuple[Crossing, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    adjacent_tracks: tuple[AdjacentTrack, ...] = ()
    pick_up: tuple[str, ...] = ()
    people_per_sq_mile: float | None = None

    def __post_init__(self) -> None:
        causes = codes.Causes()
        normal = vars(self)
        normal["name"] = causes.attempt(codes.name, self.name, "the name", otherwise="?")
        # A route may have 100,000 segments, so a field that is already in normal form is passed quickly.
        for name, maximum in _AMOUNTS:
            if type(normal[name]) is not float or not 0 < normal[name] <= maximum:
                zero = name != "speed_mph" or self.miles == 0  # a stop to set off blocks has no speed
                normal[name] = causes.attempt(codes.amount, normal[name], name, maximum, zero, otherwise=0.0)
        if type(self.track_class) is not int or not 0 <= self.track_class <= 9:
            normal["track_class"] = causes.attempt(
                codes.track_class, codes.text(self.track_class), otherwise=0
            )
        if self.terrain not in ("flat", "mountain"):
            normal["terrain"] = causes.attempt(codes.terrain, codes.text(self.terrain), otherwise="")
        for name in ("set_off", "pick_up"):
            if type(normal[name]) is not tuple or normal[name]:
                normal[name] = causes.attempt(block_names.split, normal[name], otherwise=None)
        if self.people_per_sq_mile is not None:
            people = self.people_per_sq_mile, "people_per_sq_mile", limits.MAX_PEOPLE_PER_SQ_MILE
            normal["people_per_sq_mile"] = causes.attempt(codes.amount, *people, otherwise=None)
        if causes:
            subject = f"segment {self.name}: " if self.name else ""
            raise InputError(Problem(subject + cause, row=self.row) for cause in causes)
        for name in SEGMENT_FIELDS:
            if type(normal[name]) is not tuple or normal[name]:
                normal[name] = checked_terms(name, normal[name], self.miles)


@dataclass(frozen=True)
class Route:
    """Segments in the order that they are run.

    A `typical` route stands in for one that was not given: every block rides to its end, and risks on it
    serve only to compare one order of the cars with another.
    """

    segments: tuple[Segment, ...]
    source: str = field(default="", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    typical: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "segments", tuple(self.segments))
        if not self.segments:
            raise InputError(Problem("the route has no segments", self.source))
        if len(self.segments) > limits.MAX_SEGMENTS:
            cause = f"the route is over the limit of {limits.MAX_SEGMENTS:,} segments"
            raise InputError(Problem(cause, self.source))
        for segment in self.segments:
            if not isinstance(segment, Segment):
                raise InputError(f"a route is made of Segment objects, not of {type(segment).__name__}")
        named = ((name, segment) for segment in self.segments for name in segment.set_off)
        if problems := list(set_off_twice(named, self.source)):
            raise InputError(problems)

    @cached_property
    def stops(self) -> tuple[tuple[int, Segment], ...]:
        """Each segment after which there is work or the route ends, with its number from 1."""
        numbered = enumerate(self.segments, 1)
        return tuple(
            (n, each) for n, each in numbered if each.set_off or each.pick_up or n == len(self.segments)
        )

    def legs(self, train: Train) -> tuple[Leg, ...]:
        """Divide the route at this train's set-offs and pick-ups. Names match in any letter case and spacing.

        The route may set off blocks that the train lacks, and may run on past the train's last set-off.
        """
        return divide(self, train)


# Class 4 is the commonest main line, and 40 mph is within every limit that a train's goods can bring.
TYPICAL_ROUTE = Route(
    (Segment("typical main line", 300.0, 4, 40.0),),
    warnings=(
        "no route is given, so risks are only comparative: they are for a typical main line, 300 flat miles "
        "of class 4 track at 40 mph",
    ),
    typical=True,
)
