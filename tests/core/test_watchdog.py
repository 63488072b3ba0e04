import time

import pytest

import stochnet as sn
from stochnet.core.run import Run
from stochnet.core.watchdog import OutOfTime, watchdog


@pytest.mark.parametrize(("cause", "seen"), [(OutOfTime, OutOfTime), (ValueError, SystemError)])
def test_a_time_limit_that_strikes_inside_a_kernel_stays_one(cause, seen):
    with pytest.raises(seen), watchdog(Run(sn.generate("steiner"))):
        raise SystemError("returned a result with an exception set") from cause()


def test_an_exception_that_python_drops_is_sent_again():
    dropped = []
    with pytest.raises(OutOfTime), watchdog(Run(sn.generate("steiner"), 0.3)):
        try:
            while True:
                pass
        except OutOfTime:
            dropped.append(True)
        for _ in range(3000):
            time.sleep(0.01)
    assert dropped
