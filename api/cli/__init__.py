"""The ``stochnet`` command. Heavy imports wait inside the verbs, so that help is instant."""

import gc
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

import click

from stochnet.cli import exit_codes
from stochnet.cli.verbs import stochnet
from stochnet.core.errors import InfeasibleError, SolverError, StochnetError
from stochnet.plugins import fault_in_plugin

_OBJECTS_PER_COLLECTION = 100_000
"""Imports and models make many objects that last, and at Python's 700 each is walked in vain."""


def run(arguments: Sequence[str] | None = None) -> int:
    """Carry out one command line, and return its exit code."""
    try:
        return stochnet.main(arguments, "stochnet", standalone_mode=False) or exit_codes.ANSWERED
    except click.ClickException as error:
        error.show()
        return exit_codes.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", exit_codes.INTERRUPTED)
    except InfeasibleError as error:
        return _fail(f"infeasible: {error}", exit_codes.INFEASIBLE)
    except SolverError as error:
        return _fail(f"error: {error}", exit_codes.NO_PLAN)
    except StochnetError as error:
        return _fail(f"error: {error}", exit_codes.BAD_INPUT)
    except MemoryError:
        return _fail("error: out of memory; the method auto needs the least", exit_codes.NO_PLAN)
    except Exception as error:
        fault = fault_in_plugin(error)
        if fault is None and isinstance(error, OSError):  # such as a solver's file on a full disk
            fault = ": ".join(map(str, filter(None, [error.filename, error.strerror or error])))
        if fault is None:
            raise
        return _fail(f"error: {fault}", exit_codes.BAD_INPUT)


def main() -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    code = run()
    _drop_unwritten_output()
    if any(thread.name == "stochnet-solver" for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(code)  # a solver that overran its limit would hold up a normal exit
    gc.freeze()  # or Python, as it exits, would walk every object of numba's several times
    sys.exit(code)


def _drop_unwritten_output() -> None:
    """Python would try it again as it exits, with a second complaint and another exit code."""
    for stream in filter(None, [sys.stdout, sys.stderr]):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _fail(message: str, code: int) -> int:
    with suppress(OSError):  # the code must still tell
        click.echo(f"stochnet: {message}", err=True)
    return code
