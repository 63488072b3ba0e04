"""Kinds and their methods.

A built-in kind lives in ``problems/<family>/<kind>``. Its models, algorithms and baselines have the
same path in their own layers, and register themselves when first needed. Where a family's kinds
share them all, the family's own package registers them.
"""

from __future__ import annotations

import importlib.util
import pkgutil
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from stochnet.core.errors import InputError, unknown_name
from stochnet.core.loading import load

Kind = type[Any]
"""A subclass of `Problem`. That class registers its subclasses here, so it cannot be imported."""
F = TypeVar("F", bound=Callable[..., Any])

FAMILIES = ("steiner", "preplanning", "maybecast", "facility", "submodular", "routing", "river")

FORMER_NAMES = {"recourse-only": "wait-and-see"}
"""The methods that were released under another name, which keeps working."""

_METHOD_LAYERS = ("algorithms", "baselines", "models")
"""In the order in which a method is looked for: the models bring Pyomo, which is slow to load."""


@dataclass(frozen=True)
class Method:
    name: str
    function: Callable[..., Any]

    @property
    def summary(self) -> str:
        """The first line of the function's docstring."""
        return (self.function.__doc__ or "").strip().partition("\n")[0]


_kinds: dict[str, Kind] = {}
_variants: list[Kind] = []
_methods: dict[type, dict[str, Method]] = {}


def add_kind(problem_type: Kind) -> None:
    if not is_built_in(problem_type):
        taken = kinds().get(problem_type.kind)
        if taken is not None and is_built_in(taken):
            raise InputError(f"the kind {problem_type.kind!r} is built in; choose another name")
    _kinds[problem_type.kind] = problem_type


def add_variant(problem_type: Kind) -> None:
    _variants.append(problem_type)


def kinds() -> dict[str, Kind]:
    """Return every kind by name, in alphabetical order."""
    import_layer("problems")
    return dict(sorted(_kinds.items()))


def kind_named(name: str) -> Kind | None:
    """Return a kind, and load the others only if it is not loaded yet."""
    return _kinds.get(name) or kinds().get(name)


def find_kind(name: object) -> Kind:
    if not isinstance(name, str) or (found := kind_named(name)) is None:
        raise unknown_name("kind", name, kinds())
    return found


def method(problem_type: Kind, name: str) -> Callable[[F], F]:
    """Register ``function(problem, run, **options)`` as a method for `solve` and `compare`.

    The function returns a plan, or hands plans to ``run.offer`` as it finds them.
    """
    if not isinstance(problem_type, type) or not isinstance(name, str):
        raise InputError('write @method(ProblemClass, "name") above the function')

    def register(function: F) -> F:
        if not is_built_in(function):
            taken = method_named(problem_type, name)
            if taken is not None and is_built_in(taken.function):
                if name not in FORMER_NAMES:
                    raise InputError(f"the method {name!r} is built in; choose another name")
                former = FORMER_NAMES[name]  # the name was once free, so ours gives way
                _methods.setdefault(problem_type, {})[former] = Method(former, taken.function)
        _methods.setdefault(problem_type, {})[name] = Method(name, function)
        return function

    return register


def methods(problem_type: Kind) -> dict[str, Method]:
    """Return a kind's methods in table order: ``lp`` first, ``mip`` and ``auto`` last."""
    load_family(problem_type)
    found = _loaded_methods(problem_type)

    def position(name: str) -> tuple[int, str]:
        layer = found[name].function.__module__.split(".")[:2]
        by_layer = {"algorithms": 1, "baselines": 2}.get(layer[-1], 3)
        return {"lp": 0, "mip": 4, "auto": 5}.get(name, by_layer), name

    return {name: found[name] for name in sorted(found, key=position)}


def method_named(problem_type: Kind, name: str) -> Method | None:
    """Return a method under its name or its former one, and load no more layers than that takes."""
    for layer in ["models"] if name in ("lp", "mip") else _METHOD_LAYERS:
        load_family(problem_type, [layer])
        known = _loaded_methods(problem_type)
        if found := known.get(present_name(name, known)):
            return Method(name, found.function)
    return None


def find_method(problem_type: Kind, name: str) -> Method:
    if (found := method_named(problem_type, name)) is None:
        raise unknown_name(f"{problem_type.kind} method", name, methods(problem_type))
    return found


def present_name(name: str, known: Container[str] = ()) -> str:
    """Return what a method is called today. A user's kind may have its own of the former name."""
    renamed = {former: present for present, former in FORMER_NAMES.items()}
    return name if name in known else renamed.get(name, name)


def _loaded_methods(problem_type: Kind) -> dict[str, Method]:
    found: dict[str, Method] = {}
    for ancestor in reversed(problem_type.__mro__):
        found |= _methods.get(ancestor, {})
    return found


def methods_of_kind(problem_type: Kind) -> dict[str, Method]:
    """As `methods`, followed by those that only a variant of the kind has."""
    found = methods(problem_type)
    for variant in _variants:
        if variant.kind == problem_type.kind:
            found |= {name: one for name, one in methods(variant).items() if name not in found}
    return found


def all_methods() -> list[tuple[type, Method]]:
    """Return the methods that are registered so far, each with its kind."""
    so_far = _methods.copy().items()  # another thread may be loading a family
    return [(problem_type, one) for problem_type, own in so_far for one in own.copy().values()]


def has_additions() -> bool:
    """Whether a user has registered a kind or a method."""
    definitions = [*_kinds.values(), *_variants, *(one.function for _, one in all_methods())]
    return not all(map(is_built_in, definitions))


def family_of(problem_type: type) -> str | None:
    """Return the family of a built-in kind, or of the one that a user's kind derives from."""
    return next(homes(problem_type), None)


def homes(problem_type: type) -> Iterator[str]:
    """Yield ``family`` and ``family.kind`` for each built-in class that the type derives from."""
    for ancestor in problem_type.__mro__:
        package, layer, *path = [*ancestor.__module__.split("."), ""]
        if (package, layer) == ("stochnet", "problems") and path[0] in FAMILIES:
            yield from (path[0], ".".join(path[:2]))


def load_family(problem_type: Kind, layers: Iterable[str] = _METHOD_LAYERS) -> None:
    """Import what these layers hold for a built-in kind."""
    for home in homes(problem_type):
        for layer in layers:
            if _exists(name := f"stochnet.{layer}.{home}"):
                load(name)


def _exists(module: str) -> bool:
    parent = load(module.rpartition(".")[0])
    return hasattr(parent, "__path__") and importlib.util.find_spec(module) is not None


def import_layer(layer: str) -> None:
    """Import every module of a light layer, so that each registers what it holds."""
    package = load(f"stochnet.{layer}")
    for module in pkgutil.iter_modules(package.__path__):
        load(f"{package.__name__}.{module.name}")
        if module.name in FAMILIES:
            import_layer(f"{layer}.{module.name}")


def is_built_in(definition: Any) -> bool:
    return str(getattr(definition, "__module__", "")).startswith("stochnet.")
