"""Gathering problems, from facility files and generated."""

import numpy as np

from stochnet.core.errors import InputError
from stochnet.instances.catalogue import Size, generator, recast
from stochnet.instances.facility.location import random_sites
from stochnet.problems.facility.gathering import Gathering
from stochnet.problems.facility.location import FacilityLocation


@recast(FacilityLocation, Gathering)
def with_lower_bound(problem: FacilityLocation, *, lower_bound: float | None = None) -> Gathering:
    if lower_bound is None:
        raise InputError("gathering needs --lower-bound, the least demand at an open facility")
    return Gathering(problem, lower_bound)


@generator(Gathering)
def generate(rng: np.random.Generator, size: Size) -> Gathering:
    """Random points in the plane, with free facilities, of which at most a third can open."""
    n_facilities, n_clients = (10, 20) if size == "small" else (200, 1000)
    data = random_sites(rng, n_facilities, n_clients).to_json()
    data["facilities"] = [(label, 0.0) for label, _ in data["facilities"]]
    total = sum(demand for _, demand in data["clients"])
    return Gathering.from_json(data | {"lower_bound": np.ceil(3 * total / n_facilities)})
