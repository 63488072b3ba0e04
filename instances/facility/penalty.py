"""Facility location problems with penalties, from facility files and generated."""

from typing import Any

import numpy as np

from stochnet.core.errors import InputError, located
from stochnet.instances import json_files
from stochnet.instances.catalogue import Size, Source, generator, recast
from stochnet.instances.facility.location import random_sites
from stochnet.instances.text import PathLike
from stochnet.problems.facility.location import FacilityLocation
from stochnet.problems.facility.penalty import PenaltyFacilityLocation
from stochnet.problems.submodular.set_functions import Coverage


@recast(FacilityLocation, PenaltyFacilityLocation)
def with_penalty(
    problem: FacilityLocation, *, penalty: Any = None, penalty_file: PathLike | None = None
) -> PenaltyFacilityLocation:
    if (penalty is None) == (penalty_file is None):
        raise InputError(
            "penalty-facility-location needs one of --penalty, an amount per unserved client, "
            "and --penalty-file, a set function in JSON"
        )
    if penalty_file is None:
        return PenaltyFacilityLocation(problem, penalty)
    with located(penalty_file):
        return PenaltyFacilityLocation(problem, json_files.load(Source(penalty_file)))


def random_coverage(
    rng: np.random.Generator, n_facilities: int, n_clients: int
) -> PenaltyFacilityLocation:
    """Random points in the plane. A contract is lost if any of its few neighbours is unserved."""
    sites = random_sites(rng, n_facilities, n_clients)
    typical = 500 / n_facilities**0.25  # about what a unit of demand costs to serve
    covers: dict[int, list[int]] = {j: [] for j in range(n_clients)}
    worth = {}
    for j in range(n_clients):
        by_likeness = np.argsort(np.abs(sites.distance.T - sites.distance[:, j]).max(axis=1))
        for client in {j, *rng.choice(by_likeness[:8], rng.integers(3)).tolist()}:
            covers[client].append(j)
        worth[j] = float(np.ceil(typical * sites.demand[j] * rng.uniform(0.2, 1.8)))
    return PenaltyFacilityLocation(sites, Coverage(covers, worth))


@generator(PenaltyFacilityLocation)
def generate(rng: np.random.Generator, size: Size) -> PenaltyFacilityLocation:
    """Random points in the plane, with a coverage penalty."""
    return random_coverage(rng, *((15, 40) if size == "small" else (50, 200)))
