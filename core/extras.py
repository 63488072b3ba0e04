"""Optional packages, imported when first needed."""

from types import ModuleType

from stochnet.core.errors import InputError
from stochnet.core.loading import load


def optional_import(module: str, *, package: str, needed_for: str) -> ModuleType:
    """Import `module`, or say which `package` to install."""
    try:
        return load(module)
    except ModuleNotFoundError as error:
        if error.name is None or not f"{module}.".startswith(f"{error.name}."):
            raise
        raise InputError(f"{needed_for} needs {package}; run: pip install {package}") from None
