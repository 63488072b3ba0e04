"""Numbering a network so that neighbours are close in memory, which large searches need."""

from stochnet.core.graphs.locality import local_order
from stochnet.problems.network import Network


def renumbered(network: Network) -> Network:
    """Return the network in a new order. Labels stay, so a plan for one suits the other."""
    return network.reordered(*local_order(network.graph))
