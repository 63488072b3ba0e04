"""OR-Library and UflLib files, and generated instances, of facility location."""

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.instances.catalogue import Size, Source, generator, reader
from stochnet.instances.notes import warn
from stochnet.instances.words import MOST_NODES, Line, is_number
from stochnet.problems.checks import LARGEST_NUMBER
from stochnet.problems.facility.capacities import IgnoredCapacities
from stochnet.problems.facility.location import FacilityLocation
from stochnet.problems.facility.sites import Sites


class _Body:
    """The words below a file's header, whose line breaks mean nothing."""

    def __init__(self, body: list[Line], needed: int, header: Line) -> None:
        self._body, self._mark = body, header.file.mark
        self.words = [word for line in body for word in line.words]
        sizes = f"{header.words[0]} facilities and {header.words[1]} clients"
        if len(self.words) < needed:
            raise (body or [header])[-1].error(
                f"the file ends after {len(self.words)} of the {needed} numbers that {sizes} need"
            )
        if len(self.words) > needed:
            raise self.place(needed)[0].error(f"there are more numbers than {sizes} need")
        header.file.warn_if_unfinished()

    def place(self, position: int) -> tuple[Line, int]:
        for line in self._body:
            if position < len(line.words):
                break
            position -= len(line.words)
        return line, position

    def numbers(self) -> Floats:
        """Return all the words as non-negative numbers."""
        try:
            numbers = np.array(self.words, dtype=np.float64)
            is_plain = self._mark != "," and "_" not in "".join(self.words)
            if is_plain and np.all((numbers >= 0) & (numbers <= LARGEST_NUMBER)):
                return numbers
        except ValueError:
            pass
        places = [(line, k) for line in self._body for k in range(len(line.words))]
        return np.array([line.real(k, "a cost or demand") for line, k in places])


def _sizes(header: Line) -> tuple[int, int]:
    return (
        header.integer(0, "the number of facilities", 1, MOST_NODES),
        header.integer(1, "the number of clients", 0, MOST_NODES),
    )


def _is_orlib(source: Source) -> bool:
    """Two counts, then lines of two words. Set cover files share only the first line."""
    head = source.head.opening(3)
    if len(head) < 2 or len(head[0]) != 2 or not all(map(is_number, head[0])):
        return False
    return all(len(words) == 2 for words in head[1 : 2 if head[0][0] == "1" else 3])


@reader("orlib-facility", _is_orlib, unmarked=True)
def read_orlib(source: Source, *, assume_metric: bool = False) -> FacilityLocation:
    """``capacity opening-cost`` per facility, then per client its demand and its costs.

    Capacities are dropped with a note. A cost is for the whole demand, so it is divided by that.
    """
    if not (content := list(source.words.below_titles())):
        raise source.words.ends_early("the line 'facilities clients'")
    header, *body = content
    header.expect("facilities clients")
    m, n = _sizes(header)
    unstated = [i for i, line in enumerate(body[:m]) if line.key == "capacity"]
    for i in unstated:
        body[i].words[0] = "0"
    words = _Body(body, 2 * m + n * (m + 1), header)
    numbers = words.numbers()
    rows = numbers[2 * m :].reshape(n, m + 1)
    demand, cost = rows[:, 0], rows[:, 1:].T
    demand = np.where((demand == 0) & cost.any(axis=0), 1.0, demand)  # its costs count all the same
    for j in np.flatnonzero(cost.max(axis=0) > demand * LARGEST_NUMBER)[:1].tolist():
        line, _ = words.place(2 * m + j * (m + 1))
        raise line.error(f"the demand of client {j + 1} is too small to divide its costs by")
    distance = cost / np.where(demand > 0, demand, 1.0)
    problem = _numbered(numbers[1 : 2 * m : 2], distance, demand, assume_metric)
    capacity = numbers[: 2 * m : 2].copy()
    if capacity.any():  # uncapacitated files fill the column with zeros
        capacity[unstated] = np.inf
        _drop(IgnoredCapacities(capacity, rows[:, 0].copy()), problem.sites)
    return problem


def _drop(capacities: IgnoredCapacities, sites: Sites) -> None:
    if capacities.can_bind:
        sites.ignored_capacities = capacities
        warn(
            "the file's capacities are dropped: the problem is solved as uncapacitated, "
            "so a facility may serve any demand"
        )


def _is_ufllib(source: Source) -> bool:
    head = list(source.head)
    named = [k for k, line in enumerate(head) if line.key.startswith("file:")]
    return any(
        all(map(is_number, words)) and len(words) == 3
        for k in named
        for _, words, _ in head[k + 1 : k + 2]
    )


@reader("ufllib", _is_ufllib)
def read_ufllib(source: Source, *, assume_metric: bool = False) -> FacilityLocation:
    """``FILE: name``, ``facilities clients 0``, then rows ``number opening-cost costs…``."""
    if not (content := list(source.words.below_titles())):
        raise source.words.ends_early("the line 'facilities clients 0'")
    header, *body = content
    header.expect("facilities clients 0")
    m, n = _sizes(header)
    if header.real(2, "the third number"):
        raise header.error(f"the third number must be 0, not {header.words[2]}")
    words = _Body(body, m * (n + 2), header)
    rows = words.numbers().reshape(m, n + 2)
    for i in np.flatnonzero(rows[:, 0] != np.arange(1, m + 1))[:1].tolist():
        line, k = words.place(i * (n + 2))
        raise line.error(f"expected the row of facility {i + 1}, found {line.words[k]!r}")
    return _numbered(rows[:, 1], rows[:, 2:], np.ones(n), assume_metric)


def _numbered(
    opening: Floats, distance: Floats, demand: Floats, assume_metric: bool
) -> FacilityLocation:
    facilities, clients = (dict(enumerate(x.tolist(), 1)) for x in (opening, demand))
    return FacilityLocation(facilities, distance, clients, assume_metric=assume_metric)


def random_sites(rng: np.random.Generator, n_facilities: int, n_clients: int) -> Sites:
    """Points in a square of side 1000, with costs at which about √facilities of them open."""
    demand = rng.integers(1, 10, n_clients)
    typical = 150 * max(demand.sum(), 1) / max(n_facilities, 1) ** 0.75
    opening = np.ceil(typical * rng.uniform(0.7, 1.3, n_facilities))
    here, there = (rng.integers(0, 1001, (count, 2)) for count in (n_facilities, n_clients))
    return Sites.from_points(opening, here, there, demand)


@generator(FacilityLocation)
def generate(rng: np.random.Generator, size: Size) -> FacilityLocation:
    """Random points in the plane."""
    return FacilityLocation(random_sites(rng, *((15, 40) if size == "small" else (500, 2000))))
