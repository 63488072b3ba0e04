"""The nodes and edges under a map, and where they lie."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from stochnet.core.arrays import Floats, Ints
from stochnet.output.pictures.layout import graph_layout, is_tangled
from stochnet.output.pictures.view import View
from stochnet.problems.positions import checked_positions, positions_of

NO_EDGES: Ints = np.zeros((0, 2), dtype=np.int64)
FROM_DISTANCES = "The input has no coordinates: places are fitted to the distances."


@dataclass(frozen=True)
class Ground:
    labels: Sequence[Hashable]
    ends: Ints = field(default_factory=lambda: NO_EDGES)
    lengths: Floats | None = None
    points: Floats | None = None
    """None until it is laid out. A node at NaN is not drawn."""
    remark: str = ""

    @classmethod
    def of(cls, view: View) -> Self:
        """Return the ground of a problem that has a `Network`."""
        network = view.problem.network
        labels = network.nodes.labels
        return cls(labels, network.ends, network.cost, given_points(view, labels))

    def laid_out(self, used: Ints, marked: Ints) -> Self:
        """Find points. If the whole graph is a tangle, keep what the plan uses and marks."""
        if self.points is not None:
            return self
        count = len(self.labels)
        points = graph_layout(count, self.ends, self.lengths)
        if not len(used) or not is_tangled(points, self.ends):
            return replace(self, points=points, remark="The layout is computed from the graph.")
        kept = np.union1d(used, marked)
        part = graph_layout(len(kept), np.searchsorted(kept, used))
        points = np.full((count, 2), np.nan)
        points[kept] = part
        remark = "The layout is computed from the edges in use; the others are left out."
        return replace(self, ends=NO_EDGES, points=points, remark=remark)


def given_points(view: View, labels: Sequence[Hashable]) -> Floats | None:
    """Return the caller's positions, or else the input's, if those tell the nodes apart."""
    if view.positions is not None:
        positions = checked_positions(view.positions, labels)
    else:
        positions = positions_of(view.problem)
        if any(label not in positions for label in labels) or len(set(positions.values())) < 2:
            return None
    return np.array([positions[label] for label in labels]).reshape(-1, 2)


def flattened(points: Any) -> Floats:
    """Return the first two coordinates of points in any dimension."""
    array = np.asarray(points, dtype=np.float64)
    return np.pad(array, ((0, 0), (0, max(0, 2 - array.shape[1]))))[:, :2]


def projected(degrees: Floats) -> Floats:
    """Map (longitude, latitude), cut at the widest gap and true to shape at the mean latitude."""
    east, north = degrees[:, 0] % 360, degrees[:, 1]
    known = np.sort(east[np.isfinite(east)])
    west = known[np.diff(known, prepend=known[-1] - 360).argmax()]
    return np.column_stack([(east - west) % 360 * np.cos(np.radians(np.nanmean(north))), north])
