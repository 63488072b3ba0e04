"""How a run is doing: a line on the terminal, or a log."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from stochnet.core.gaps import relative_gap
from stochnet.core.result import format_number
from stochnet.core.run import Run

_REFRESH_SECONDS, _LOG_SECONDS = 0.5, 0.1
_COLUMNS = "{}: {:>9} {:>15} {:>15} {:>10}\n"


def _figures(run: Run) -> tuple[str, str, float | None]:
    """The best value and bound, and their gap. A running solver's may be better than the run's."""
    best, worst = (min, max) if run.problem.sense == "min" else (max, min)
    solver_value, solver_bound = run.solver_progress
    value = best((x for x in (run.value, solver_value) if x is not None), default=None)
    bound = worst((x for x in (run.bound, solver_bound) if x is not None), default=None)
    if value is not None and bound is not None:
        bound = best(bound, value)  # the solver may have only the part that holds better plans
    return format_number(value), format_number(bound), relative_gap(value, bound)


def progress_line(method: str, run: Run) -> str:
    value, bound, gap = _figures(run)
    figures = f"best {value}  bound {bound}"
    return f"{method}: {figures}{'' if gap is None else f'  gap {gap:.2%}'}  {run.elapsed:.0f} s"


@contextmanager
def showing_progress(method: str, run: Run) -> Iterator[None]:
    """On standard error, keep a log if the run asks for one, or else a line on a terminal."""
    if sys.stderr is None or not (run.log or sys.stderr.isatty()):
        yield
        return
    ended = threading.Event()
    if run.log:
        run.write_log(_COLUMNS.format(method, "time", "incumbent", "bound", "gap"))
    show = _keep_log if run.log else _keep_line
    thread = threading.Thread(target=show, args=(method, run, ended), daemon=True)
    thread.start()
    try:
        yield
    finally:
        run.solver_progress = (None, None)  # the last row holds only what was checked
        ended.set()
        thread.join()


def _keep_line(method: str, run: Run, ended: threading.Event) -> None:
    width = 0
    while not ended.wait(_REFRESH_SECONDS):
        line = progress_line(method, run).ljust(width)
        width = len(line)
        print(f"\r{line}\r", end="", file=sys.stderr, flush=True)
    if width:
        print(f"\r{' ' * width}\r", end="", file=sys.stderr, flush=True)


def _keep_log(method: str, run: Run, ended: threading.Event) -> None:
    """Write a row whenever a figure has changed, and one at the end."""
    shown, is_last = _figures(Run(run.problem)), False
    while not is_last:
        is_last = ended.wait(_LOG_SECONDS)
        if (figures := _figures(run)) != shown or is_last:
            value, bound, gap = shown = figures
            percent = "-" if gap is None else f"{gap:.4%}"
            run.write_log(_COLUMNS.format(method, f"{run.elapsed:.2f} s", value, bound, percent))
