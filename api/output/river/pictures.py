"""The river today and with the plan, coloured by how well each habitat is reached."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Ints
from stochnet.output.pictures.ground import Ground, given_points, projected
from stochnet.output.pictures.layers import SHADES, Layer, Style, bought, sized
from stochnet.output.pictures.maps import Panel, draw_maps
from stochnet.output.pictures.view import LP_TITLE, View, drawer
from stochnet.output.river.tables import in_degrees
from stochnet.output.style import BLACK, GREY, RED
from stochnet.problems.river import BarrierRemoval

_HABITAT = Style("chance of reaching the habitat from the sea", SHADES, "o", 1.7)
_REPAIR = Style("repair", RED, "o", 1.7, hollow=True, named=True)
_MOUTH = Style("river mouth", BLACK, "s", 2.0, hollow=True)
_STREAM = Style("", GREY, size=0.35)
_MOST_MOUTHS = 30
_MOST_DARK_STREAMS = 300
_MOST_RINGS = 60  # more would hide the colours


@drawer(BarrierRemoval, variables=("repair",))
def river(view: View) -> Figure:
    problem = view.problem
    network, barriers = problem.river, np.arange(len(problem.river))
    weights = problem.weights if problem.weights.any() else np.ones(len(problem.weights))
    weights = weights / weights.sum()
    mouths = barriers[network.parent < 0]
    ground = _ground(view)
    marks = [Layer(_STREAM, ground.ends)] if len(barriers) <= _MOST_DARK_STREAMS else []
    marks += [Layer(_MOUTH, mouths)] if len(mouths) <= _MOST_MOUTHS else []

    def reached(choice: Ints) -> list[Layer]:
        chance = weights @ network.accessibility(choice)
        order = np.argsort(chance, kind="stable")  # the best reached come on top
        habitat = sized(_HABITAT, order, (weights @ network.habitat)[order])
        return [habitat._replace(shades=chance[order]), *marks]

    panels = [Panel("today", reached(network.as_it_is))]
    if view.lp is not None:
        amounts = np.zeros(len(barriers))
        for (barrier, _), value in view.lp["repair"].items():
            amounts[barrier] += value
        panels.append(Panel(LP_TITLE, [*marks, bought(_REPAIR, barriers, amounts)]))
    if view.plan is not None:
        choice = problem.choice(view.plan)
        repairs = Layer(_REPAIR, barriers[choice != network.as_it_is])
        if len(repairs.at) <= _MOST_RINGS:
            panels.append(Panel("with the plan", [*reached(choice), repairs]))
        else:
            dots = repairs._replace(style=Style("repair", RED, "o"))
            panels.append(Panel("with the plan", reached(choice)))
            panels.append(Panel(f"its {len(dots.at):,} repairs", [*marks, dots]))
    remark = "A dot is a barrier, and its area the habitat above it."
    if len(weights) > 1:
        remark += " Species are averaged by their weights."
    return draw_maps(ground, [panels], remark)


def _ground(view: View) -> Ground:
    network = view.problem.river
    above = np.flatnonzero(network.parent >= 0)
    ends = np.column_stack([above, network.parent[above]])
    places: list[Any] = [barrier.location for barrier in network.barriers]
    known = [place for place in places if place]
    if view.positions is not None or 2 * len(known) <= len(places):
        return Ground(network.ids, ends, None, given_points(view, network.ids))
    points = np.array([place or (np.nan, np.nan) for place in places], dtype=np.float64)
    missing = len(places) - len(known)
    remark = f"Left out for lack of coordinates: {missing:,}." if missing else ""
    return Ground(
        network.ids, ends, None, projected(points) if in_degrees(known) else points, remark
    )
