"""The forces that a train's make-up puts on its light cars, and the guard against making them worse."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from ..route import Leg, Route
from ..train import Car, Train
from .consist import Consist, consist_of
from .goods import is_dangerous_load, is_light
from .rulebook import Rulebook
from .violation import Breach, Violation, merge_legs
from .wording import counted, listed

GUIDE_TONS = 4000.0  # the AAR's guide figure of 1992, from a secondary source
ASSUMED_LOAD_TONS = 130.0
ASSUMED_LIGHT_TONS = 30.0
NEAR_CREW_CARS = 5
TOLERANCE_TONS = 1e-6
ASSUMED_TONS = (
    f"cars with no tons are taken as {ASSUMED_LOAD_TONS:g} tons loaded and {ASSUMED_LIGHT_TONS:g} light"
)


@dataclass(frozen=True)
class LegMakeUp:
    """The make-up on one leg. `cars` holds ids from the head, and `net_tons` and `light` follow it.

    locomotives: for each one, the number of cars ahead of it.
    near_crew: the loaded dangerous-goods cars within five cars of a crew.
    """

    leg: str
    leg_number: int
    cars: tuple[str, ...]
    net_tons: tuple[float, ...]
    light: tuple[bool, ...]
    locomotives: tuple[int, ...]
    near_crew: tuple[str, ...]
    guide_tons: float
    tons_assumed: bool

    @property
    def _light_cars(self) -> list[tuple[str, float]]:
        each = zip(self.cars, self.net_tons, self.light, strict=True)
        return [(car, tons) for car, tons, light in each if light]

    @property
    def most_net_tons(self) -> float:
        """The most at any light car, or 0 if there is none."""
        return max((tons for _, tons in self._light_cars), default=0.0)

    @property
    def most_net_tons_car(self) -> str | None:
        most = self.most_net_tons
        return next((car for car, tons in self._light_cars if tons == most), None)

    @property
    def light_cars_over(self) -> tuple[str, ...]:
        """The light cars above the guide figure."""
        return tuple(car for car, tons in self._light_cars if tons > self.guide_tons + TOLERANCE_TONS)

    def to_dict(self) -> dict[str, Any]:
        return {
            "leg": self.leg,
            "leg_number": self.leg_number,
            "most_net_tons": self.most_net_tons,
            "most_net_tons_car": self.most_net_tons_car,
            "light_cars_over": list(self.light_cars_over),
            "near_crew": list(self.near_crew),
            "guide_tons": self.guide_tons,
            "tons_assumed": self.tons_assumed,
        }


def guard_tons(rulebook: Rulebook) -> float | None:
    """The guard's figure, or None if this rulebook has no guard."""
    stated = rulebook.make_up.guard_tons
    return GUIDE_TONS if stated is None and rulebook.base != "thesis" else stated


def tons_of(car: Car) -> float:
    if car.tons is not None:
        return car.tons
    return ASSUMED_LIGHT_TONS if is_light(car) else ASSUMED_LOAD_TONS


def trailing_tons(cars: Sequence[Car]) -> list[float]:
    """For each car, the tons of all the cars behind it."""
    return list(accumulate(map(tons_of, reversed(cars)), initial=0.0))[-2::-1]


def net_tons(consist: Consist) -> list[float]:
    """The pull or push behind each car, in tons, when every locomotive moves an equal share of the train."""
    units = consist.locomotives
    total = sum(map(tons_of, consist.cars))
    return [
        abs(behind - total * (len(units) - bisect_right(units, index)) / len(units))
        for index, behind in enumerate(trailing_tons(consist.cars))
    ]


def leg_make_up(train: Train, leg: Leg, rulebook: Rulebook) -> LegMakeUp:
    consist = consist_of(train, leg, rulebook.base)
    cars, figure = consist.cars, guard_tons(rulebook)
    return LegMakeUp(
        leg=leg.name,
        leg_number=leg.number,
        cars=tuple(car.id for car in cars),
        net_tons=tuple(net_tons(consist)),
        light=tuple(map(is_light, cars)),
        locomotives=tuple(consist.locomotives),
        near_crew=tuple(
            car.id
            for index, car in enumerate(cars)
            if is_dangerous_load(car) and consist.rows_from_crew(index) < NEAR_CREW_CARS
        ),
        guide_tons=GUIDE_TONS if figure is None else float(figure),
        tons_assumed=any(car.tons is None for car in cars),
    )


def make_up_by_leg(train: Train, route: Route, rulebook: Rulebook) -> tuple[LegMakeUp, ...]:
    """The train's make-up on each leg."""
    return tuple(leg_make_up(train, leg, rulebook) for leg in route.legs(train))


def guard_breaches(given: Train, planned: Train, route: Route, rulebook: Rulebook) -> tuple[Violation, ...]:
    """Each way in which the plan is worse made up than the train as it was listed. None breaks a law."""
    if guard_tons(rulebook) is None:
        return ()
    return merge_legs(
        (leg, _worsened(leg_make_up(given, leg, rulebook), leg_make_up(planned, leg, rulebook)))
        for leg in route.legs(given)
    )


def _worsened(given: LegMakeUp, planned: LegMakeUp) -> Iterator[Breach]:
    car = planned.most_net_tons_car
    if car and planned.most_net_tons > max(given.most_net_tons, given.guide_tons) + TOLERANCE_TONS:
        message = (
            f"light car {car} has {planned.most_net_tons:,.0f} net tons; "
            f"as given, the most at a light car was {given.most_net_tons:,.0f}"
        )
        yield Breach("make-up guard: net tons", (car,), message)
    above = f"above {given.guide_tons:,g} net tons"
    yield from _more("light cars", given.light_cars_over, planned.light_cars_over, "light car", above)
    near = "within five cars of a crew"
    yield from _more("near a crew", given.near_crew, planned.near_crew, "loaded dangerous-goods car", near)


def _more(
    rule: str, before: Sequence[str], after: tuple[str, ...], noun: str, where: str
) -> Iterator[Breach]:
    if len(after) > len(before):
        cars = f"{counted(len(after), noun)} {where} ({listed(after, most=3)})"
        yield Breach(
            f"make-up guard: {rule}", after, f"the plan has {cars}, against {len(before):,} as given"
        )
