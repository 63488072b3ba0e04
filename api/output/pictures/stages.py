"""What is bought now against what is bought later, with a panel for each scenario."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Floats, Ints
from stochnet.output.pictures.ground import Ground, given_points
from stochnet.output.pictures.layers import Layer, Style, bought, sized
from stochnet.output.pictures.maps import (
    LATER,
    NOW,
    TERMINAL,
    Panel,
    beside,
    draw_maps,
    first_stage_title,
)
from stochnet.output.pictures.networks import root_of
from stochnet.output.pictures.view import View, dense, drawer, percent
from stochnet.output.style import BLACK, GREEN, GREY, ORANGE, PINK, RED, SKY
from stochnet.problems.preplanning.flow import PreplanFlow
from stochnet.problems.preplanning.vertex_cover import PreplanVertexCover
from stochnet.problems.steiner.multistage import MultistageSteiner
from stochnet.problems.steiner.multistage.outcomes import walk
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.stochastic import StochasticSteiner

_TWO_STAGES: dict[str, Any] = {
    "variables": ("first_stage", "recourse"),
    "options": ("positions", "scenarios"),
}
_STAGE_LOOKS = (
    (RED, LATER.dashes),
    (GREEN, (0, (0.8, 0.7))),
    (PINK, (0, (3, 0.7, 0.8, 0.7))),
    (ORANGE, (0, (4, 1))),
    (SKY, (0, (1.4, 1.4))),
)
_DRAWN_COURSES = 5


def _two_stages(
    view: View,
    ground: Ground,
    items: Ints,
    amounts: Callable[[Any], Any],
    needs: Callable[[int | None], list[Layer]],
    styles: tuple[Style, Style] = (NOW, LATER),
    written: str = "fractions",
) -> Figure:
    """`amounts` turns a part of the plan into one per item; `needs(None)` is the first stage's."""
    chances = view.problem.probabilities
    shown = view.chosen(chances)

    def panels(now: Any = None, later: Any = None) -> list[Panel]:
        first: list[Layer] = []
        second: dict[int, list[Layer]] = {k: [] for k in shown}
        if now is not None:
            full = max(np.max(x, initial=0.0) for x in (now, *later)) if written == "all" else 1.0
            first = [bought(styles[0], items, now, written)._replace(full=full)]
            for k, more in zip(shown, later, strict=True):
                added = bought(styles[1], items, more, written)._replace(full=full)
                second[k] = [first[0]._replace(written=""), added]
        return [Panel(first_stage_title(now), needs(None) + first)] + [
            Panel(f"scenario {k + 1} ({percent(chances[k])})", needs(k) + second[k]) for k in shown
        ]

    def of_plan() -> list[Any]:
        return [amounts(view.plan.first_stage), [amounts(view.plan.recourse[k]) for k in shown]]

    def of_lp(lp: Any) -> list[Any]:
        later = dense(lp["recourse"], len(chances), len(items))
        return [dense(lp["first_stage"], len(items)), later[shown]]

    remark = view.selection(len(shown), len(chances))
    return draw_maps(ground, beside(view, panels, of_plan, of_lp), remark)


def _possible(terminals: Any, chances: Any) -> Layer:
    weights = np.repeat(chances, [len(nodes) for nodes in terminals])
    need = np.bincount(np.concatenate(terminals), weights).astype(np.float64)
    style = Style("possible terminal (area: chance)", GREY, "o")
    return sized(style, np.flatnonzero(need), need[need > 0])


@drawer(StochasticSteiner, StochasticNetworkDesign, **_TWO_STAGES)
def stochastic_steiner(view: View) -> Figure:
    problem = view.problem
    network, terminals = problem.network, getattr(problem, "steiner", problem).terminal_numbers

    def needs(k: int | None) -> list[Layer]:
        if k is None:
            return [_possible(terminals, problem.probabilities), root_of(problem)]
        if not isinstance(problem, StochasticNetworkDesign):
            return [Layer(TERMINAL, terminals[k]), root_of(problem)]
        style = TERMINAL._replace(label="terminal (area: demand)", size=1.2)
        demands = sized(style, terminals[k], problem.demands[k], np.concatenate(problem.demands))
        return [demands, root_of(problem)]

    return _two_stages(view, Ground.of(view), network.ends, network.edge_mask, needs)


@drawer(PreplanFlow, **_TWO_STAGES)
def flow(view: View) -> Figure:
    problem = view.problem
    arcs, labels = problem.network, problem.network.nodes.labels
    ends = np.column_stack([arcs.tail, arcs.head])

    def needs(k: int | None) -> list[Layer]:
        supplies = problem.supplies if k is None else problem.supplies[problem.demands[k] > 0]
        return [
            Layer(Style(name, BLACK, marker, 1.2, hollow=sign < 0, named=True), nodes)
            for name, marker, sign in (("source", "^", 1), ("sink", "s", -1))
            for nodes in [np.flatnonzero((sign * supplies > 0).any(axis=0))]
        ]

    now = NOW._replace(label="capacity bought now (width: amount)", arrows=True, size=1.7)
    later = LATER._replace(label="capacity bought later", arrows=True, size=1.7)
    ground = Ground(labels, ends, None, given_points(view, labels))
    return _two_stages(
        view, ground, ends, lambda part: arcs.amounts(part, "plan"), needs, (now, later), "all"
    )


@drawer(PreplanVertexCover, **_TWO_STAGES)
def vertex_cover(view: View) -> Figure:
    problem = view.problem
    ends = np.unique(np.vstack(problem.scenario_edges), axis=0)
    active = Style("edge that turns up", "#444444", size=0.45)
    now = NOW._replace(marker="o", size=1.2)
    return _two_stages(
        view,
        Ground(problem.nodes, ends, None, given_points(view, problem.nodes)),
        np.arange(len(problem.nodes)),
        lambda part: problem.node_mask(part, "plan"),
        lambda k: [] if k is None else [Layer(active, problem.scenario_edges[k])],
        (now, LATER._replace(marker="D")),
    )


@drawer(MultistageSteiner, variables=("buy",), options=_TWO_STAGES["options"])
def multistage(view: View) -> Figure:
    """A panel for each course of events, whose edges are coloured by the stage that buys them."""
    problem, plan = view.problem, view.plan
    network, first = problem.network, [root_of(problem)]
    if problem.is_listed:
        tree = problem.tree
        chances = [np.prod([o.probability for o in tree.histories[leaf]]) for leaf in tree.leaves]
        shown = view.chosen(chances)
        lines = [tree.lineage[tree.leaves[k]][1:] for k in shown]
        courses = [[tree.histories[o] for o in line] for line in lines]
        titles = [f"{tree.place(tree.leaves[k])} ({percent(chances[k])})" for k in shown]
        remark = view.selection(len(shown), len(chances))
        first.insert(0, _possible([tree.terminals[leaf] for leaf in tree.leaves], chances))
    else:
        shown = list(range(_DRAWN_COURSES))
        if view.scenarios is not None:
            shown = view.chosen(np.ones(problem.samples))
        courses = [list(walk(problem.future, np.random.default_rng(k))) for k in shown]
        titles, remark = [f"sample {k + 1}" for k in shown], "Courses of events drawn at random."

    def panels(now: Any = None, later: Any = None) -> list[Panel]:
        owned = [] if now is None else [bought(NOW, network.ends, now)]
        found = [Panel(first_stage_title(now), first + owned)]
        for k, course in enumerate(courses):
            needed = [t for outcome in course[-1] for t in outcome.terminals]
            layers = [Layer(TERMINAL, network.nodes.numbers(needed, "terminal")), first[-1]]
            layers += [layer._replace(written="") for layer in owned]
            for step, amounts in enumerate([] if later is None else later[k]):
                layers.append(bought(_stage_style(step), network.ends, amounts))
            found.append(Panel(titles[k], layers))
        return found

    def of_plan() -> list[Any]:
        if callable(plan.recourse):
            later = [[plan.recourse(history) for history in course] for course in courses]
        else:
            later = [[plan.recourse[o - 1] for o in line] for line in lines]
        masks = [[network.edge_mask(edges) for edges in course] for course in later]
        return [network.edge_mask(plan.first_stage), masks]

    def of_lp(lp: Any) -> list[Any]:
        buy: Floats = dense(lp["buy"], len(problem.tree.outcomes), len(network.edges))
        return [buy[0], [buy[line] for line in lines]]

    return draw_maps(Ground.of(view), beside(view, panels, of_plan, of_lp), remark)


def _stage_style(step: int) -> Style:
    last = len(_STAGE_LOOKS) - 1
    colour, dashes = _STAGE_LOOKS[min(step, last)]
    label = f"bought in stage {step + 2}" if step < last else f"in stage {last + 2} or later"
    return Style(label, colour, dashes=dashes)
