"""Other libraries as methods, so that they run beside ours and our evaluator checks their plans.

`pip install -e '.[peers]'` installs them. Each gets the run's time limit and one process. Its time
includes copying the problem into its own form, and leaves out importing it.
"""

import importlib
import logging
import math
import os
from contextlib import contextmanager, suppress

import networkx as nx
import numpy as np

import stochnet as sn
from stochnet.core.extras import optional_import

PACKAGES = {"steinerpy": "steinerpy", "pcst_fast": "pcst-fast2", "pyvrp": "pyvrp"}

PYVRP_SCALE = 10_000
"""PyVRP takes whole numbers, so real distances are scaled, and rounded up to stay feasible."""


@contextmanager
def _without_logging():
    """Keep SteinerPy from setting up the root logger, which it does if that has no handler."""
    logging.root.addHandler(handler := logging.NullHandler())
    try:
        yield
    finally:
        logging.root.removeHandler(handler)


os.environ.setdefault("STEINERPY_REDUCE_JOBS", "1")
for _module in PACKAGES:
    with _without_logging(), suppress(ModuleNotFoundError):  # `_peer` says what to install
        importlib.import_module(_module)


@sn.method(sn.Steiner, "networkx")
def networkx_tree(problem, run, algorithm="mehlhorn"):
    """networkx's `steiner_tree`, by its default algorithm or by ``kou``."""
    terminals = problem.terminal_numbers.tolist()
    if len(terminals) < 2:
        return {"edges": []}
    graph = _graph(problem)
    graph.remove_nodes_from(set(graph) - nx.node_connected_component(graph, terminals[0]))
    return _plan(problem, nx.approximation.steiner_tree(graph, terminals, method=algorithm).edges)


@sn.method(sn.Steiner, "steinerpy")
def steinerpy_tree(problem, run, exact=True):
    """SteinerPy with every accelerator that its manual recommends; or its heuristic mode."""
    peer = _peer("steinerpy").SteinerProblem(
        _graph(problem),
        [problem.terminal_numbers.tolist() or [problem.root_number]],
        da_reduce=exact,
        dual_ascent=True,
        contract_terminals=exact,  # with it, the heuristic of 1.0.20 leaves terminals out
    )
    return _steinerpy_plan(problem, run, peer, exact)


@sn.method(sn.PrizeCollectingSteiner, "steinerpy")
def steinerpy_prize_tree(problem, run, exact=True):
    """SteinerPy's reductions and arborescence transformation; or its heuristic mode."""
    prizes = _additive_prizes(problem, "SteinerPy")
    if problem.root is not None:  # the transformation has no root, so make it worth all the rest
        prizes[problem.root_number] = prizes.sum() + 1
    peer = _peer("steinerpy").PrizeCollectingProblem(
        _graph(problem),
        [[int(prizes.argmax())]],
        dict(enumerate(prizes.tolist())),
        penalty_cost=0,
        pc_transform=True,
        pc_reduce=exact,
    )
    return _steinerpy_plan(problem, run, peer, exact)


@sn.method(sn.PrizeCollectingSteiner, "pcst-fast2")
def pcst_fast_tree(problem, run):
    """pcst-fast2's Goemans-Williamson scheme, with strong pruning."""
    prizes, network = _additive_prizes(problem, "pcst-fast2"), problem.network
    _, edges = _peer("pcst_fast").pcst_fast(
        network.ends, prizes, network.cost, problem.root_number, 1, "strong", 0
    )
    return _plan(problem, network.ends[edges])


@sn.method(sn.Orienteering, "pyvrp")
def pyvrp_routes(problem, run, iterations=None):
    """PyVRP with optional clients, until the time limit or for so many `iterations`."""
    pyvrp = _peer("pyvrp")
    if iterations is None and math.isinf(run.time_limit):
        raise sn.InputError("PyVRP never stops by itself: give a time limit or iterations")
    clients = np.flatnonzero(~problem.is_depot).tolist()
    data, dearest = _pyvrp_data(pyvrp, problem, clients)
    stop = [pyvrp.stop.MaxRuntime(run.remaining)]
    stop += [] if iterations is None else [pyvrp.stop.MaxIterations(iterations)]
    # A unit of excess distance must be able to cost more than the prize that it buys.
    penalties = pyvrp.PenaltyParams(max_penalty=max(1e5, 10 * dearest))
    best = pyvrp.solve(
        data,
        pyvrp.stop.MultipleCriteria(stop),
        seed=run.seed,
        collect_stats=False,
        params=pyvrp.SolveParams(penalty=penalties),
    ).best
    run.randomized = True
    if not best.is_feasible():
        run.note("PyVRP found no routes within the limit")
        return None
    stops = [[clients[step.idx] for step in route if step.is_client()] for route in best.routes()]
    stops += [[]] * (problem.vehicles - len(stops))
    return problem.plan([problem.start_numbers[0], *s, problem.end_numbers[0]] for s in stops)


def _pyvrp_data(pyvrp, problem, clients):
    """Return the model, in which a unit of prize outweighs any route, and its largest prize."""
    if len({*zip(problem.starts, problem.ends, strict=True)}) > 1 or problem.ends[0] is None:
        raise sn.UnsuitedError("the PyVRP model needs one start and one fixed end for all vehicles")
    if np.isinf(problem.travel).any():
        raise sn.UnsuitedError("the PyVRP model needs a way between any two nodes")
    scale = 1 if np.all(problem.travel % 1 == 0) else PYVRP_SCALE
    travel, limit = np.ceil(scale * problem.travel).astype(np.int64), int(scale * problem.limit)
    prizes = [round(prize * (limit + 1)) for prize in problem.prize.tolist()]
    depots = list(dict.fromkeys((int(problem.start_numbers[0]), int(problem.end_numbers[0]))))
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in problem.labels],
        [
            pyvrp.Client(v, prize=prizes[v], required=bool(problem.is_compulsory[v]))
            for v in clients
        ],
        [pyvrp.Depot(v) for v in depots],
        [pyvrp.VehicleType(problem.vehicles, end_depot=len(depots) - 1, max_distance=limit)],
        [travel],
        [np.zeros_like(travel)],
    )
    return data, max(prizes)


def _steinerpy_plan(problem, run, peer, exact):
    # Its reductions never look at the clock. A plan that comes late still counts.
    with _without_logging():
        solution = peer.get_solution(time_limit=max(run.remaining, 1e-3), exact=exact)
    run.prove(solution.objective - solution.gap * max(1.0, abs(solution.objective)))
    return _plan(problem, solution.edges)


def _peer(module):
    return optional_import(module, package=PACKAGES[module], needed_for="this method")


def _additive_prizes(problem, peer):
    if not problem.is_additive:
        raise sn.UnsuitedError(f"{peer} takes additive prizes only")
    return problem.prize.copy()


def _graph(problem):
    """Return the network for networkx, with numbers as its nodes."""
    network, graph = problem.network, nx.Graph()
    graph.add_nodes_from(range(len(network.nodes)))
    graph.add_weighted_edges_from(zip(*network.ends.T.tolist(), network.cost.tolist(), strict=True))
    return graph


def _plan(problem, edges):
    labels = problem.network.nodes.labels
    return {"edges": [(labels[u], labels[v]) for u, v in edges]}
