import json
from random import Random

import pytest
from openpyxl import load_workbook

import railmarshal as rm
from railmarshal.cli.main import main
from railmarshal.rules import Pin, Rulebook
from railmarshal.studies import random_route, random_train, sweep
from railmarshal.studies.variations import fixed_cars, regraded, reshuffled, with_dangerous

TRAIN = random_train(2, 50, 2, 5)
ROUTE = random_route(2, TRAIN)
SMALL = ["--cars", "24", "--blocks", "2", "--trains", "3"]


def test_arrival_changes_the_time_but_not_the_least_risk():
    first, *others = sweep("arrival", TRAIN, ROUTE, trains=4).trials
    alone = rm.plan(TRAIN, ROUTE)
    assert (first.given_risk, first.risk, first.yard_minutes) == (
        alone.as_given.risk,
        alone.risk,
        alone.yard_minutes,
    )
    assert first.legal_minutes == alone.frontier[0].yard_minutes
    assert [trial.risk for trial in others] == pytest.approx([first.risk] * 3)
    assert len({trial.yard_minutes for trial in others}) > 1


def test_each_buffer_is_planned_as_plan_would():
    risks = [
        trial.risk for trial in sweep("buffer", TRAIN, ROUTE, "thesis", "thesis", values=[8, 1, 4]).trials
    ]
    assert risks == [rm.plan(TRAIN, ROUTE, "thesis", "thesis", buffer=cars).risk for cars in (1, 4, 8)]
    assert risks[0] < risks[1] <= risks[2]


def test_the_usual_buffers_are_those_that_the_law_allows():
    assert sweep("buffer", TRAIN, ROUTE).values == (5, 7, 10)


def test_the_baseline_keeps_the_given_block_order():
    given, best = (
        sweep("buffer", TRAIN, ROUTE, values=[5], block_order=o).trials[0] for o in ("given", "best")
    )
    assert best.legal_risk == given.legal_risk and best.risk <= given.risk


def test_a_seed_repeats_and_another_differs():
    def trials(seed):
        return sweep("dangerous", values=["8%", 4], trains=2, cars=25, blocks=2, seed=seed).trials

    assert trials(1) == trials(1) != trials(2)
    assert [trial.value for trial in trials(1)] == [2, 4, 2, 4]


def test_means_are_over_trains_with_a_plan_at_every_value():
    study = sweep("buffer", TRAIN, ROUTE, "thesis", values=[8], trains=3)
    budget = sorted(trial.legal_minutes for trial in study.trials)[1]
    study = sweep("buffer", TRAIN, ROUTE, "thesis", values=[0, 8, 49], trains=3, max_yard_minutes=budget)
    loose, tight, impossible = study.summary()
    assert (impossible["planned"], impossible["risk"]) == (0, None)
    assert loose["planned"] > tight["planned"] == loose["paired"] > 0
    kept = {trial.train for trial in study.trials if trial.value == 8 and not trial.reason}
    risks = [trial.risk for trial in study.trials if trial.value == 0 and trial.train in kept]
    assert loose["risk"] == pytest.approx(sum(risks) / len(risks))


def test_ctrl_c_keeps_whole_trains():
    def press(done, total):
        if done == 3:
            raise KeyboardInterrupt

    study = sweep("buffer", TRAIN, ROUTE, values=[5, 6], trains=3, progress=press)
    assert study.interrupted and [trial.train for trial in study.trials] == [1, 1]


def test_counts_of_dangerous_cars_are_exact_and_nested():
    before = set()
    for count in (0, 2, 5, 9, 50):
        train = with_dangerous(TRAIN, count, Random(1), set())
        dangerous = {car for car in train.cars if car.is_dangerous}
        assert len(dangerous) == count and before <= dangerous
        assert [(car.id, car.block) for car in train.cars] == [(car.id, car.block) for car in TRAIN.cars]
        before = dangerous
    assert with_dangerous(TRAIN, 5, Random(1), set()) == TRAIN


def test_a_shuffle_leaves_pinned_and_coupled_cars():
    ids = [car.id for car in TRAIN.cars]
    rulebook = Rulebook("carrier", "us", 5, pins=(Pin(ids[3]),), coupled=(tuple(ids[7:9]),))
    after = [car.id for car in reshuffled(TRAIN, Random(1), fixed_cars(TRAIN, rulebook)).cars]
    assert (
        after != ids and sorted(after) == ids and [after[n] for n in (3, 7, 8)] == [ids[n] for n in (3, 7, 8)]
    )


def test_speed_follows_the_class_limit_unless_kept():
    route = rm.Route(tuple(rm.Segment(str(n), 1, n, mph) for n, mph in ((0, 10), (1, 10), (4, 45), (9, 110))))

    def track(steps, keep_speed=False):
        return [(s.track_class, s.speed_mph) for s in regraded(route, steps, keep_speed).segments]

    assert track(1) == [(1, 10), (2, 25), (5, 60), (9, 110)]
    assert track(-1) == [(0, 10), (1, 10), (3, 30), (8, pytest.approx(80))]
    assert track(1, keep_speed=True) == [(1, 10), (2, 10), (5, 45), (9, 110)]
    assert regraded(route, 0, False) == route


@pytest.mark.parametrize(
    ("vary", "rows"), [("arrival", 3), ("dangerous --values 2,4", 6), ("track-class --values -1 1", 6)]
)
def test_the_command_writes_every_form(tmp_path, capsys, vary, rows):
    words = ["sweep", "--vary", *vary.split(), *SMALL]
    assert main([*words, "--out", str(tmp_path / "t.xlsx"), "--plot", str(tmp_path / "p.svg")]) == 0
    text = capsys.readouterr().out
    assert main([*words, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert "synthetic" in text and f"{document['summary'][0]['risk'] * 1e6:,.1f}" in text
    assert len(document["trials"]) == rows == load_workbook(tmp_path / "t.xlsx")["Trials"].max_row - 1
    assert b"<svg" in (tmp_path / "p.svg").read_bytes()


def test_no_plan_anywhere_exits_1_with_the_reason(tmp_path, capsys):
    words = ["--vary", "buffer", "--values", "49", "--rules", "thesis", "--plot", str(tmp_path / "p.png")]
    assert main(["sweep", *words, *SMALL, "--trains", "1"]) == 1
    assert "no legal plan exists" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary dangerous --values 0.1", "such as 10%"),
        ("--vary dangerous --values 150%", "from 0 to 110"),
        ("--vary buffer --values -1", "whole number"),
        ("--vary buffer --buffer 2", "give --values"),
        ("--vary arrival --values 3", "takes no values"),
        ("--vary arrival --trains 0", "number of trains"),
        ("--vary arrival --cars 0", "cars must be"),
        ("--vary arrival --route route.csv", "goes with a block list"),
        ("--vary arrival --keep-speed", "track-class"),
    ],
)
def test_bad_options_exit_2(words, message, capsys):
    assert main(["sweep", *words.split()]) == 2
    assert message in capsys.readouterr().err
