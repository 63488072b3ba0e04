"""Instances of the routing kinds: TSPLIB, OPLib, Tsiligirides and Chao files, and generators."""

from stochnet.instances.routing import generators, point_lists, recasts, tsplib

__all__ = ["generators", "point_lists", "recasts", "tsplib"]
