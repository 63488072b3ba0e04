"""A planner's own network: an edge list or GraphML, with tables of scenarios, clients and nodes."""

from stochnet.instances.network_files import formats

__all__ = ["formats"]
