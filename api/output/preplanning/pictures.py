"""Capacity, nodes and bins: what is bought now, against what is needed later."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from stochnet.core.arrays import Floats, Ints
from stochnet.output.pictures.ground import Ground, given_points
from stochnet.output.pictures.layers import Layer, Style, bought
from stochnet.output.pictures.maps import (
    LATER,
    NOW,
    Panel,
    add_legend,
    beside,
    draw_maps,
    first_stage_title,
)
from stochnet.output.pictures.stages import TWO_STAGES, two_stages
from stochnet.output.pictures.view import TRACE, View, dense, drawer
from stochnet.output.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    chart,
    new_figure,
)
from stochnet.problems.preplanning.bin_packing import BinPackingPlan, PreplanBinPacking
from stochnet.problems.preplanning.flow import PreplanFlow
from stochnet.problems.preplanning.vertex_cover import IndependentCover, PreplanVertexCover


@drawer(PreplanFlow, **TWO_STAGES)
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
    return two_stages(
        view, ground, ends, lambda part: arcs.amounts(part, "plan"), needs, (now, later), "all"
    )


@drawer(PreplanVertexCover, **TWO_STAGES)
def vertex_cover(view: View) -> Figure:
    problem = view.problem
    ends = np.unique(np.vstack(problem.scenario_edges), axis=0)
    active = Style("edge that turns up", "#444444", size=0.45)
    now = NOW._replace(marker="o", size=1.2)
    return two_stages(
        view,
        Ground(problem.nodes, ends, None, given_points(view, problem.nodes)),
        np.arange(len(problem.nodes)),
        lambda part: problem.node_mask(part, "plan"),
        lambda k: [] if k is None else [Layer(active, problem.scenario_edges[k])],
        (now, LATER._replace(marker="D")),
    )


@drawer(IndependentCover, variables=("first_stage",))
def independent_cover(view: View) -> Figure:
    problem = view.problem
    nodes, ends = np.arange(len(problem.nodes)), problem.ends

    def panels(now: Any = None) -> list[Panel]:
        if now is None:
            return [
                Panel("", [Layer(Style("edge (width: chance)", GREY), ends, problem.probabilities)])
            ]
        bare = now[ends].sum(axis=1) < 1 - TRACE
        style = Style("edge left for later (width: chance)", RED, size=0.8)
        left = Layer(
            style,
            ends[bare],
            problem.probabilities[bare],
            problem.probabilities.max(initial=0) or 1,
        )
        chosen = bought(NOW._replace(marker="o", named=True), nodes, now)
        return [Panel(first_stage_title(now, ""), [left, chosen])]

    series = beside(
        view,
        panels,
        lambda: [problem.bought(view.plan)],
        lambda lp: [dense(lp["first_stage"], len(nodes))],
    )
    return draw_maps(Ground(problem.nodes, ends, None, given_points(view, problem.nodes)), series)


@drawer(PreplanBinPacking, variables=("first_stage",), options=())
def bins(view: View) -> Figure:
    problem, plan = view.problem, view.plan
    counts, weights = _needs(problem, plan or BinPackingPlan(0))
    chance = np.bincount(counts, weights) / weights.sum()
    needed = np.arange(counts.min(), len(chance))
    chance = chance[needed]
    figure = new_figure(10, 4.6)
    spread, tail = figure.subplots(1, 2, sharex=True)
    chart(spread, "bins needed", "probability", "How many bins the items need")
    chart(tail, "bin number", "chance that it is needed", "Which bins pay if bought now")

    keys = {}
    parts = {"bins needed": (needed >= 0, GREY)}
    if plan is not None:
        enough = needed <= plan.bins
        parts = {
            "those bought now suffice": (enough, BLUE),
            "more are bought later": (~enough, RED),
        }
    for name, (kept, colour) in parts.items():
        if kept.any():
            hatch = {"hatch": "///", "edgecolor": "white", "lw": 0} if colour == RED else {}
            keys[name] = spread.bar(needed[kept], chance[kept], 0.85, color=colour, **hatch)
    marks = {}
    if plan is not None:
        marks[f"bought now: {plan.bins:,g}"] = (plan.bins, BLACK, "-")
    if view.lp is not None:
        amount = next(iter(view.lp["first_stage"].values()))
        marks[f"LP solution: {amount:.4g}"] = (amount, ORANGE, "-.")
    for name, (at, colour, dashes) in marks.items():
        # Bar n reaches to n + ½, so the line parts the bins bought from the others.
        keys[name] = spread.axvline(at + 0.5, color=colour, ls=dashes)
        tail.axvline(at + 0.5, color=colour, ls=dashes)

    at_least = chance[::-1].cumsum()[::-1]
    start = min(needed[0] - 1, *(int(at) for at, _, _ in marks.values()), needed[0])
    numbers = [max(0, start), *needed, needed[-1] + 1]
    tail.plot(numbers, [1, *at_least, 0], color=GREY, marker="o" * (len(needed) < 60), ms=4)
    if problem.inflation >= 1:
        name = f"threshold 1/inflation = {1 / problem.inflation:.3g}"
        keys[name] = tail.axhline(1 / problem.inflation, color=GREEN, ls="--")
    for axes in (spread, tail):
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    source = "all outcomes" if problem.listed is not None else f"{len(counts):,} sampled outcomes"
    rule = (plan or BinPackingPlan(0)).rule + (" or as planned" if plan and plan.packings else "")
    add_legend(figure, keys, f"Over {source}, packed by {rule}.")
    return figure


def _needs(problem: PreplanBinPacking, plan: BinPackingPlan) -> tuple[Ints, Floats]:
    """Return the bins that the plan's packing uses in each outcome, and the outcomes' weights."""
    bins_used = problem.bin_counter(plan)
    if problem.listed is not None:
        return bins_used(problem.listed[1]), problem.listed[0]
    counts = np.concatenate([bins_used(rows) for rows in problem.valuing_batches()])
    return counts, np.ones(len(counts))
