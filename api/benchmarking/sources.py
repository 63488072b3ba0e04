"""From files, folders, globs and problems to a suite."""

import glob
import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from stochnet.benchmarking import store
from stochnet.benchmarking.instances import Instance
from stochnet.benchmarking.known import KnownTable, is_known_table, read_known
from stochnet.benchmarking.suite import Group, Suite
from stochnet.core.errors import InputError
from stochnet.core.problem import Problem
from stochnet.instances.text import PathLike
from stochnet.reading import adjusted, read

_NO_INSTANCES = (".md", ".html", ".htm", ".tex", ".pdf", ".png", ".svg", ".toml", ".py", ".pyc")


def loose_suite(
    sources: Sequence[Any] | Mapping[str, Any],
    flags: Mapping[str, Any],
    known: PathLike | None,
    outputs: Iterable[PathLike] = (),
) -> Suite:
    """Return one group of the files and problems that were named directly."""
    if isinstance(sources, Mapping):
        named = {str(name): source for name, source in sources.items()}
        paths: list[Path] = []
    else:
        problems = [source for source in sources if not isinstance(source, str | os.PathLike)]
        patterns = [source for source in sources if isinstance(source, str | os.PathLike)]
        named = {f"{getattr(p, 'kind', 'problem')} {n}": p for n, p in enumerate(problems, 1)}
        paths = find_files(patterns, Path(), outputs)
    tables = [path for path in paths if path.is_file() and is_known_table(path)]
    files = [path for path in paths if path not in tables]
    instances = [
        *(file_instance(name, path, flags) for name, path in short_names(files).items()),
        *(_given(name, source, flags) for name, source in named.items()),
    ]
    if not instances:
        raise InputError("there is no instance to run")
    inputs = [*paths, *filter(None, [known, *(one.file for one in instances)])]
    groups = (
        _by_table(instances, tables, flags) if known is None else [(read_known(known), instances)]
    )
    return Suite(
        [Group(None, own, known=table) for table, own in groups], None, list(map(str, inputs))
    )


def find_files(
    patterns: Iterable[PathLike], folder: Path, outputs: Iterable[PathLike] = ()
) -> list[Path]:
    """Expand folders and globs. A file that is named outright is kept, even if it is missing."""
    written, found = {Path(path).resolve() for path in outputs}, []
    for pattern in map(str, patterns):
        path = folder / Path(pattern).expanduser()
        if path.is_dir():
            matches = list(path.iterdir())
        elif not path.exists() and glob.has_magic(pattern):
            names = glob.glob(os.path.expanduser(pattern), root_dir=folder, recursive=True)  # noqa: PTH111, PTH207
            matches = [folder / name for name in names]
        else:
            found.append(path)
            continue
        wanted = [one for one in matches if _may_be_instance(one, written)]
        if not wanted:
            raise InputError(f"{path}: no instance file is there")
        found += sorted(wanted)
    return list({path.resolve(): path for path in found}.values())


def short_names(paths: Sequence[Path]) -> dict[str, Path]:
    """Name each file by as little of its path as tells it from the others."""
    whole = [Path(os.path.normpath(path.absolute())) for path in paths]
    if len({path.name for path in whole}) == len(whole):
        return {path.name: path for path in paths}
    common = os.path.commonpath(whole)
    return {
        one.relative_to(common).as_posix(): path for one, path in zip(whole, paths, strict=True)
    }


def file_instance(
    name: str, path: Path, flags: Mapping[str, Any], folder: Path = Path()
) -> Instance:
    file = os.path.normpath(path.absolute())
    shown = os.path.relpath(file, folder.absolute()) if folder == Path() else file
    return Instance(name, partial(read, shown, **flags), flags, file, str(folder.absolute()))


def _given(name: str, source: Any, flags: Mapping[str, Any]) -> Instance:
    if isinstance(source, str | os.PathLike):
        return file_instance(name, Path(source), flags)
    if not isinstance(source, Problem):
        raise InputError(f"expected files or problems, not {type(source).__name__}")
    return Instance(name, partial(adjusted, source, dict(flags)), flags)


def _may_be_instance(path: Path, written: set[Path]) -> bool:
    return (
        path.is_file()
        and not path.name.upper().startswith((".", "README", "LICENSE", "LICENCE", "~$"))
        and path.suffix.lower() not in _NO_INSTANCES
        and not store.is_results_file(path)
        and not (path.resolve() in written and _is_our_table(path))
    )


def _is_our_table(path: Path) -> bool:
    """An earlier output of the same command is no instance, but any other file may be one."""
    with path.open("rb") as file:
        return b"group,instance,kind," in file.read(40)


def _by_table(
    instances: list[Instance], tables: list[Path], flags: Mapping[str, Any]
) -> list[tuple[KnownTable | None, list[Instance]]]:
    """Give the files in a folder the known values that lie beside them."""
    by_folder: dict[Path | None, KnownTable] = {}
    say = logging.getLogger("stochnet").warning
    for path in tables:
        table = read_known(path)
        if changed := sorted(flags.keys() - {*table.columns, "format", "encoding", "instance"}):
            flag = "--as" if changed[0] == "kind" else f"--{changed[0].replace('_', '-')}"
            say(f"{path} is not used, since {flag} may change the optima; give --known to use it")
        else:
            say(f"known values are taken from {path}")
            by_folder[Path(os.path.normpath(path.absolute())).parent] = table
    members: dict[Path | None, list[Instance]] = {}
    for instance in instances:
        folder = Path(instance.file).parent if instance.file else None
        members.setdefault(folder if folder in by_folder else None, []).append(instance)
    return [(by_folder.get(folder), own) for folder, own in members.items()]
