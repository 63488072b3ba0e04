"""Random ingredients that several generators share."""

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.problems.network import Network
from stochnet.problems.positions import Positions, placed


def road_network(rng: np.random.Generator, n_nodes: int) -> tuple[Network, Floats]:
    """Return a planar network on random points, and the points.

    Edges are those of the Delaunay triangulation; each costs its length times a random detour.
    """
    from scipy.spatial import Delaunay

    points = rng.random((n_nodes, 2))
    corners = np.sort(Delaunay(points).simplices, axis=1)
    ends = np.unique(np.vstack([corners[:, [0, 1]], corners[:, [0, 2]], corners[:, 1:]]), axis=0)
    lengths = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1)
    costs = np.ceil(100 * np.sqrt(n_nodes) * lengths * rng.uniform(1.0, 1.4, len(ends)))
    edges = [(u, v, cost) for (u, v), cost in zip(ends.tolist(), costs.tolist(), strict=True)]
    positions: Positions = {v: (x, y) for v, (x, y) in enumerate(points.round(5).tolist())}
    return placed(Network(range(n_nodes), edges), positions), points


def random_probabilities(rng: np.random.Generator, count: int) -> list[float]:
    """Return positive probabilities, in whole hundredths where the count allows."""
    units = 10 ** int(np.ceil(np.log10(10 * count)))
    return (
        (1 + rng.multinomial(units - count, rng.dirichlet(np.full(count, 4.0)))) / units
    ).tolist()
