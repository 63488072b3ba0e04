"""Pseudocost branching, initialised by strong branching."""

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.models.solver.live import LiveLP

_PROBES = 6
_PROBE_STEPS = 40


class Pseudocosts:
    """Nodes are the first columns, and come before links. An untried column is probed."""

    def __init__(self, lp: LiveLP, n_nodes: int) -> None:
        self._lp, self._n_nodes = lp, n_nodes
        self._gain, self._count = np.zeros((2, 2, len(lp.lower)))

    def record(self, column: int, is_up: bool, distance: float, gain: float) -> None:
        if np.isfinite(gain):
            self._gain[int(is_up), column] += max(gain, 0.0) / max(distance, 0.01)
            self._count[int(is_up), column] += 1

    def choose(self, x: Floats, value: float, cutoff: float) -> int:
        away = np.abs(x - np.round(x))
        columns = np.flatnonzero(away[: self._n_nodes] > 0.01)
        if not len(columns):
            columns = np.flatnonzero(away >= min(0.01, away.max()))
        untried = columns[self._count[:, columns].min(axis=0) == 0]
        for column in untried[np.argsort(-away[untried], kind="stable")[:_PROBES]].tolist():
            for is_up, limit in ((False, np.floor(x[column])), (True, np.ceil(x[column]))):
                estimate = self._lp.probe(column, limit, limit, cutoff, _PROBE_STEPS)
                self.record(column, is_up, abs(x[column] - limit), min(estimate, cutoff) - value)
        rate = self._gain[:, columns] / np.maximum(self._count[:, columns], 1)
        gains = rate * [x[columns] % 1, 1 - x[columns] % 1]
        return int(columns[np.maximum(gains, 1e-6).prod(axis=0).argmax()])
