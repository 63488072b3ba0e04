"""Runs HiGHS, in a thread or as a program of its own, and reports on it by messages.

As a program it reads pickled requests from standard input and writes its messages to standard
output. It imports nothing of stochnet, so as to start quickly.
"""

import gc
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

Calls = list[tuple[str, tuple[Any, ...]]]
"""Methods of ``highspy.Highs`` with their arguments."""

_PROGRESS_SECONDS = 0.05


class Worker:
    """One HiGHS object, which keeps its basis from one solve to the next."""

    def __init__(self, send: Callable[[tuple[Any, ...]], None]) -> None:
        self.send, self.stop, self._reported = send, False, 0.0
        self.highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.cbSimplexInterrupt += self._stop_if_asked
        highs.cbIpmInterrupt += self._stop_if_asked
        highs.cbMipInterrupt += self._report_progress
        highs.cbMipImprovingSolution += lambda event: send(
            ("incumbent", np.array(event.data_out.mip_solution))
        )
        highs.cbLogging += lambda event: send(("log", event.message))

    def solve(self, calls: Calls, integer: bool, seconds: float) -> None:
        """Make the `calls`, then solve. The last message is ``done``, ``refused`` or ``failed``."""
        try:
            self.send(self._solve(calls, integer, seconds))
        except Exception as error:
            self.send(("failed", repr(error)))

    def _solve(self, calls: Calls, integer: bool, seconds: float) -> tuple[Any, ...]:
        highs = self.highs
        # An LP's time limit counts all earlier solves of this object; a MIP's starts afresh.
        highs.setOptionValue("time_limit", seconds + (0.0 if integer else highs.getRunTime()))
        for name, arguments in calls:
            refused = getattr(highs, name)(*arguments) == highspy.HighsStatus.kError
            if refused and name != "setSolution":
                return "refused", arguments if name == "setOptionValue" else None
        highs.run()
        info, solution = highs.getInfo(), highs.getSolution()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        x = np.array(solution.col_value) if found or not integer else None
        bound = info.mip_dual_bound if integer else info.objective_function_value
        duals = np.array(solution.row_dual) if solution.dual_valid and not integer else None
        return "done", highs.getModelStatus().name, x, bound, duals

    def _stop_if_asked(self, event: Any) -> None:
        if self.stop:
            event.interrupt()

    def _report_progress(self, event: Any) -> None:
        if (now := time.perf_counter()) > self._reported + _PROGRESS_SECONDS:
            self._reported = now
            self.send(("progress", event.data_out.mip_primal_bound, event.data_out.mip_dual_bound))
        self._stop_if_asked(event)


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    out, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # HiGHS prints some things whatever its options say
    requests: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()

    def send(message: tuple[Any, ...]) -> None:
        with sending:
            pickle.dump(message, out)
            out.flush()

    def listen() -> None:
        worker = Worker(send)
        try:
            while True:
                kind, *request = pickle.load(sys.stdin.buffer)
                if kind == "forget":
                    worker = Worker(send)
                    gc.collect()  # the last one and its callbacks hold each other
                worker.stop = kind == "stop"
                if kind == "solve":
                    requests.put((worker, *request))
        finally:  # the parent has gone
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        Worker.solve(*requests.get())


if __name__ == "__main__":
    serve()
