import math

import pytest

from mcsim.engine.budget import Budget, OutOfTime
from mcsim.engine.pace import Paces
from mcsim.engine.progress import Reporter
from mcsim.engine.sampling import sample_until_precise
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from tests.clocks import Machine


def test_time_that_one_case_leaves_goes_to_the_others():
    clock = Machine()
    budget, given = Budget.of(90, clock), []
    for left, needs_s in ((3, 10), (2, 100), (1, 100)):
        given.append(budget.share(1 / left).left_s)
        clock.now += min(needs_s, given[-1])
    assert (given, budget.is_spent) == ([30, 40, 40], True)
    assert Budget.of(90, clock).share(0.5, kept_s=10).left_s == 40
    assert Budget.of(None, clock).share(0.5).left_s == math.inf


def test_a_strict_budget_abandons_the_tasks_left():
    clock, seen = Machine(), []

    def work(task):
        clock.now += 1
        return task

    workers = Workers(1, budget=Budget.of(3, clock))
    with pytest.raises(OutOfTime):
        seen.extend(workers.within(1, is_strict=True).map_after_first(work, range(9)))
    assert (seen, clock.now) == ([0, 1, 2], 3)
    assert list(workers.map_after_first(work, range(9))) == list(range(9))


def test_the_time_left_leaves_out_a_slow_first_step_and_starts_afresh_for_the_next_case():
    clock = Machine()
    paces = Paces(clock)
    for clock.now, done in ((0, 0), (50, 10), (52, 20), (54, 30)):
        paces("a", done, 100)
    assert paces.left_s == pytest.approx(14)
    for clock.now, done in ((60, 0), (61, 1), (62, 2)):
        paces("a", done, 5)
    assert paces.left_s == pytest.approx(3)


def count(chunk):
    return {"n": chunk.samples}


def test_a_cut_run_reports_the_samples_that_it_would_have_needed():
    def half_width_db(total):  # no interval at all until 100,000 samples, and 0.1 dB at 4,000,000
        return 200 / math.sqrt(total["n"]) if total["n"] > 100_000 else math.inf

    machine, reports = Machine(simulated=1e-3), []

    def progress(*report):
        machine.progress(*report)
        reports.append(report)

    workers = Workers(1, progress, budget=Budget.of(20, machine))
    total, done = sample_until_precise(count, half_width_db, RunSettings(), workers)
    assert (total["n"], done, workers.budget.cuts) == (3 * 8192, 3 * 8192, {"simulated"})
    assert reports[-1] == ("simulated", done, pytest.approx(4e6, abs=1))


def said(steps, step_s, budget_s=None, draw=None, stage="simulated"):
    clock, lines = Machine(), []
    report = Reporter(
        lambda line: lines.append((clock.now, line)), draw, Budget.of(budget_s, clock), "Wait."
    )
    for done in range(steps + 1):
        report(stage, done, steps)
        clock.now += step_s
    return lines


def test_a_long_run_says_so_at_once_and_then_now_and_then():
    notice, first, *others = said(3602, 1)
    assert notice == (
        2,
        "This will be a long run, with about 60 minutes left in its simulated stage alone. Wait.",
    )
    assert first == (32, "After 32 s: simulated 0 %, about 60 minutes left.")
    assert 20 < len(others) < 40


def test_a_short_run_says_nothing_and_nor_does_one_with_a_short_budget():
    assert said(25, 1) == said(3600, 1, budget_s=20) == []
    assert "at most 98 s left" in said(3600, 1, budget_s=100)[0][1]


def test_a_bar_has_the_time_left_and_gets_only_the_notice():
    drawn = []
    assert len(said(100, 1, draw=lambda *each: drawn.append(each))) == 1
    assert (drawn[0], drawn[40]) == (("simulated", 0, ""), ("simulated", 0.4, "about 60 s left"))
