"""The errors that stochnet raises on purpose, and helpers for wording them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class StochnetError(Exception):
    """Base class of every error below."""


class InputError(StochnetError, ValueError):
    """The data, file or argument is wrong. The message names the cause and the place."""


class PlanError(InputError):
    """A plan is malformed, or is not feasible for its problem."""


class UnsuitedError(InputError):
    """A method does not apply to this input. The message names one that does."""


class RestrictionError(UnsuitedError):
    """A restricted model has no solution, though the problem may have one."""


class TooLargeError(UnsuitedError):
    """The input is beyond what a method can take. The message names one that can."""


class InfeasibleError(StochnetError):
    """No plan exists. `solve` turns this into a result with status ``infeasible``."""


class SolverError(StochnetError):
    """A solver failed for a reason other than time or infeasibility."""


class StudyError(StochnetError):
    """A study's results contradict a bound or a guarantee. `study` holds them all."""

    study: Any = None


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def unwritable(place: object, error: Exception) -> InputError:
    """Return the error for a file that the system would not write, as on a full disk."""
    return InputError(f"{place}: cannot be written: {getattr(error, 'strerror', None) or error}")


def listing(items: Iterable[object], most: int = 10) -> str:
    """Return the first few items for a message, with a count of the rest."""
    shown = [repr(item) for item in items]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def unknown_name(what: str, name: object, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `known`, suggesting the closest."""
    names = list(known)
    close = difflib.get_close_matches(str(name), names, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    choices = f"choose from {', '.join(names)}" if names else "there are none"
    return InputError(f"unknown {what} {name!r}{hint}; {choices}")
