"""Network design under uncertainty: exact models, approximations, and their comparison.

Names load on first use, so that importing the package costs nothing.
"""

from typing import TYPE_CHECKING, Any

from stochnet.core import loading as _loading

if TYPE_CHECKING:
    from stochnet.benchmarking.bench import bench as bench
    from stochnet.benchmarking.study import Study as Study
    from stochnet.comparison import Comparison as Comparison
    from stochnet.comparison import compare as compare
    from stochnet.core.errors import InfeasibleError as InfeasibleError
    from stochnet.core.errors import InputError as InputError
    from stochnet.core.errors import PlanError as PlanError
    from stochnet.core.errors import SolverError as SolverError
    from stochnet.core.errors import StochnetError as StochnetError
    from stochnet.core.errors import StudyError as StudyError
    from stochnet.core.errors import TooLargeError as TooLargeError
    from stochnet.core.errors import UnsuitedError as UnsuitedError
    from stochnet.core.limits import Assessment as Assessment
    from stochnet.core.limits import Overrun as Overrun
    from stochnet.core.problem import Problem as Problem
    from stochnet.core.registry import method as method
    from stochnet.core.result import Relaxation as Relaxation
    from stochnet.core.result import Result as Result
    from stochnet.core.run import Run as Run
    from stochnet.core.sampling import Estimate as Estimate
    from stochnet.core.workers import Workers as Workers
    from stochnet.curve import Curve as Curve
    from stochnet.decomposition import Decomposition as Decomposition
    from stochnet.decomposition import decompose as decompose
    from stochnet.modelling import export as export
    from stochnet.modelling import model as model
    from stochnet.models.formulation import Split as Split
    from stochnet.models.methods import formulation as formulation
    from stochnet.models.two_stage import add_two_stage_costs as add_two_stage_costs
    from stochnet.problems.bin_packing import PreplanBinPacking as PreplanBinPacking
    from stochnet.problems.cheap_path import CheapPath as CheapPath
    from stochnet.problems.dependent_maybecast import DependentMaybecast as DependentMaybecast
    from stochnet.problems.facility_location import FacilityLocation as FacilityLocation
    from stochnet.problems.gathering import Gathering as Gathering
    from stochnet.problems.group_facility import GroupFacilityLocation as GroupFacilityLocation
    from stochnet.problems.information_network import InformationNetwork as InformationNetwork
    from stochnet.problems.maybecast import Maybecast as Maybecast
    from stochnet.problems.multistage_steiner import MultistageSteiner as MultistageSteiner
    from stochnet.problems.multistage_steiner import Outcome as Outcome
    from stochnet.problems.network_design import StochasticNetworkDesign as StochasticNetworkDesign
    from stochnet.problems.penalty_facility import (
        PenaltyFacilityLocation as PenaltyFacilityLocation,
    )
    from stochnet.problems.predesign import SteinerPredesign as SteinerPredesign
    from stochnet.problems.preplan_flow import PreplanFlow as PreplanFlow
    from stochnet.problems.preplan_vertex_cover import IndependentCover as IndependentCover
    from stochnet.problems.preplan_vertex_cover import PreplanVertexCover as PreplanVertexCover
    from stochnet.problems.prize_steiner import PrizeCollectingSteiner as PrizeCollectingSteiner
    from stochnet.problems.river import Action as Action
    from stochnet.problems.river import Barrier as Barrier
    from stochnet.problems.river import BarrierRemoval as BarrierRemoval
    from stochnet.problems.routing import BudgetTree as BudgetTree
    from stochnet.problems.routing import DiscountedTSP as DiscountedTSP
    from stochnet.problems.routing import Orienteering as Orienteering
    from stochnet.problems.routing import QuotaPath as QuotaPath
    from stochnet.problems.set_functions import Additive as Additive
    from stochnet.problems.set_functions import AnyActive as AnyActive
    from stochnet.problems.set_functions import ConcaveOfWeight as ConcaveOfWeight
    from stochnet.problems.set_functions import Coverage as Coverage
    from stochnet.problems.set_functions import PairwiseReward as PairwiseReward
    from stochnet.problems.set_functions import SetFunction as SetFunction
    from stochnet.problems.steiner import Steiner as Steiner
    from stochnet.problems.stochastic_steiner import Scenario as Scenario
    from stochnet.problems.stochastic_steiner import StochasticSteiner as StochasticSteiner
    from stochnet.problems.submodular_cover import SubmodularSetCover as SubmodularSetCover
    from stochnet.problems.submodular_cover import SubmodularVertexCover as SubmodularVertexCover
    from stochnet.reading import generate as generate
    from stochnet.reading import read as read
    from stochnet.saved_plans import read_plan as read_plan
    from stochnet.solving import solve as solve
    from stochnet.writing import write as write

__version__ = "0.1.0"

_EXPORTS = {
    "benchmarking.bench": ["bench"],
    "benchmarking.study": ["Study"],
    "comparison": ["Comparison", "compare"],
    "core.errors": [
        "InfeasibleError",
        "InputError",
        "PlanError",
        "SolverError",
        "StochnetError",
        "StudyError",
        "TooLargeError",
        "UnsuitedError",
    ],
    "core.limits": ["Assessment", "Overrun"],
    "core.problem": ["Problem"],
    "core.registry": ["method"],
    "core.result": ["Relaxation", "Result"],
    "core.run": ["Run"],
    "core.sampling": ["Estimate"],
    "core.workers": ["Workers"],
    "curve": ["Curve"],
    "decomposition": ["Decomposition", "decompose"],
    "modelling": ["export", "model"],
    "models.formulation": ["Split"],
    "models.methods": ["formulation"],
    "models.two_stage": ["add_two_stage_costs"],
    "problems.bin_packing": ["PreplanBinPacking"],
    "problems.cheap_path": ["CheapPath"],
    "problems.dependent_maybecast": ["DependentMaybecast"],
    "problems.facility_location": ["FacilityLocation"],
    "problems.gathering": ["Gathering"],
    "problems.group_facility": ["GroupFacilityLocation"],
    "problems.information_network": ["InformationNetwork"],
    "problems.maybecast": ["Maybecast"],
    "problems.multistage_steiner": ["MultistageSteiner", "Outcome"],
    "problems.network_design": ["StochasticNetworkDesign"],
    "problems.penalty_facility": ["PenaltyFacilityLocation"],
    "problems.predesign": ["SteinerPredesign"],
    "problems.preplan_flow": ["PreplanFlow"],
    "problems.preplan_vertex_cover": ["IndependentCover", "PreplanVertexCover"],
    "problems.prize_steiner": ["PrizeCollectingSteiner"],
    "problems.river": ["Action", "Barrier", "BarrierRemoval"],
    "problems.routing": ["BudgetTree", "DiscountedTSP", "Orienteering", "QuotaPath"],
    "problems.set_functions": [
        "Additive",
        "AnyActive",
        "ConcaveOfWeight",
        "Coverage",
        "PairwiseReward",
        "SetFunction",
    ],
    "problems.steiner": ["Steiner"],
    "problems.stochastic_steiner": ["Scenario", "StochasticSteiner"],
    "problems.submodular_cover": ["SubmodularSetCover", "SubmodularVertexCover"],
    "reading": ["generate", "read"],
    "saved_plans": ["read_plan"],
    "solving": ["solve"],
    "writing": ["write"],
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stochnet' has no attribute {name!r}")
    return getattr(_loading.load(f"stochnet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
