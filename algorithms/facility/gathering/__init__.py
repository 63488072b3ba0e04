"""Algorithms for gathering."""

from stochnet.algorithms.facility.gathering import auto as auto
from stochnet.algorithms.facility.gathering import published as published
