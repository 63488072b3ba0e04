"""Headers: how they are compared, and which ones nearly match a name that we use."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping

_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")
_IN_PERCENT = re.compile(r"%|(?<![a-z])(percent(age)?|per cent|pct)\W*$")
_LONGEST = 200
_ALIKE = 0.8


def header_key(header: str) -> str:
    """Return ``passability_after`` for ``Passability after``."""
    text = unicodedata.normalize("NFKC", header).casefold().strip()
    return re.sub(r"[\s_-]+", "_", re.sub(r"\s*:\s*", ":", text))


def bare(header: str) -> str:
    """Return a header's key without its unit in brackets, or a ``%`` or ``?`` at its end."""
    return header_key(_UNIT.sub("", header[:_LONGEST]).rstrip("%? _"))


def keys_of(row: Iterable[str]) -> set[str]:
    """Return every name that a row of headers answers to."""
    names = {spelling(cell) for cell in row if cell for spelling in (header_key, bare)}
    return names | {name.partition(":")[0] for name in names}


def is_in_percent(header: str) -> bool:
    return _IN_PERCENT.search(header[:_LONGEST].casefold()) is not None


def is_unnamed(header: str) -> bool:
    """pandas makes up ``Unnamed: 4`` for a blank header."""
    return not header or re.fullmatch(r"Unnamed: \d+", header) is not None


def is_for_remarks(header: str) -> bool:
    return re.fullmatch(r"(note|comment|remark|description)s?", bare(header)) is not None


def near_miss(header: str, names: Mapping[str, str]) -> str | None:
    """Return the name that a header may mean: by a pattern of its words, or as a misspelling.

    `names` gives each name's pattern, which may be blank. The first that fits counts.
    """
    key = bare(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:_LONGEST]))
    words = " ".join(re.findall(r"[^\W\d_]+", key))
    for name, pattern in names.items():
        if pattern and re.search(pattern, words):
            return name
    same_start = [name for name in names if name[0] == key[:1]]  # "fraction" is no "action"
    swapped = [name for name in same_start if sorted(name) == sorted(key)]
    return next(iter(swapped or difflib.get_close_matches(key, same_start, 1, _ALIKE)), None)
