"""What is learnt while a problem is read: what had to be assumed, and which files were opened."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Reading:
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


_current: ContextVar[Reading] = ContextVar("reading")


@contextmanager
def recorded() -> Iterator[Reading]:
    token = _current.set(reading := Reading())
    try:
        yield reading
    finally:
        _current.reset(token)


def opened(path: Path) -> None:
    _current.get(Reading()).files.append(path)


def warn(message: str) -> None:
    """Tell the user at once, and again in the notes of each result."""
    if message not in (notes := _current.get(Reading()).notes):
        notes.append(message)
        logging.getLogger("stochnet").warning("stochnet: warning: %s", message)
