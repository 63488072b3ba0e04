"""The published algorithms for facility location. Importing them registers their methods."""

from stochnet.algorithms.facility.location.published import methods as methods
