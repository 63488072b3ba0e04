"""The example files that come with the package."""

from importlib import resources
from pathlib import Path

from stochnet.core.errors import InputError, unwritable
from stochnet.instances.text import PathLike, replacing


def copy_examples(folder: PathLike) -> list[Path]:
    """Copy them all, or none if that would replace a file with other content."""
    bundled = (resources.files("stochnet.instances") / "examples").iterdir()
    contents = {Path(folder, one.name): one.read_bytes() for one in bundled if one.is_file()}
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path}: another file has this name; choose an empty folder")
    except OSError as error:
        raise unwritable(error.filename, error) from None
    for path, content in contents.items():
        with replacing(path) as scratch:
            scratch.write_bytes(content)
    return sorted(contents)
