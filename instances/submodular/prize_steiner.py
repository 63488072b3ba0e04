"""Generated prize-collecting Steiner tree instances."""

import numpy as np

from stochnet.instances.catalogue import Size, generator
from stochnet.instances.random_graphs import road_network
from stochnet.problems.submodular.prize_steiner import PrizeCollectingSteiner


@generator(PrizeCollectingSteiner)
def generate(rng: np.random.Generator, size: Size) -> PrizeCollectingSteiner:
    """Random prizes in a road-like network, each worth a few edges at most; no root."""
    n_nodes, n_prizes = (30, 10) if size == "small" else (2000, 600)
    network, _ = road_network(rng, n_nodes)
    nodes = rng.choice(n_nodes, n_prizes, replace=False).tolist()
    prizes = rng.integers(20, 350, n_prizes).tolist()
    return PrizeCollectingSteiner(network, dict(zip(nodes, prizes, strict=True)))
