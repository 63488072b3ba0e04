"""Tables of the open facilities, and of who is served from where."""

from typing import Any

import numpy as np

from stochnet.output.plan_tables import Table, named, texts
from stochnet.problems.facility.sites import Sites

_HEADERS = {"sources": ("resource", "facility"), "links": ("resource", "from", "to", "copies")}


def table(problem: Any, plan: Any, name: str, part: Any) -> Table | None:
    if isinstance(sites := getattr(problem, "sites", None), Sites) and name != "unserved":
        return _sites_table(sites, plan, name)
    if name in _HEADERS:
        return Table(name, named(part, *_HEADERS[name]))
    return Table(name, {"facility" if name == "open" else "client": texts(part)})


def _sites_table(sites: Sites, plan: Any, name: str) -> Table:
    is_open, server = sites.read_plan(plan.open, plan.assignment)
    served = np.flatnonzero(server >= 0)
    if name == "open":
        load = np.bincount(server[served], sites.demand[served], len(is_open))
        columns = {
            "facility": texts(sites.facilities[i] for i in np.flatnonzero(is_open)),
            "opening cost": sites.opening[is_open].tolist(),
            "demand served": load[is_open].tolist(),
        }
    else:
        columns = {
            "client": texts(sites.clients[j] for j in served),
            "facility": texts(sites.facilities[i] for i in server[served]),
            "demand": sites.demand[served].tolist(),
            "distance": sites.distance[server[served], served].tolist(),
        }
    return Table(name, columns)
