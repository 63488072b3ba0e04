import itertools
import time

import pytest

import stochnet as sn
from stochnet.core.clock import Clock
from stochnet.core.stopping import OutOfTime
from stochnet.models.watchdog import watchdog
from support.tiny import weighted

PROBLEM = sn.Steiner(weighted([(1, 2, 1), (2, 3, 1), (1, 3, 5)]), [1, 3])


def test_a_run_keeps_the_best_plan_and_bound():
    run = sn.Run(PROBLEM)
    assert run.offer({"edges": [[1, 2], [2, 3]]}) == 2
    assert run.offer({"edges": [[1, 3]]}) == 5
    run.prove(1.5)
    run.prove(1)
    assert (run.value, run.bound, run.finished) == (2, 1.5, False)
    run.prove(2)
    assert run.finished


def test_an_interrupt_in_a_subrun_ends_its_parent():
    run = sn.Run(PROBLEM)
    run.subrun(PROBLEM).interrupt()
    assert run.expired


def test_the_clock_stands_still_in_nested_pauses():
    clock = Clock()
    clock.pause()
    before = clock.now()
    clock.pause()
    clock.resume()
    time.sleep(0.01)
    assert clock.now() == before
    clock.resume()
    time.sleep(0.01)
    assert clock.now() > before


def test_the_watchdog_ends_an_endless_loop():
    with pytest.raises(OutOfTime), watchdog(sn.Run(PROBLEM, time_limit=0.05)):
        for _ in itertools.count():
            pass


def test_the_watchdog_leaves_later_code_alone():
    run = sn.Run(PROBLEM, time_limit=5)
    with watchdog(run):
        pass
    run.interrupt()
    for _ in range(20):
        time.sleep(0.01)
    assert run.expired
