"""Places in the plane for nodes that have no coordinates. The same input gives the same places.

Distances to a few pivots give a first drawing (Brandes and Pich's pivot MDS), which stress
majorisation then improves, again on the pivots and the edges alone. So the time is near linear.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array, csgraph, csr_array

from stochnet.core.arrays import Floats, Ints

Terms = list[np.ndarray]
"""Four arrays: a node, another, the distance wanted between them, and how much that matters."""

_PAIRS = 300_000  # nodes × pivots
_FEWEST_PIVOTS, _MOST_PIVOTS = 12, 300
_ROUNDS = 80
_SPREAD = 4.0  # lengths stay within this factor of their median: one huge cost would hide the rest
_ON_A_CIRCLE = 3  # nodes in a component that is not worth a search


def graph_layout(n_nodes: int, ends: Ints, lengths: Floats | None = None) -> Floats:
    """Lay out each connected component, and pack them in rows, the largest first."""
    lengths = np.ones(len(ends)) if lengths is None or not lengths.any() else lengths
    if len(ends):
        lengths = np.clip(lengths / np.median(lengths[lengths > 0]), 1 / _SPREAD, _SPREAD)
    pairs, first = np.unique(np.sort(ends, axis=1), axis=0, return_index=True)
    proper = pairs[:, 0] != pairs[:, 1]
    tails, heads = pairs[proper].T.astype(np.int32)
    graph = coo_array((lengths[first][proper], (tails, heads)), shape=(n_nodes, n_nodes)).tocsr()
    graph = graph + graph.T
    component = csgraph.connected_components(graph, directed=False)[1]
    order = np.argsort(component, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(component[order])) + 1)
    parts = sorted((part for part in parts if len(part)), key=len, reverse=True)
    drawings = [
        _circle(len(part))
        if len(part) <= _ON_A_CIRCLE
        else _connected(graph[part][:, part], max(5, _ROUNDS * 50 // max(50, len(parts))))
        for part in parts
    ]
    points = np.zeros((n_nodes, 2))
    for part, drawing in zip(parts, _packed(drawings), strict=True):
        points[part] = drawing
    return points


def table_layout(distance: Floats) -> Floats:
    """Lay out the nodes of a square table, which may be asymmetric or have infinite entries."""
    if len(distance) <= 1:
        return np.zeros((len(distance), 2))
    table = _finite(np.minimum(distance, distance.T))
    pivots, rows = _pivots(len(table), lambda v: table[v])
    return _levelled(_majorised(_scaling(rows, pivots), _pivot_terms(rows, pivots), _ROUNDS))


def two_sided_layout(distance: Floats) -> tuple[Floats, float]:
    """Lay out a table's rows, then its columns. Also return the distances' relative error."""
    table, (n_rows, n_columns) = _finite(distance), distance.shape
    step = max(1, table.size // _PAIRS)

    def from_node(v: int) -> Floats:
        """Within one side, the triangle inequality bounds the distance from below."""
        if v < n_rows:
            return np.concatenate([np.abs(table - table[v]).max(axis=1), table[v]])
        column = table[:, v - n_rows]
        return np.concatenate([column, np.abs(table - column[:, None]).max(axis=0)])

    pivots, rows = _pivots(n_rows + n_columns, from_node, most=40)
    chosen = np.random.default_rng(0).permutation(table.size)[::step]
    tails, heads = np.divmod(chosen, n_columns)
    wanted, heads = table[tails, heads], heads + n_rows
    both = np.r_[tails, heads], np.r_[heads, tails], np.r_[wanted, wanted]
    points = _majorised(_scaling(rows, pivots), [*both, np.ones(2 * len(chosen))], _ROUNDS)
    error = np.linalg.norm(points[tails] - points[heads], axis=1) - wanted
    return _levelled(points), float(np.linalg.norm(error) / (np.linalg.norm(wanted) or 1.0))


def is_tangled(points: Floats, ends: Ints) -> bool:
    """Whether the typical edge is so long that it runs past many nodes."""
    if len(ends) < 60:
        return False
    typical = np.median(np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1))
    extent = np.linalg.norm(points[np.unique(ends)].std(axis=0))
    return bool(typical * np.sqrt(len(ends)) > 6.5 * extent)


def _connected(graph: csr_array, rounds: int) -> Floats:
    edges = coo_array(graph)
    pivots, rows = _pivots(edges.shape[0], lambda v: csgraph.dijkstra(graph, indices=v))
    terms = _pivot_terms(rows, pivots)
    if len(pivots) < edges.shape[0]:
        near = edges.row, edges.col, edges.data, edges.data**-2.0
        terms = [np.concatenate(pair) for pair in zip(terms, near, strict=True)]
    return _levelled(_majorised(_scaling(rows, pivots), terms, rounds))


def _pivots(
    n_nodes: int, from_node: Callable[[int], Floats], most: int = _MOST_PIVOTS
) -> tuple[Ints, Floats]:
    """Choose nodes that lie far apart, and return them with their distances to all."""
    count = min(n_nodes, most, max(_FEWEST_PIVOTS, _PAIRS // n_nodes))
    pivots, rows, nearest = [], [], np.full(n_nodes, np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        rows.append(from_node(pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
        nearest[pivots[-1]] = -1.0
    return np.array(pivots), np.array(rows)


def _pivot_terms(rows: Floats, pivots: Ints) -> Terms:
    """A pivot stands for the nodes nearest to it, and weighs as much as the nearer half of them."""
    count, n_nodes = rows.shape
    region = rows.argmin(axis=0)
    crowd = [np.searchsorted(np.sort(rows[p, region == p]), rows[p] / 2) for p in range(count)]
    weights = np.maximum(crowd, 1) / np.maximum(rows, 1e-3 * (rows.max() or 1.0)) ** 2
    nodes, anchors = np.tile(np.arange(n_nodes), count), np.repeat(pivots, n_nodes)
    return [x[nodes != anchors] for x in (nodes, anchors, rows.ravel(), weights.ravel())]


def _scaling(rows: Floats, pivots: Ints) -> Floats:
    squares = rows**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    sizes, directions = np.linalg.eigh(centred @ centred.T)
    points = centred.T @ directions[:, :-3:-1] / np.maximum(sizes[:-3:-1], 1e-12) ** 0.25
    drawn = np.linalg.norm(points - points[pivots[0]], axis=1).sum()
    points *= rows[0].sum() / (drawn or 1.0)
    # Nodes with the same distances would never part.
    return points + np.random.default_rng(0).normal(0, 1e-3 * (rows.max() or 1.0), points.shape)


def _majorised(points: Floats, terms: Terms, rounds: int) -> Floats:
    """Move each node, again and again, to the mean of where its terms would have it."""
    nodes, anchors, wanted, weights = terms
    at, count = points[:, 0] + 1j * points[:, 1], len(points)
    means = coo_array((weights, (nodes, np.arange(len(nodes)))), shape=(count, len(nodes))).tocsr()
    total = means.sum(axis=1)
    for _ in range(rounds):
        fixed = at[anchors]
        apart = at[nodes] - fixed
        goal = means @ (fixed + apart * (wanted / np.maximum(np.abs(apart), 1e-12)))
        at += 0.8 * (goal - total * at) / np.maximum(total, 1e-300)  # a whole step may oscillate
    return np.column_stack([at.real, at.imag])


def _finite(distance: Floats) -> Floats:
    """Scale to at most 1, with forbidden pairs a little further than all others."""
    longest = distance[np.isfinite(distance)].max(initial=0.0) or 1.0
    return np.minimum(distance / longest, 1.2) / 1.2


def _levelled(points: Floats) -> Floats:
    """Turn a drawing so that it is wider than high."""
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]


def _circle(count: int) -> Floats:
    angles = 2 * np.pi * np.arange(count) / count
    return 0.5 * np.column_stack([np.cos(angles), np.sin(angles)])


def _packed(drawings: list[Floats]) -> list[Floats]:
    sizes = np.array([np.ptp(drawing, axis=0) + 1.0 for drawing in drawings]).reshape(-1, 2)
    width = max(sizes[:, 0].max(initial=0.0), np.sqrt(1.4 * sizes.prod(axis=1).sum()))
    packed, x, top, height = [], 0.0, 0.0, 0.0
    for drawing, (wide, high) in zip(drawings, sizes.tolist(), strict=True):
        if x + wide > width:
            x, top, height = 0.0, top - height, 0.0
        packed.append(drawing - drawing.min(axis=0) + (x, top - high))
        x, height = x + wide, max(height, high)
    return packed
