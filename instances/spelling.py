"""Numbers as people write them: ``0,5``, ``1 200``, ``$1,200.50``, ``33%``."""

import re
from collections.abc import Iterable
from decimal import Decimal

from stochnet.core.errors import unknown_name

AMBIGUOUS = "the mark could separate decimals or thousands; give --decimal point or --decimal comma"

_MARKS = {"point": ".", "comma": ","}
_CURRENCY = r"(?:(?:US|CA|AU|NZ|[CAR])?\$|[€£¥]|USD|CAD|AUD|NZD|EUR|GBP|CHF|SEK|NOK|DKK|kr\.?)"
_DRESSED = re.compile(rf"([-+]?) ?{_CURRENCY}? ?(.*?) ?(?:{_CURRENCY}|(%))?")
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(?:\d*|[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_LOOKALIKES = str.maketrans("’−", "'-")
_LONGEST = 400


def named_mark(name: str | None) -> str | None:
    """Return the character that ``--decimal`` names."""
    if name is not None and str(name) not in _MARKS:
        raise unknown_name("decimal mark", name, _MARKS)
    return None if name is None else _MARKS[name]


def readings(text: str) -> dict[str, float]:
    """Return the text's value under each decimal mark that makes it a number."""
    plain = " ".join(text.translate(_LOOKALIKES).split())
    if len(text) >= _LONGEST or (match := _DRESSED.fullmatch(plain)) is None:
        return {}
    body, found = match[1] + match[2], {}
    for mark, spelling in _SPELLINGS.items():
        if spelled := spelling.fullmatch(body):
            digits = body.replace(spelled[1] or " ", "").replace(mark, ".")
            found[mark] = float(Decimal(digits).scaleb(-2) if match[3] else digits)
    if "," in body and "." in found and text.startswith(("$", "£")):
        return {".": found["."]}
    return found


def mark_shown(texts: Iterable[str]) -> str | None:
    """Return the decimal mark of most of the numbers that can have only one."""
    votes = {".": 0, ",": 0}
    for text in texts:
        if ("." in text or "," in text) and len(found := readings(text)) == 1:
            votes[next(iter(found))] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def value_of(text: str, mark: str | None, whose: str) -> float:
    """Return the number, or raise a ValueError that says what to mend."""
    if not (found := readings(text)):
        raise ValueError("this is not a number; write one, without units or remarks")
    if mark is None:
        if len(set(found.values())) > 1:
            raise ValueError(AMBIGUOUS)
        return next(iter(found.values()))
    if mark not in found:
        name = "point" if mark == "." else "comma"
        raise ValueError(f"the {whose}'s decimal mark is a {name}; write every number that way")
    return found[mark]
