"""Algorithms for facility location with a submodular penalty."""

from stochnet.algorithms.facility.penalty import auto as auto
from stochnet.algorithms.facility.penalty import published as published
