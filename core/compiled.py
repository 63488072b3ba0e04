"""The decorators for compiled code."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

from stochnet.core import numba_patch
from stochnet.core.clock import CLOCK
from stochnet.core.fingerprints import OPTIONS
from stochnet.core.kernel_cache import KernelCache
from stochnet.core.registry import is_built_in

F = TypeVar("F", bound=Callable[..., Any])
Overload = tuple[str, Any]
"""A kernel's full name, and the argument types that it is compiled for."""

_kernels: dict[str, Any] = {}


def kernel(function: F) -> F:
    """Compile `function` with numba on its first call, and keep the machine code on disk."""
    OPTIONS[function] = {"nogil": True, "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**OPTIONS[function])(function)
    dispatcher._cache = KernelCache(function)
    _kernels[f"{function.__module__}.{function.__qualname__}"] = dispatcher
    return cast(F, dispatcher)


def subroutine(function: F) -> F:
    """Let kernels call `function`. It compiles faster than a kernel, and stays plain Python."""
    return _for_kernels(function)


def in_place(function: F) -> F:
    """A `subroutine` that neither makes nor returns arrays, and so need not count references.

    Counting them is most of the work in a small function that is passed tuples of arrays.
    """
    return _for_kernels(function, _nrt=False)


def inlined(function: F) -> F:
    """An `in_place` step of an inner loop, which is copied into its callers to spare the call."""
    return _for_kernels(function, _nrt=False, forceinline=True)


def _for_kernels(function: F, **options: Any) -> F:
    lean = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    OPTIONS[function] = lean | options
    return cast(F, register_jitable(**OPTIONS[function])(function))


@in_place
def copy_array(source: NDArray[Any], target: NDArray[Any]) -> None:
    """``target[:] = source`` for kernels, where a slice assignment takes seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]


def overloads() -> list[Overload]:
    """Return the machine code that this process has loaded."""
    return [(name, types) for name, one in _kernels.items() for types in one.signatures]


def load_overloads(wanted: list[Overload]) -> None:
    """Load machine code without running it."""
    for name, types in wanted:
        _kernels[name].compile(types)


class _StopTheClock(event.Listener):
    """Keeps compiling and loading out of time limits, so a first run finds the same plan."""

    def on_start(self, _: event.Event) -> None:
        CLOCK.pause()

    def on_end(self, _: event.Event) -> None:
        CLOCK.resume()


class _ExplainTheWait(event.Listener):
    explained = False

    def on_start(self, started: event.Event) -> None:
        ours = is_built_in(started.data["dispatcher"].py_func)
        if ours and not self.explained:
            self.explained = True
            logging.getLogger("stochnet").warning(
                "stochnet is compiling its kernels; later runs start at once."
            )

    def on_end(self, _: event.Event) -> None:
        pass


event.register("numba:compiler_lock", _StopTheClock())
event.register("numba:compile", _ExplainTheWait())
numba_patch.apply()
