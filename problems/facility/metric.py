"""Whether a facilities × clients table obeys the triangle inequality."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stochnet.core.arrays import Floats, frozen
from stochnet.core.stopping import checkpoint

MOST_STRETCH = 1.05
"""Beyond this ratio of a distance to its shortest detour, rounding is no excuse."""

_MOST_STEPS = 3e8
_SPOT_CHECKS = 4
_MOST_LAST_DIGITS = 5
_SIX_DIGITS = 2e-5


class Metric(NamedTuple):
    """An algorithm that is given `distance` keeps its factor, times `stretch`, on the true table.

    `stretch` is 1 for a metric, a little more if `distance` holds the shortest detours of a rounded
    one, and None if no factor holds. `note` explains anything but 1.
    """

    distance: Floats
    stretch: float | None = 1.0
    note: str | None = None


def examine(
    distance: Floats, facilities: Sequence[Hashable], clients: Sequence[Hashable]
) -> Metric:
    """Compare each distance with the detours facility → client → facility → … → client.

    A spot check in quadratic time refutes most tables. A proof takes cubic time, as all shortest
    paths do, and is not attempted for a large table.
    """
    if min(distance.shape) < 2:
        return Metric(distance)
    flipped = distance.shape[0] > distance.shape[1]
    table = np.ascontiguousarray(distance.T) if flipped else distance
    shortest = _spot_detours(table)
    if _stretches(table, shortest).max() <= MOST_STRETCH:
        if len(table) * table.size > _MOST_STEPS:
            note = (
                "the distances are too many to prove them metric, so no factor is claimed; "
                "give coordinates or a graph, or vouch for them with assume_metric"
            )
            return Metric(distance, None, note)
        shortest = _shortest_detours(table)
    shortest = np.ascontiguousarray(shortest.T) if flipped else shortest
    stretches = _stretches(distance, shortest)
    i, j = divmod(int(stretches.argmax()), len(clients))
    stretch = float(stretches[i, j])
    if stretch <= 1 + 1e-12:
        return Metric(distance)
    if stretch <= 1 + _SIX_DIGITS or (stretch <= MOST_STRETCH and _is_rounded(distance, shortest)):
        note = (
            f"the distances are metric only up to a factor {stretch:.6g}: the algorithm ran on "
            "the shortest detours, and the guarantee includes that factor"
        )
        return Metric(frozen(shortest), stretch, note)
    direct = f"is {distance[i, j]:.6g} from" if np.isfinite(distance[i, j]) else "may not serve"
    note = (
        f"the distances are not metric, so no factor is claimed: facility {facilities[i]!r} "
        f"{direct} client {clients[j]!r}, but a detour is {shortest[i, j]:.6g} long"
    )
    return Metric(distance, None, note)


def _is_rounded(table: Floats, shortest: Floats) -> bool:
    """Whether no detour saves more than a few units of the last digit that the table uses."""
    finite = np.isfinite(table)
    saving = (table[finite] - shortest[finite]).max()
    units = table[finite] / 10 ** np.ceil(np.log10(saving / _MOST_LAST_DIGITS) - 1e-9)
    return bool(np.abs(units - np.round(units)).max() < 1e-6)


def _stretches(table: Floats, shortest: Floats) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(table, shortest, out=np.ones(table.shape), where=shortest < table)


def _spot_detours(table: Floats) -> Floats:
    """Return the shortest of the detours through a few of the rows."""
    shortest = table.copy()
    for row in _timed(table[:: -(-len(table) // _SPOT_CHECKS)]):
        np.minimum(shortest, (table + row).min(axis=1)[:, None] + row, out=shortest)
    return shortest


def _shortest_detours(table: Floats) -> Floats:
    between = np.array([(table + row).min(axis=1) for row in _timed(table)])
    np.fill_diagonal(between, 0.0)
    for k, row in enumerate(_timed(between)):
        np.minimum(between, between[:, k, None] + row, out=between)
    return np.array([(table + row[:, None]).min(axis=0) for row in _timed(between)])


def _timed(rows: Floats) -> Iterator[Floats]:
    for row in rows:
        checkpoint()
        yield row
