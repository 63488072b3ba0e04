"""Trees, and what is bought now against what is bought later."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stochnet.core.arrays import Floats
from stochnet.output.pictures.ground import Ground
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
from stochnet.output.pictures.networks import CLIENT, TREE, root_of
from stochnet.output.pictures.stages import TWO_STAGES, two_stages
from stochnet.output.pictures.view import View, dense, drawer, percent
from stochnet.output.style import GREEN, GREY, ORANGE, PINK, RED, SKY
from stochnet.problems.steiner.cheap_path import CheapPath
from stochnet.problems.steiner.multistage import MultistageSteiner
from stochnet.problems.steiner.multistage.outcomes import walk
from stochnet.problems.steiner.network_design import StochasticNetworkDesign
from stochnet.problems.steiner.predesign import SteinerPredesign
from stochnet.problems.steiner.stochastic import StochasticSteiner
from stochnet.problems.steiner.tree import Steiner

_STAGE_LOOKS = (
    (RED, LATER.dashes),
    (GREEN, (0, (0.8, 0.7))),
    (PINK, (0, (3, 0.7, 0.8, 0.7))),
    (ORANGE, (0, (4, 1))),
    (SKY, (0, (1.4, 1.4))),
)
_DRAWN_COURSES = 5


def _one_edge_set(view: View, style: Style, variable: str, marks: list[Layer]) -> Figure:
    network = view.problem.network

    def panels(amounts: Floats | None = None) -> list[Panel]:
        lines = [] if amounts is None else [bought(style, network.ends, amounts)]
        return [Panel(first_stage_title(amounts, "") if style is NOW else "", lines + marks)]

    series = beside(
        view,
        panels,
        lambda: [network.edge_mask(view.plan.first_stage if style is NOW else view.plan.edges)],
        lambda lp: [dense(lp[variable], len(network.edges))],
    )
    return draw_maps(Ground.of(view), series)


@drawer(Steiner, variables=("buy",))
def steiner(view: View) -> Figure:
    terminals = Layer(TERMINAL, view.problem.terminal_numbers)
    return _one_edge_set(view, TREE, "buy", [terminals])


@drawer(SteinerPredesign, variables=("first_stage",))
def predesign(view: View) -> Figure:
    clients = sized(CLIENT, view.problem.client_numbers, view.problem.probabilities)
    return _one_edge_set(view, NOW, "first_stage", [clients, root_of(view.problem)])


@drawer(CheapPath, variables=("first_stage",))
def cheap_path(view: View) -> Figure:
    problem = view.problem
    pairs = problem.pair_numbers
    chances = np.bincount(pairs.ravel(), np.repeat(problem.rates, 2))
    ends = np.unique(pairs)
    if problem.root_number is not None:
        ends = ends[ends != problem.root_number]
        marks = [sized(CLIENT, ends, chances[ends]), root_of(problem)]
    else:
        marks = [sized(CLIENT._replace(label="end (area: probability)"), ends, chances[ends])]
        if len(pairs) <= 30:
            marks.append(Layer(Style("pair that may come", PINK, size=0.6, dashes=":"), pairs))
    return _one_edge_set(view, NOW, "first_stage", marks)


def _possible(terminals: Any, chances: Any) -> Layer:
    weights = np.repeat(chances, [len(nodes) for nodes in terminals])
    need = np.bincount(np.concatenate(terminals), weights).astype(np.float64)
    style = Style("possible terminal (area: chance)", GREY, "o")
    return sized(style, np.flatnonzero(need), need[need > 0])


@drawer(StochasticSteiner, StochasticNetworkDesign, **TWO_STAGES)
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

    return two_stages(view, Ground.of(view), network.ends, network.edge_mask, needs)


@drawer(MultistageSteiner, variables=("buy",), options=TWO_STAGES["options"])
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
