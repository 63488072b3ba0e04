"""What a kernel's machine code depends on, as text that is the same in every process.

Numba builds callees and global constants into the machine code, but looks only at the kernel's own
file to see whether that is stale.
"""

from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.types.containers import BaseTuple

OPTIONS: dict[Any, dict[str, Any]] = {}
"""Every function that is marked for compiling, with numba's options for it."""


def fingerprint(thing: Any) -> str:
    """Describe a function with all that it calls or reads, or a tuple of numba's types."""
    return "\n".join(_parts(thing, set()))


def _parts(thing: Any, seen: set[FunctionType]) -> Iterator[str]:
    thing = getattr(thing, "py_func", thing)
    inner: list[Any] = []
    if isinstance(thing, FunctionType | type):
        yield f"{thing.__module__}.{thing.__qualname__}{getattr(thing, '_fields', '')}"
        if isinstance(thing, FunctionType) and thing in OPTIONS and thing not in seen:
            seen.add(thing)
            yield repr(OPTIONS[thing])
            cells = [cell.cell_contents for cell in thing.__closure__ or ()]
            inner = [thing.__code__, thing.__defaults__, *cells, *_globals_read(thing)]
    elif isinstance(thing, CodeType):
        yield repr((thing.co_code, thing.co_names, thing.co_varnames, thing.co_argcount))
        inner = list(thing.co_consts)
    elif isinstance(thing, BaseTuple):
        yield f"{type(thing).__name__} of {len(thing)}"
        inner = [getattr(thing, "instance_class", None), *thing.types]
    elif isinstance(thing, tuple | frozenset):
        yield f"{len(thing)} items"
        inner = [type(thing), *(thing if isinstance(thing, tuple) else sorted(thing, key=repr))]
    elif isinstance(thing, np.ndarray):
        yield repr((thing.dtype, thing.shape, thing.tobytes()))
    else:
        yield thing.__name__ if isinstance(thing, ModuleType) else repr(thing)
    for one in inner:
        yield from _parts(one, seen)


def _globals_read(function: FunctionType) -> Iterator[Any]:
    """Yield the globals that it names, and what it names in those that are modules of ours."""
    names = list(dict.fromkeys(_names(function.__code__)))
    scopes = [function.__globals__]
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            yield value
            ours = isinstance(value, ModuleType) and value.__name__.startswith("stochnet.")
            if ours and all(vars(value) is not other for other in scopes):
                scopes.append(vars(value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
