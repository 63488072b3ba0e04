"""The user's own kinds, methods and formulations, which a worker must be told of."""

import hashlib
import inspect
import pickle
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

from stochnet.core import registry
from stochnet.core.errors import InputError, StochnetError
from stochnet.core.workers import pack
from stochnet.core.workers.jobs import is_installed
from stochnet.plugins import Plugin, fault_in_plugin, loaded_plugins, run_plugin


class _Definition(NamedTuple):
    problem_type: Any
    name: str | None
    """A method's name. Any other definition bears on all the kind's methods."""
    code: Any
    register: Callable[[], object]


class Definitions:
    """A snapshot of what the user has registered."""

    def __init__(self) -> None:
        self._plugins = loaded_plugins()
        self._all = [one for one in _registered() if not registry.is_built_in(one.code)]
        plugged_in = {plugin.module for plugin in self._plugins}
        own = [one for one in self._all if one.code.__module__ not in plugged_in]
        self._carried = {
            one.code.__module__ for one in own if not is_installed(one.code.__module__)
        }
        self._packed = [packed for one in own if (packed := self._pack(one))]

    def _pack(self, one: _Definition) -> bytes | None:
        try:
            return pack(one.register, self._carried)
        except InputError as error:  # only the runs that need it may fail
            if one.name is None:
                return None
            return pack(
                partial(_add_method, one.problem_type, one.name, _refusal(str(error))),
                self._carried,
            )

    def call(self, function: Callable[..., Any], *arguments: Any) -> bytes:
        """Pack a call that first repeats the definitions."""
        call = pack(partial(function, *arguments), self._carried)
        return pack(partial(_call, self._plugins, self._packed, call))

    def digest(self, kind: str, method: str) -> str:
        """Sum up the user's code behind a method, so that editing it runs the method again."""
        problem_type = registry.kind_named(kind) or object
        codes = [
            self._source(one.code)
            for one in self._all
            if issubclass(problem_type, one.problem_type) and one.name in (None, method)
        ]
        return hashlib.sha256(b"".join(codes)).hexdigest() if codes else ""

    def _source(self, code: Any) -> bytes:
        """The whole file, for the sake of the helpers in it. A notebook has no such file."""
        for plugin in self._plugins:
            if plugin.module == code.__module__:
                return plugin.source
        if file := getattr(sys.modules.get(code.__module__), "__file__", None):
            with suppress(OSError):
                return Path(file).read_bytes()
        return repr(list(_reached(code, code.__module__, set()))).encode()


def _reached(item: Any, module: str, seen: set[int]) -> Iterator[object]:
    """Yield the bytecode and constants of `item`, and of all that it uses in `module`."""
    if isinstance(item, str | int | float | bytes):
        yield item
    elif isinstance(item, tuple | frozenset):
        for part in item if isinstance(item, tuple) else sorted(item, key=repr):
            yield from _reached(part, module, seen)
    elif isinstance(item, CodeType):
        used = tuple(getattr(sys.modules.get(module), name, None) for name in item.co_names)
        yield from _reached((item.co_code, item.co_names, item.co_consts, used), module, seen)
    elif id(item) not in seen and getattr(item, "__module__", None) == module:
        seen.add(id(item))
        if inspect.isclass(item):
            yield from _reached(tuple(vars(item).values()), module, seen)
        elif inspect.isfunction(function := inspect.unwrap(item)):
            yield from _reached((function.__code__, function.__defaults__), module, seen)


def _registered() -> Iterator[_Definition]:
    for problem_type in registry.kinds().values():
        yield _Definition(
            problem_type, None, problem_type, partial(registry.add_kind, problem_type)
        )
    if models := sys.modules.get("stochnet.models.formulation"):  # else there are none
        from stochnet.models.methods import register_formulation

        for problem_type, one in models.all_formulations():
            register = partial(register_formulation, problem_type, one)
            yield _Definition(problem_type, None, one.build, register)
    for problem_type, method in registry.all_methods():
        register = partial(_add_method, problem_type, method.name, method.function)
        yield _Definition(problem_type, method.name, method.function, register)


def _add_method(problem_type: Any, name: str, function: Callable[..., Any]) -> None:
    registry.method(problem_type, name)(function)


def _refusal(message: str) -> Callable[..., None]:
    def refuse(*_: Any, **__: Any) -> None:
        raise InputError(message)

    return refuse


def _call(plugins: list[Plugin], definitions: list[bytes], call: bytes) -> Any:
    try:
        for plugin in plugins:
            run_plugin(plugin)
        for definition in definitions:
            pickle.loads(definition)()
        return pickle.loads(call)()
    except (StochnetError, MemoryError):
        raise
    except Exception as error:
        if (fault := fault_in_plugin(error)) is None:
            raise
        traceback.print_exc()  # for the row's output
        raise InputError(fault) from None
