"""Concave, non-decreasing curves through the origin."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stochnet.core.arrays import Floats
from stochnet.core.errors import InputError, StochnetError, unknown_name
from stochnet.core.stopping import call_users
from stochnet.problems import checks
from stochnet.problems.submodular.set_functions.base import not_data

_NAMED: dict[str, Callable[[Floats], Floats]] = {"sqrt": np.sqrt, "log": np.log1p}


class Curve:
    """A name, an exponent, a list of ``(weight, value)`` points, or a callable on one number."""

    def __init__(self, given: Any) -> None:
        if isinstance(given, str):
            if given not in _NAMED:
                raise unknown_name("curve", given, _NAMED)
        elif np.isscalar(given):
            if not 0 <= (given := checks.real(given, "the exponent")) <= 1:
                raise InputError(f"the exponent must be from 0 to 1 to be concave, not {given:g}")
        elif not callable(given):
            given = _points(given)
        self._given = given

    def __call__(self, weights: Floats) -> Floats:
        given = self._given
        if isinstance(given, str):
            return _NAMED[given](weights)
        if callable(given):
            return np.array([self._called(weight) for weight in weights.tolist()])
        values = (
            weights**given if isinstance(given, float) else np.interp(weights, *np.array(given).T)
        )
        return np.where(weights > 0, values, 0.0)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and self._given == other._given

    def __hash__(self) -> int:
        return id(self._given) if callable(self._given) else hash(self._given)

    def check(self, weights: Floats) -> None:
        """Spot-check a callable over the range of the sums of `weights`."""
        if not callable(self._given):
            return
        if (origin := self._called(0.0)) != 0:
            raise InputError(f"the curve must be 0 at 0, not {origin:g}")
        if len(positive := np.sort(weights[weights > 0])):
            sums = np.append(0.0, np.cumsum(positive))
            sample = sums[np.unique(np.geomspace(1, len(sums), 64).round().astype(int) - 1)]
            sample = np.union1d(sample, np.linspace(0, sums[-1], 17))
            _check_shape(sample, self(sample))

    def to_json(self) -> Any:
        if callable(self._given):
            raise not_data(self._given)
        return self._given

    def _called(self, weight: float) -> float:
        try:
            return checks.non_negative(call_users(self._given, weight), "its value")
        except Exception as error:
            fault = error if isinstance(error, StochnetError) else repr(error)
            raise InputError(f"the curve fails at {weight:g}: {fault}") from error


def _points(given: Any) -> tuple[tuple[float, ...], ...]:
    points = [
        tuple(
            checks.non_negative(x, f"the {name} of point {k} of the curve")
            for name, x in checks.record(point, ["weight", "value"]).items()
        )
        for k, point in enumerate(checks.items(given, "the curve"), 1)
    ]
    if not points:
        raise InputError("the curve needs at least one point")
    if points[0][0] > 0:
        points.insert(0, (0.0, 0.0))
    weights, values = np.array(points).T
    if np.any(np.diff(weights) <= 0):
        raise InputError("the points of the curve must be listed by increasing weight")
    _check_shape(weights, values)
    return tuple(points)


def _check_shape(x: Floats, y: Floats) -> None:
    slack = 1e-9 * y.max()
    for k in np.flatnonzero(np.diff(y) < -slack)[:1]:
        raise InputError(
            f"the curve falls from {y[k]:g} at {x[k]:g} to {y[k + 1]:g} at {x[k + 1]:g}"
        )
    chord = y[:-2] + (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    for k in np.flatnonzero(y[1:-1] < chord - slack)[:1]:
        raise InputError(f"the curve is not concave: it grows steeper at {x[k + 1]:g}")
