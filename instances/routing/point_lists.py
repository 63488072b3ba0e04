"""The files of Tsiligirides and of Chao: a header, then ``x y score`` for each node.

Nodes are numbered from 1 in the order of their lines, and distances are not rounded.
"""

import re
from itertools import dropwhile, pairwise

from stochnet.instances.catalogue import Source, reader
from stochnet.instances.words import Line, is_number
from stochnet.problems.routing import Orienteering
from stochnet.problems.routing.routes import MOST_VEHICLES


def _is_tsiligirides(source: Source) -> bool:
    head = source.head.opening(4)
    return (
        len(head) > 2
        and [len(words) for words in head] == [2, 3, 3, 3][: len(head)]
        and re.fullmatch(r"[1-9]([.,]0*)?", head[0][1]) is not None
        and all(is_number(word) for words in head for word in words)
        and not _is_set_cover(source)
    )


def _is_set_cover(source: Source) -> bool:
    """A set cover file with three columns can begin alike, but then counts its rows' entries."""
    words = [word for line in source.words.below_titles() for word in line.words]
    if words[1] != "3" or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        return False
    position, rows = 5, 0
    while position < len(words):
        position, rows = position + 1 + int(words[position]), rows + 1
    return position == len(words) and rows == int(words[0])


@reader("tsiligirides", _is_tsiligirides, unmarked=True)
def read_tsiligirides(source: Source) -> Orienteering:
    """The header is the limit and the number of routes. They lead from node 1 to node 2."""
    if len(found := list(source.words.below_titles())) < 3:
        raise source.words.ends_early("its start and end nodes")
    header, *body = found
    header.expect("limit routes")
    vehicles = header.integer(1, "the number of routes", 1, MOST_VEHICLES)
    return _problem(body, header.real(0, "the limit"), vehicles, end=2)


def _is_chao(source: Source) -> bool:
    return any(
        (a.key, b.key) == ("n", "m") and a.is_data and len(a.words) == 2
        for a, b in pairwise(source.head)
    )


@reader("chao", _is_chao)
def read_chao(source: Source) -> Orienteering:
    """The header is ``n``, ``m`` and ``tmax``. The routes lead from the first node to the last."""
    found = list(dropwhile(lambda line: line.key != "n" or not line.is_data, source.words))
    if len(found) < 3:
        raise source.words.ends_early("its lines 'n', 'm' and 'tmax'")
    for line, key in zip(found, ("n", "m", "tmax"), strict=False):
        line.expect(f"{key} number")
        if line.key != key:
            raise line.error(f"expected {key!r}, found {line.words[0]!r}")
    count, body = found[0].integer(1, "the number of nodes", 2, 10**9), found[3:]
    if len(body) != count:
        raise found[0].error(f"{count} nodes are announced, but {len(body)} follow")
    vehicles = found[1].integer(1, "the number of vehicles", 1, MOST_VEHICLES)
    source.words.warn_if_unfinished()
    return _problem(body, found[2].real(1, "the limit"), vehicles, end=count)


def _problem(body: list[Line], limit: float, vehicles: int, end: int) -> Orienteering:
    points, scores = {}, []
    for node, line in enumerate(body, 1):
        line.expect("x y score")
        points[node] = [line.real(axis, "a coordinate", signed=True) for axis in (0, 1)]
        scores.append(line.real(2, "the score"))
    return Orienteering.from_points(points, scores, limit, start=1, end=end, vehicles=vehicles)
