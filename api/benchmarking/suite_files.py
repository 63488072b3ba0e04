"""Suites in TOML."""

import itertools
import math
import os
import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from stochnet.benchmarking import sources
from stochnet.benchmarking.instances import Instance
from stochnet.benchmarking.known import Known, KnownTable, is_known_table, read_known
from stochnet.benchmarking.suite import (
    SETTINGS,
    Group,
    Suite,
    checked_settings,
    entrants_of,
    seed_list,
)
from stochnet.core import registry
from stochnet.core.errors import InputError, TooLargeError, located, unknown_name
from stochnet.core.jsonable import MOST_DEPTH, too_deep, tupled
from stochnet.instances import catalogue
from stochnet.instances.flags import FLAGS
from stochnet.instances.text import PathLike, with_plain_spaces
from stochnet.plugins import load_plugin
from stochnet.problems import checks
from stochnet.reading import generate

VERSION = 1
MOST_INSTANCES = 100_000

_SHARED = {"methods": list, **dict.fromkeys(SETTINGS, object)}
_SUITE = {"version": int, "title": str, "plugins": list, "instances": list, **_SHARED}
_GROUP = {"group": str, "flags": dict, "vary": dict, **_SHARED}
_GROUP |= {"known": str, "optimum": object, "best_known": object}
_BY_SOURCE: dict[str, dict[str, type]] = {
    "files": {"files": list, "kind": str, "format": str},
    "generate": {"generate": str, "size": str, "instance_seeds": object},
    "make": {"make": str, "instance_seeds": object},
}
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?m)(?:^|[{{,\[])(?:{_KEY_PART}\.){{{MOST_DEPTH}}}")
_TYPE_NAMES = {list: "a list", dict: "a table", str: "text", int: "a whole number"}


def read_suite(path: PathLike, only: Collection[str] = ()) -> Suite:
    """Read a suite, or `only` some of its groups, and load its plugins."""
    with located(path):
        data, folder = _checked(_parsed(catalogue.Source(path)), _SUITE), Path(path).parent
        if not 1 <= data.get("version", VERSION) <= VERSION:
            raise InputError(f"this stochnet reads suites of version {VERSION}")
        if not (tables := data.get("instances")) or not all(isinstance(t, dict) for t in tables):
            raise InputError("a suite needs at least one [[instances]] table")
        names = [str(table["group"]) for table in tables if "group" in table]
        for name in set(only) - set(names):
            raise unknown_name("group", name, dict.fromkeys(names))
        plugins = [str(folder / _expanded(name)) for name in data.get("plugins", [])]
        for plugin in plugins:
            load_plugin(plugin)
        shared, groups = {key: data[key] for key in _SHARED if key in data}, []
        checked_settings(shared)
        count = 0
        for number, table in enumerate(tables, 1):
            if not only or table.get("group") in only:
                with located(f"[[instances]] {table.get('group', number)}"):
                    groups.append(_group(shared | table, folder))
                    _check_count(count := count + len(groups[-1].instances))
    files = [one.file for group in groups for one in group.instances if one.file]
    files += [group.known.path for group in groups if isinstance(group.known, KnownTable)]
    return Suite(groups, data.get("title"), [str(path), *plugins, *files], is_file=True)


def _parsed(source: catalogue.Source) -> dict[str, Any]:
    source.warn_if_guessed()
    text = with_plain_spaces(source.text)
    if _DEEP_KEY.search(text):  # the parser's memory grows with the square of a key's parts
        raise too_deep()
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        last = text.rstrip().count("\n") + 1
        cause = str(error).replace("at end of document", f"at line {last}; is it cut short?")
        raise InputError(f"invalid TOML: {cause}") from None
    except RecursionError:
        raise too_deep() from None
    except ValueError:
        raise InputError("invalid TOML: a number has thousands of digits") from None
    tupled(data)  # only for its limit on nesting
    return data


def _checked(table: Mapping[str, Any], types: Mapping[str, type]) -> dict[str, Any]:
    checked = {}
    for key, value in table.items():
        if key not in types:
            raise unknown_name("key", key, types)
        if types[key] is list and isinstance(value, str):
            value = [value]
        if not isinstance(value, types[key]):
            raise InputError(f"{key} must be {_TYPE_NAMES[types[key]]}, not {value!r}")
        checked[key] = value
    return checked


def _group(table: Mapping[str, Any], folder: Path) -> Group:
    if len(ways := [way for way in _BY_SOURCE if way in table]) != 1:
        raise InputError("give one of files, generate and make")
    table = _checked(table, _GROUP | _BY_SOURCE[ways[0]])
    instances = list((_files if "files" in table else _made)(table, folder))
    entrants = entrants_of(table["methods"]) if "methods" in table else None
    known = _known(table, folder, len(instances))
    return Group(table.get("group"), instances, entrants, checked_settings(table), known)


def _files(table: Mapping[str, Any], folder: Path) -> Iterator[Instance]:
    if "kind" in table:
        registry.find_kind(table["kind"])
    paths = sources.find_files(map(_expanded, table["files"]), folder)
    paths = [path for path in paths if not (path.is_file() and is_known_table(path))]
    if not paths:
        raise InputError("files names no instance")
    reading = {key: table[key] for key in ("kind", "format") if key in table}
    for name, path in sources.short_names(paths).items():
        for suffix, flags in _combinations(table, len(paths), FLAGS):
            yield sources.file_instance(name + suffix, path, flags | reading, folder)


def _made(table: Mapping[str, Any], folder: Path) -> Iterator[Instance]:
    function: Callable[..., Any]
    seeds: list[Any] = [None]
    if "instance_seeds" in table or "generate" in table:
        seeds = seed_list(table.get("instance_seeds", 1), "instance_seeds")
    if "generate" in table:
        kind, size = table["generate"], table.get("size", "small")
        if kind not in catalogue.generators():
            raise unknown_name("generated kind", kind, catalogue.generators())
        if size not in ("small", "large"):
            raise unknown_name("size", size, ["small", "large"])
        name, function, allowed = f"{kind} {size}", partial(generate, kind, size), FLAGS
    else:
        file, _, name = table["make"].rpartition(":")
        if not file:
            raise InputError(f"write make as FILE.py:FUNCTION, not {table['make']!r}")
        names = vars(load_plugin(str(folder / _expanded(file))))
        if not callable(function := names.get(name, "")):
            raise InputError(f"{file} has no function {name!r}")
        allowed = None
    for (suffix, flags), seed in itertools.product(
        _combinations(table, len(seeds), allowed), seeds
    ):
        if seed is not None:
            suffix, flags = f"{suffix} seed={seed}", flags | {"seed": seed}
        yield Instance(
            name + suffix, partial(function, **flags), flags, None, str(folder.absolute())
        )


def _combinations(
    table: Mapping[str, Any], times: int, allowed: Collection[str] | None
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the flags of each combination in ``vary``, with what it adds to a name."""
    flags, vary = (
        {name.replace("-", "_"): value for name, value in table.get(key, {}).items()}
        for key in ("flags", "vary")
    )
    for name in [*flags, *vary] if allowed is not None else ():
        if name not in (allowed or ()):
            raise unknown_name("flag", name, allowed or ())
    flags = {k: _expanded(v) if isinstance(v, str) else v for k, v in flags.items()}
    for name, values in vary.items():
        if not isinstance(values, list) or not values:
            raise InputError(f"vary.{name} must be a list of values, not {values!r}")
    _check_count(times * math.prod(map(len, vary.values())))
    for values in itertools.product(*vary.values()):
        chosen = dict(zip(vary, values, strict=True))
        shown = {k: f"{v:.12g}" if isinstance(v, float) else v for k, v in chosen.items()}
        yield "".join(f" {name}={value}" for name, value in shown.items()), flags | chosen


def _check_count(count: int) -> None:
    if count > MOST_INSTANCES:
        raise TooLargeError(f"these are {count:,} instances, and the limit is {MOST_INSTANCES:,}")


def _known(table: Mapping[str, Any], folder: Path, count: int) -> KnownTable | Known | None:
    if len(keys := [key for key in ("known", "optimum", "best_known") if key in table]) > 1:
        raise InputError("give only one of known, optimum and best_known")
    if not keys:
        return None
    if keys == ["known"]:
        return read_known(folder / _expanded(table["known"]))
    if count > 1:
        raise InputError(f"{keys[0]} is for a single instance; for {count}, give known = FILE.csv")
    claim = "optimal" if keys == ["optimum"] else "best-known"
    return Known(claim, checks.real(table[keys[0]], keys[0]))


def _expanded(path: Any) -> str:
    """Fill in ``${NAME}`` and ``${NAME:-default}`` from the environment."""

    def value(match: re.Match[str]) -> str:
        if (found := os.environ.get(match[1]) or match[2]) is None:
            raise InputError(f"the environment variable {match[1]} is not set")
        return found

    if not isinstance(path, str):
        raise InputError(f"expected a file's name, not {path!r}")
    return re.sub(r"\$\{(\w+)(?::-([^}]*))?\}", value, path)
