"""How late each method returns after its time limit, and after Ctrl-C, on large instances.

Exits with an error if one is later than a second, or a tenth of the limit.
"""

import argparse
import signal
import sys
import threading
import time
from functools import partial

import stochnet as sn
from stochnet.core import registry
from stochnet.core.clock import CLOCK
from stochnet.core.workers import Job, pack


def lateness(problem, method, seconds, by_ctrl_c):
    """Return the seconds past the stop, and the CPU seconds, or None if the method ended before."""
    started, stopped, ended = CLOCK.now(), [], threading.Event()

    def stop():
        while CLOCK.now() - started < seconds:
            if ended.wait(0.01):
                return
        stopped.append(time.process_time())
        if by_ctrl_c:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=stop, daemon=True).start()
    try:
        sn.solve(problem, method, time_limit=None if by_ctrl_c else seconds)
    except sn.UnsuitedError:
        pass
    finally:
        ended.set()
    late = CLOCK.now() - started - seconds
    return None if late <= 0 else (late, time.process_time() - stopped[0] if stopped else late)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", help="kinds or files; by default, every kind")
    parser.add_argument("--methods", type=lambda text: text.split(","))
    parser.add_argument("--seconds", type=float, default=1.0, help="the limit, and Ctrl-C's time")
    parser.add_argument("--jobs", type=int, default=1)
    given = parser.parse_args()
    allowed, figures, faults = max(1.0, given.seconds / 10), [], []
    with sn.Workers(given.jobs) as workers:
        for name in given.instances or registry.kinds():
            problem = sn.generate(name, "large") if name in registry.kinds() else sn.read(name)
            runs = {
                f"{name} {method}, {'Ctrl-C' if by_ctrl_c else 'limit'}": workers.start(
                    Job(
                        pack(partial(lateness, problem, method, given.seconds, by_ctrl_c)),
                        given.seconds + 20,
                    )
                )
                for method in given.methods or registry.methods(type(problem))
                for by_ctrl_c in (False, True)
            }
            for what, future in runs.items():
                if (outcome := workers.outcome(future)).ending != "returned":
                    faults.append(f"{what}: {outcome.message}")
                    print(faults[-1], flush=True)
                elif late := workers.result(future):
                    print(f"{what}: {late[0]:.2f} s late ({late[1]:.2f} CPU s)", flush=True)
                    figures.append(late[0])
                    faults += [f"{what}: {late[0]:.2f} s late"] if late[0] > allowed else []
    print(f"{len(figures)} runs were stopped, the latest after {max(figures, default=0):.2f} s.")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
