"""What goes to a worker, and what comes back."""

import functools
import io
import math
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any, Literal, NamedTuple

import cloudpickle

from stochnet.core.errors import InputError

Ending = Literal["returned", "raised", "crashed", "timeout", "out-of-memory"]

_CACHED_FUNCTION = type(functools.cache(len))


class Job(NamedTuple):
    call: bytes
    """A pickled function of no arguments."""
    seconds: float = math.inf
    """Not counting imports and compilation."""
    gigabytes: float = math.inf


class Outcome(NamedTuple):
    ending: Ending
    message: str = ""
    """Why the call did not return."""
    pickled: bytes = b""
    """What it returned or raised."""
    seconds: float | None = None
    gigabytes: float | None = None
    """The most memory that it held."""
    output: str = ""
    """The end of what it printed."""
    environment: Mapping[str, Any] = {}
    """The machine and the versions on which it ran."""


def pack(item: object, carrying: Iterable[str] = ()) -> bytes:
    """Pickle `item`, with the code that it uses from a script, a notebook or `carrying` modules."""
    buffer = io.BytesIO()
    with ExitStack() as undo:
        for name in set(carrying) - set(cloudpickle.list_registry_pickle_by_value()):
            if name in sys.modules:
                cloudpickle.register_pickle_by_value(sys.modules[name])
                undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            _Pickler(buffer).dump(item)
        except Exception as error:  # pickle has no one error for what it cannot take
            raise InputError(f"this cannot be sent to a worker process: {error}") from None
    return buffer.getvalue()


def is_installed(module: str) -> bool:
    """Whether a module is ours, Python's or an installed package's, and so on every worker."""
    if module.partition(".")[0] == "stochnet":
        return True
    file = getattr(sys.modules.get(module), "__file__", None) or ""
    return "-packages" in file or file.startswith(sysconfig.get_path("stdlib"))


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        # cloudpickle sends a cached function by name, which a worker cannot find in a script.
        if isinstance(item, _CACHED_FUNCTION) and not is_installed(item.__module__):
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
