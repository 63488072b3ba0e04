"""Users' own methods and kinds, loaded from the files that ``--plugin`` or a suite names."""

import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from stochnet.core.errors import InputError


class Plugin(NamedTuple):
    """A file with its content, so that a worker on another machine can run it too."""

    path: str
    """As the user gave it."""
    resolved: str
    module: str
    source: bytes


_loaded: dict[str, Plugin] = {}


def load_plugins(paths: Iterable[str]) -> None:
    for path in paths:
        load_plugin(path)


def load_plugin(path: str) -> ModuleType:
    resolved = str(Path(path).resolve())
    if not Path(path).is_file():
        raise InputError(f"{path}: the plugin cannot be read: there is no such file")
    earlier, source = _loaded.get(resolved), Path(path).read_bytes()
    if earlier is not None and earlier.source == source:
        return sys.modules[earlier.module]
    name = earlier.module if earlier else f"stochnet_plugin_{len(_loaded)}"
    try:
        return run_plugin(Plugin(path, resolved, name, source))
    except Exception as error:
        fault = fault_in_plugin(error)
        _loaded[resolved] = _loaded[resolved]._replace(source=b"")  # a worker must not run it
        if isinstance(error, SyntaxError):
            fault = f"{path}: line {error.lineno}: SyntaxError: {error.msg}"
        raise InputError(fault or f"{path}: {error}") from error


def run_plugin(plugin: Plugin) -> ModuleType:
    _loaded[plugin.resolved] = plugin
    sys.modules[plugin.module] = module = ModuleType(plugin.module)
    module.__file__ = plugin.resolved
    if (folder := str(Path(plugin.resolved).parent)) not in sys.path:
        sys.path.append(folder)  # for the plugin's own neighbours
    exec(compile(plugin.source, plugin.resolved, "exec"), vars(module))
    return module


def fault_in_plugin(error: BaseException) -> str | None:
    """Describe `error` by its last line in a plugin, if it passed through one."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in _loaded]
    if not frames:
        return None
    path = _loaded[frames[-1].filename].path
    return f"{path}: line {frames[-1].lineno}: {type(error).__name__}: {error}"


def loaded_plugins() -> list[Plugin]:
    return list(_loaded.values())


def plugin_paths() -> list[str]:
    return list(_loaded)
