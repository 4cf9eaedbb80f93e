"""Plans for trains of a realistic size keep every car and pass the checker."""

import pytest
from awkward_trains import awkward_case, secured
from case_study import SCENARIOS
from made_up_trains import guarded_job

import railmarshal as rm
from railmarshal.rules import find_plan_violations, load_rulebook
from railmarshal.search.exact.branch_and_bound import BranchAndBound
from railmarshal.studies import random_route, random_train

CARRIER = SCENARIOS / "carrier-illustrative.toml"


def assert_sound(result, train, route, rules):
    assert sorted(result.cars) == sorted(vehicle.id for vehicle in train.vehicles)
    assert find_plan_violations(train, result.train, route, load_rulebook(rules)) == ()
    assert 0 <= result.risk_lower_bound <= result.risk == rm.check(result.train, route, rules).risk
    assert result.yard_minutes <= result.settings.max_yard_minutes
    assert not result.as_given.legal or result.risk <= result.as_given.risk


@pytest.mark.parametrize(
    ("name", "rules"), [("mixed", "us"), ("mixed", CARRIER), ("canada", "canada"), ("ethanol", "us")]
)
def test_scenarios(name, rules):
    train, route = (
        rm.read_train(SCENARIOS / name / "blocks.csv"),
        rm.read_route(SCENARIOS / name / "route.csv"),
    )
    result = rm.plan(train, route, rules, time_limit=120)
    assert_sound(result, train, route, rules)
    assert result.status == "optimal"
    assert not any(leg.high_hazard_flammable for leg in result.planned.leg_status)


@pytest.mark.parametrize("rules", ["thesis", "us", "canada"])
@pytest.mark.parametrize("seed", range(3))
def test_random_trains_are_proved(seed, rules):
    train = random_train(seed, cars=120, blocks=4, dangerous=12, distributed_power=seed % 2 == 1)
    route = random_route(seed, train)
    result = rm.plan(train, route, rules, time_limit=120, max_yard_minutes=300 if seed else 150)
    assert_sound(result, train, route, rules)
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", [19, 22])
def test_an_easy_proof_of_the_risk_leaves_no_needless_yard_minutes(seed):
    train, route, rules = guarded_job(seed)
    result = rm.plan(train, route, rules, time_limit=120)
    assert result.proof.risk and result.proof.minutes
    assert result.at(result.choices["quickest"].yard_minutes).proof.minutes


@pytest.mark.parametrize("seed", range(12))
def test_awkward_trains_under_carrier_rules(seed, no_remedies):
    """Whatever the clock allows, a plan is sound, and so is every plan on its frontier."""
    train, route, rulebook = awkward_case(seed, [(25,), (15, 20, 14), (12, 18, 9, 14)], 0.15)
    try:
        result = rm.plan(train, route, rulebook, block_order=("given", "best")[seed % 3 == 0], time_limit=1)
    except rm.NoLegalPlanError:
        assert not rm.check(train, route, rulebook).legal
        return
    assert_sound(result, train, route, rulebook)
    for point in result.frontier[::5]:
        assert find_plan_violations(train, result.at(point.yard_minutes).train, route, rulebook) == ()


def ethanol_train(*blocks):
    """Each block is a string of E for a loaded ethanol tank and . for a plain car."""
    cars = [
        rm.Car(f"{name}{n}", name, un="UN1170" * (mark == "E"), kind="tank")
        for name, marks in zip("AB", blocks, strict=False)
        for n, mark in enumerate(marks)
    ]
    return rm.Train(tuple(cars)), rm.Route((rm.Segment("S", 500, 4, 50, set_off=("A", "B")),))


@pytest.mark.parametrize("solver", ["auto", "ga"])
@pytest.mark.parametrize(
    "blocks", [("." * 20 + "E" * 11 + "." * 6 + "E" * 11,), ("." * 30 + "E" * 10 + "..", "E" * 12)]
)
def test_clustering_never_makes_twenty_in_a_row(blocks, solver):
    """Behind so long a buffer the safest slots are the last 22, within one block or across two."""
    result = rm.plan(*ethanol_train(*blocks), solver=solver, buffer=20, time_limit=120)
    assert result.risk < result.as_given.risk
    assert result.planned.leg_status[0].flammable_tanks_in_a_row == 19


def test_a_train_that_is_already_high_hazard_may_be_clustered():
    result = rm.plan(*ethanol_train("." * 40 + "E" * 21 + "...E"), buffer=20, time_limit=120)
    assert result.planned.leg_status[0].flammable_tanks_in_a_row >= 20


def test_twelve_blocks_are_ordered_with_proof():
    train = random_train(0, cars=96, blocks=12, dangerous=12)
    route = random_route(0, train)
    result = rm.plan(train, route, block_order="best", time_limit=120)
    assert result.status == "optimal"
    assert result.risk <= rm.plan(train, route, block_order=result.block_order).risk
    assert_sound(result, train, route, "us")


def test_a_search_that_is_stopped_keeps_what_its_last_step_found(monkeypatch):
    def step_then_stop(tree, *args):
        stepped = search_blocks(tree, *args)
        tree.clock.stop[0] = True
        return stepped

    train = random_train(1, cars=30, blocks=1, dangerous=2)
    case, options = (secured(train), random_route(1, train)), {"make_up": "ignore", "time_limit": 120}
    whole, search_blocks = rm.plan(*case, **options), BranchAndBound.search_blocks
    monkeypatch.setattr(BranchAndBound, "search_blocks", step_then_stop)
    assert rm.plan(*case, **options).risk == whole.risk < whole.as_given.risk
