"""What a program that calls the library can count on."""

import json
import logging
import multiprocessing
import os
import pickle
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from case_study import THESIS, barstow

import railmarshal as rm
from railmarshal.search.instance.layout import Layout
from railmarshal.studies import random_route, random_train


def endless_job():
    """One block that no search finishes."""
    train = random_train(1, cars=300, blocks=1, dangerous=40)
    return train, random_route(1, train)


def plan_cars(solver="auto"):
    return rm.plan(*barstow(), **THESIS, solver=solver, seed=3, time_limit=120).cars


def test_the_result_has_the_contract_s_keys_and_is_plain_data():
    train, route = barstow()
    result = rm.plan(
        train, route, rules="thesis", model="thesis", max_yard_minutes=300, block_order="best", seed=1
    )
    document = result.to_dict()
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    assert {"risk", "risk_lower_bound", "yard_minutes", "block_order", "cars", "moves", "frontier"} <= set(
        document
    )
    assert (document["format"], document["status"]) == (1, "optimal")
    assert document["as_given"] == rm.check(train, route, rules="thesis", model="thesis").to_dict()
    assert document["as_given"]["risk"] == pytest.approx(1610.92e-6, abs=5e-9)
    assert document["moves"][-1]["running_minutes"] == document["yard_minutes"]


def test_results_and_errors_cross_processes():
    result = pickle.loads(pickle.dumps(rm.plan(*barstow(), **THESIS)))
    assert result.at(60).yard_minutes == 60
    error = pickle.loads(pickle.dumps(rm.NoLegalPlanError("why", True, 54.0)))
    assert (str(error), error.proven, error.quickest_minutes) == ("why", True, 54.0)


def test_nothing_is_printed_and_no_global_state_is_touched(capfd):
    def state():
        loggers = [logging.getLogger(), *logging.root.manager.loggerDict.values()]
        handlers = sum(len(getattr(logger, "handlers", ())) for logger in loggers if "pygad" in str(logger))
        seeds = random.getstate(), np.random.get_state()[1].tobytes(), np.random.get_state()[2]
        return seeds, handlers, signal.getsignal(signal.SIGINT), threading.active_count(), np.geterr()

    before = state()
    plan_cars("ga")
    assert state() == before
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("solver", "cars", "blocks"), [("ga", 30, 2), ("auto", 60, 1)])
def test_a_seed_gives_one_plan_under_threads_and_on_any_number_of_cores(solver, cars, blocks):
    train = random_train(2, cars, blocks, dangerous=cars // 6)

    def run(threads):
        result = rm.plan(
            train, random_route(2, train), solver=solver, seed=5, threads=threads, time_limit=300
        )
        return result.cars, result.frontier

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(run, (1, 2))
    assert first == second


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_can_plan():
    wanted = plan_cars()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(plan_cars).get(120) == wanted


@pytest.mark.parametrize("solver", ["auto", "exact", "ga"])
def test_a_legal_train_never_comes_back_worse_however_short_the_time(solver):
    train, route = barstow()
    legal = rm.plan(train, route, **THESIS, max_yard_minutes=60).train
    result = rm.plan(legal, route, **THESIS, solver=solver, time_limit=1e-6)
    assert result.risk <= result.as_given.risk
    assert rm.plan(legal, route, **THESIS, solver=solver, max_yard_minutes=0).cars == tuple(
        c.id for c in legal.cars
    )


@pytest.mark.parametrize("way", ["cancel", "ctrl-c"])
def test_stopping_returns_the_best_plan_so_far(way):
    cancel, seen = threading.Event(), []

    def stop_at_the_first_plan(progress):
        if progress.risk is not None and not seen:
            seen.append(progress.risk)
            cancel.set() if way == "cancel" else signal.raise_signal(signal.SIGINT)

    result = rm.plan(
        *endless_job(), max_yard_minutes=2000, time_limit=600, progress=stop_at_the_first_plan, cancel=cancel
    )
    assert (result.ended, result.planned.legal) == ("interrupted", True)
    assert result.risk_lower_bound <= result.risk <= seen[0] * (1 + 1e-9)


def test_the_clock_ends_a_search_that_would_go_on():
    train, route = endless_job()
    result = rm.plan(train, route, "thesis", buffer=0, max_yard_minutes=1000, time_limit=2)
    assert (result.ended, result.status) == ("time limit", "feasible")
    assert 0 < result.gap < 1


def test_an_error_in_the_progress_callback_stops_the_search():
    def fail(progress):
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        rm.plan(*endless_job(), time_limit=600, progress=fail)


def test_a_plan_that_the_checker_refuses_is_never_returned(monkeypatch):
    score = Layout.score

    def blind(self, plans):
        ticks, risk, faults, breaches = score(self, plans)
        return ticks, risk, 0 * faults, breaches

    monkeypatch.setattr(Layout, "score", blind)
    with pytest.raises(rm.MarshalError, match="the checker refused"):
        rm.plan(*barstow(), **THESIS, max_yard_minutes=0)


def test_a_train_with_nothing_at_risk_is_left_alone():
    train = rm.Train(tuple(rm.Car(f"X{n}", "AB"[n // 3]) for n in range(6)))
    result = rm.plan(train, rm.Route((rm.Segment("S", 10, 4, 40, set_off=("A", "B")),)), block_order="best")
    assert (result.risk, result.yard_minutes, result.status, result.train) == (0, 0, "optimal", train)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_yard_minutes": -1}, "budget must be 0 or more"),
        ({"max_yard_minutes": float("nan")}, "budget must be 0 or more"),
        ({"time_limit": 0}, "time limit must be more than 0"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"solver": "magic"}, "no solver 'magic'"),
        ({"solver": "enumerate"}, "too large to enumerate"),
        ({"risk_tolerance": -2}, "risk tolerance"),
        ({"block_order": "Corwith,Albuquerque"}, "Kansas City is missing"),
        ({"block_order": ["Corwith", "Corwith", "Kansas City"]}, "'Corwith' is unknown or named twice"),
        ({"block_order": 3}, "block order must be"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(rm.InputError, match=cause):
        rm.plan(*barstow(), **options)


def test_block_names_with_commas_can_be_ordered():
    names = ("Kansas City", "Kansas City, MO")
    train = rm.Train(tuple(rm.Car(f"X{n}", name) for n, name in enumerate(names)))
    route = rm.Route((rm.Segment("S", 10, 4, 40, set_off=names),))
    assert rm.plan(train, route, block_order="kansascity, mo,Kansas City").block_order == names[::-1]


def test_the_best_order_is_refused_beyond_twelve_blocks():
    train = random_train(0, cars=60, blocks=13, dangerous=2)
    with pytest.raises(rm.InputError, match="up to 12 blocks"):
        rm.plan(train, random_route(0, train), block_order="best")
