"""A tiny instance of every kind, which can be relabelled, reordered and rescaled.

Each family's module registers its kinds with `@case`. tests/test_properties.py runs on them all.
"""

import importlib
import random
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx

from stochnet.core.registry import FAMILIES

AWKWARD = [
    *("<script>alert(1)</script>", "=1+1", 'say "hi"', "007", "7", "a b", r"\x{$_%}", "Río 河"),
    *("it's", "a,b;c", "-5", "1e3", "@cmd", "x[1]", "End", "#N/A"),
]


class Form(NamedTuple):
    """How to write an instance down. None of it changes which plan is best."""

    awkward: bool = False
    """Other labels, and where order carries no meaning, another order."""
    scale: float = 1.0
    """The factor on every cost or prize that the objective counts."""

    def label(self, number):
        if not self.awkward:
            return number
        return AWKWARD[number] if number < len(AWKWARD) else f"{number} {AWKWARD[0]}"

    def ordered(self, items):
        items = list(items)
        if self.awkward:
            random.Random(len(items)).shuffle(items)
        return items

    def graph(self, graph, scaled=("weight",)):
        """Rewrite a graph on the nodes 0, 1, …"""

        def data(given):
            return {key: x * self.scale if key in scaled else x for key, x in given.items()}

        written = nx.DiGraph() if graph.is_directed() else nx.Graph()
        for v, own in self.ordered(graph.nodes(data=True)):
            written.add_node(self.label(v), **data(own))
        for u, v, own in self.ordered(graph.edges(data=True)):
            written.add_edge(self.label(u), self.label(v), **data(own))
        return written


class Case(NamedTuple):
    make: Callable
    """(seed, form) → a problem whose optimum is not 0."""
    damage: Callable
    """(problem, an optimal plan's JSON) → plans that are not feasible, each in its own way."""


CASES = {}


def case(name, damage):
    """`name` is the kind, with a word after a space for a further variant of it."""

    def register(make):
        CASES[name] = Case(make, damage)
        return make

    return register


def all_cases():
    for family in FAMILIES:
        importlib.import_module(f"{__name__}.{family}")
    return dict(sorted(CASES.items()))
