"""Algorithms for facility location."""

from stochnet.algorithms.facility.location import auto as auto
from stochnet.algorithms.facility.location import published as published
