"""A run's limit, as Python code and kernels see it."""

import _thread
import signal
import socket
import threading
import time

import numba
import pytest

import stochnet as sn
from stochnet.core.stopping import ALARM, OutOfTime, checkpoint, stems_from
from support.tiny import hub_example


@numba.njit(nogil=True)
def spin(stop, counts):
    while not stop[0]:
        counts[counts[0] % 2] += 1


def test_a_kernel_ends_at_the_limit():
    run = sn.Run(hub_example(), 0.05)
    spin(run.stop, run.rng.integers(9, size=2))
    assert run.expired and not run.interrupted


def test_a_kernel_in_the_main_thread_hears_ctrl_c():
    run = sn.Run(hub_example())
    own, counts = run.subrun(run.problem), run.rng.integers(1, size=2)
    spin(~own.stop, counts)

    def interrupt():
        while not counts.any():
            time.sleep(0.001)
        _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises((KeyboardInterrupt, SystemError)) as caught:  # noqa: SIM117
        with ALARM.hearing_ctrl_c(run.interrupt):
            spin(own.stop, counts)
            time.sleep(30)
    assert stems_from(caught.value, KeyboardInterrupt) and run.interrupted


def test_an_event_loop_keeps_its_socket_and_its_signals():
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        earlier = signal.set_wakeup_fd(writer.fileno())
        with pytest.raises(KeyboardInterrupt), ALARM.hearing_ctrl_c(lambda: None):
            signal.raise_signal(signal.SIGINT)
        assert signal.set_wakeup_fd(earlier) == writer.fileno()
        assert list(reader.recv(9)) == [signal.SIGINT]


def test_a_checkpoint_raises_only_for_an_enforced_run_that_is_past_its_grace():
    run = sn.Run(hub_example())
    run.interrupt()
    checkpoint()
    with run.enforced(grace=1e6):
        checkpoint()
        with pytest.raises(OutOfTime), run.enforced():
            checkpoint()
