"""The types of the main functions, which depend on the kind. Only type checkers read this."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, Protocol, TypedDict, TypeVar, Unpack, overload

from pyomo.environ import ConcreteModel

import stochnet as sn
from stochnet.core.result import Plan_co
from stochnet.instances.catalogue import Size
from stochnet.problems.river import BarrierPlan

_Plan = TypeVar("_Plan")

class _Planned(Protocol[Plan_co]):
    @property
    def plan_type(self) -> type[Plan_co]: ...

class PyomoModel(ConcreteModel): ...

class _Settings(TypedDict, total=False):
    time_limit: float | None
    seed: int
    solver: str
    gap: float | None
    solver_options: Mapping[str, Any] | None
    log: bool | None

@overload
def solve(
    problem: sn.BarrierRemoval,
    method: str = ...,
    *,
    budget: float,
    time_limit: float | None = ...,
    seed: int = ...,
    solver: str = ...,
    gap: float | None = ...,
    solver_options: Mapping[str, Any] | None = ...,
    log: bool | None = ...,
    **options: Any,
) -> sn.Result[BarrierPlan]: ...
@overload
def solve(
    problem: sn.BarrierRemoval,
    method: str = ...,
    *,
    budget: list[float] | list[int] | tuple[float, ...] | range,
    time_limit: float | None = ...,
    seed: int = ...,
    solver: str = ...,
    gap: float | None = ...,
    solver_options: Mapping[str, Any] | None = ...,
    log: bool | None = ...,
    **options: Any,
) -> sn.Curve: ...
@overload
def solve(
    problem: sn.BarrierRemoval,
    method: str = ...,
    *,
    time_limit: float | None = ...,
    seed: int = ...,
    solver: str = ...,
    gap: float | None = ...,
    solver_options: Mapping[str, Any] | None = ...,
    log: bool | None = ...,
    **options: Any,
) -> sn.Result[BarrierPlan] | sn.Curve: ...
@overload
def solve(
    problem: _Planned[_Plan],
    method: str = ...,
    *,
    time_limit: float | None = ...,
    seed: int = ...,
    solver: str = ...,
    gap: float | None = ...,
    solver_options: Mapping[str, Any] | None = ...,
    log: bool | None = ...,
    **options: Any,
) -> sn.Result[_Plan]: ...
@overload
def solve(
    problem: sn.Problem,
    method: str = ...,
    *,
    time_limit: float | None = ...,
    seed: int = ...,
    solver: str = ...,
    gap: float | None = ...,
    solver_options: Mapping[str, Any] | None = ...,
    log: bool | None = ...,
    **options: Any,
) -> sn.Result[Any]: ...
@overload
def compare(
    problem: _Planned[_Plan], methods: Iterable[str] | None = ..., **settings: Unpack[_Settings]
) -> sn.Comparison[_Plan]: ...
@overload
def compare(
    problem: sn.Problem, methods: Iterable[str] | None = ..., **settings: Unpack[_Settings]
) -> sn.Comparison[Any]: ...
@overload
def read(path: Any, *, kind: Literal["barrier-removal"], **flags: Any) -> sn.BarrierRemoval: ...
@overload
def read(path: Any, *, kind: Literal["budget-tree"], **flags: Any) -> sn.BudgetTree: ...
@overload
def read(path: Any, *, kind: Literal["cheap-path"], **flags: Any) -> sn.CheapPath: ...
@overload
def read(
    path: Any, *, kind: Literal["dependent-maybecast"], **flags: Any
) -> sn.DependentMaybecast: ...
@overload
def read(path: Any, *, kind: Literal["discounted-tsp"], **flags: Any) -> sn.DiscountedTSP: ...
@overload
def read(path: Any, *, kind: Literal["facility-location"], **flags: Any) -> sn.FacilityLocation: ...
@overload
def read(path: Any, *, kind: Literal["gathering"], **flags: Any) -> sn.Gathering: ...
@overload
def read(
    path: Any, *, kind: Literal["group-facility-location"], **flags: Any
) -> sn.GroupFacilityLocation: ...
@overload
def read(
    path: Any, *, kind: Literal["information-network"], **flags: Any
) -> sn.InformationNetwork: ...
@overload
def read(path: Any, *, kind: Literal["maybecast"], **flags: Any) -> sn.Maybecast: ...
@overload
def read(
    path: Any, *, kind: Literal["multistage-steiner"], **flags: Any
) -> sn.MultistageSteiner: ...
@overload
def read(path: Any, *, kind: Literal["orienteering"], **flags: Any) -> sn.Orienteering: ...
@overload
def read(
    path: Any, *, kind: Literal["penalty-facility-location"], **flags: Any
) -> sn.PenaltyFacilityLocation: ...
@overload
def read(
    path: Any, *, kind: Literal["preplan-bin-packing"], **flags: Any
) -> sn.PreplanBinPacking: ...
@overload
def read(path: Any, *, kind: Literal["preplan-flow"], **flags: Any) -> sn.PreplanFlow: ...
@overload
def read(
    path: Any, *, kind: Literal["preplan-vertex-cover"], **flags: Any
) -> sn.PreplanVertexCover | sn.IndependentCover: ...
@overload
def read(
    path: Any, *, kind: Literal["prize-collecting-steiner"], **flags: Any
) -> sn.PrizeCollectingSteiner: ...
@overload
def read(path: Any, *, kind: Literal["quota-path"], **flags: Any) -> sn.QuotaPath: ...
@overload
def read(path: Any, *, kind: Literal["steiner"], **flags: Any) -> sn.Steiner: ...
@overload
def read(path: Any, *, kind: Literal["steiner-predesign"], **flags: Any) -> sn.SteinerPredesign: ...
@overload
def read(
    path: Any, *, kind: Literal["stochastic-network-design"], **flags: Any
) -> sn.StochasticNetworkDesign: ...
@overload
def read(
    path: Any, *, kind: Literal["stochastic-steiner"], **flags: Any
) -> sn.StochasticSteiner: ...
@overload
def read(
    path: Any, *, kind: Literal["submodular-set-cover"], **flags: Any
) -> sn.SubmodularSetCover: ...
@overload
def read(
    path: Any, *, kind: Literal["submodular-vertex-cover"], **flags: Any
) -> sn.SubmodularVertexCover: ...
@overload
def read(
    path: Any, *, format: str | None = ..., kind: str | None = ..., **flags: Any
) -> sn.Problem: ...
@overload
def generate(
    kind: Literal["barrier-removal"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.BarrierRemoval: ...
@overload
def generate(
    kind: Literal["budget-tree"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.BudgetTree: ...
@overload
def generate(
    kind: Literal["cheap-path"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.CheapPath: ...
@overload
def generate(
    kind: Literal["dependent-maybecast"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.DependentMaybecast: ...
@overload
def generate(
    kind: Literal["discounted-tsp"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.DiscountedTSP: ...
@overload
def generate(
    kind: Literal["facility-location"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.FacilityLocation: ...
@overload
def generate(
    kind: Literal["gathering"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.Gathering: ...
@overload
def generate(
    kind: Literal["group-facility-location"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.GroupFacilityLocation: ...
@overload
def generate(
    kind: Literal["information-network"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.InformationNetwork: ...
@overload
def generate(
    kind: Literal["maybecast"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.Maybecast: ...
@overload
def generate(
    kind: Literal["multistage-steiner"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.MultistageSteiner: ...
@overload
def generate(
    kind: Literal["orienteering"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.Orienteering: ...
@overload
def generate(
    kind: Literal["penalty-facility-location"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.PenaltyFacilityLocation: ...
@overload
def generate(
    kind: Literal["preplan-bin-packing"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.PreplanBinPacking: ...
@overload
def generate(
    kind: Literal["preplan-flow"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.PreplanFlow: ...
@overload
def generate(
    kind: Literal["preplan-vertex-cover"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.PreplanVertexCover: ...
@overload
def generate(
    kind: Literal["prize-collecting-steiner"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.PrizeCollectingSteiner: ...
@overload
def generate(
    kind: Literal["quota-path"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.QuotaPath: ...
@overload
def generate(
    kind: Literal["steiner"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.Steiner: ...
@overload
def generate(
    kind: Literal["steiner-predesign"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.SteinerPredesign: ...
@overload
def generate(
    kind: Literal["stochastic-network-design"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.StochasticNetworkDesign: ...
@overload
def generate(
    kind: Literal["stochastic-steiner"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.StochasticSteiner: ...
@overload
def generate(
    kind: Literal["submodular-set-cover"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.SubmodularSetCover: ...
@overload
def generate(
    kind: Literal["submodular-vertex-cover"], size: Size = ..., seed: int = ..., **flags: Any
) -> sn.SubmodularVertexCover: ...
@overload
def generate(kind: str, size: Size = ..., seed: int = ..., **flags: Any) -> sn.Problem: ...
def model(problem: sn.Problem, formulation: str | None = ...) -> PyomoModel: ...
