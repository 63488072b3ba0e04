"""Network design under uncertainty: exact models, approximations, and their comparison.

Names load on first use, so that importing the package costs nothing.
"""

from typing import TYPE_CHECKING, Any

from stochnet.core import loading as _loading

if TYPE_CHECKING:
    from stochnet.algorithms.engine.branch_and_bound import BranchAndBound as BranchAndBound
    from stochnet.algorithms.engine.rounding import Rounding as Rounding
    from stochnet.algorithms.engine.stages import Stages as Stages
    from stochnet.algorithms.engine.subgradient import StepRule as StepRule
    from stochnet.algorithms.engine.subgradient import SubgradientAscent as SubgradientAscent
    from stochnet.algorithms.engine.subgradient import Subproblem as Subproblem
    from stochnet.benchmarking.bench import bench as bench
    from stochnet.benchmarking.study import Study as Study
    from stochnet.comparison import Comparison as Comparison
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
    from stochnet.core.relaxation import Relaxation as Relaxation
    from stochnet.core.result import Result as Result
    from stochnet.core.run import Run as Run
    from stochnet.core.sampling import Estimate as Estimate
    from stochnet.core.workers import Workers as Workers
    from stochnet.curve import Curve as Curve
    from stochnet.decomposition import Decomposition as Decomposition
    from stochnet.decomposition import decompose as decompose
    from stochnet.modelling import export as export
    from stochnet.models.formulation import Split as Split
    from stochnet.models.methods import formulation as formulation
    from stochnet.models.two_stage import add_two_stage_costs as add_two_stage_costs
    from stochnet.problems.facility.gathering import Gathering as Gathering
    from stochnet.problems.facility.group import GroupFacilityLocation as GroupFacilityLocation
    from stochnet.problems.facility.location import FacilityLocation as FacilityLocation
    from stochnet.problems.facility.penalty import (
        PenaltyFacilityLocation as PenaltyFacilityLocation,
    )
    from stochnet.problems.maybecast.dependent import DependentMaybecast as DependentMaybecast
    from stochnet.problems.maybecast.independent import Maybecast as Maybecast
    from stochnet.problems.maybecast.information_network import (
        InformationNetwork as InformationNetwork,
    )
    from stochnet.problems.preplanning.bin_packing import PreplanBinPacking as PreplanBinPacking
    from stochnet.problems.preplanning.flow import PreplanFlow as PreplanFlow
    from stochnet.problems.preplanning.vertex_cover import IndependentCover as IndependentCover
    from stochnet.problems.preplanning.vertex_cover import PreplanVertexCover as PreplanVertexCover
    from stochnet.problems.river import Action as Action
    from stochnet.problems.river import Barrier as Barrier
    from stochnet.problems.river import BarrierRemoval as BarrierRemoval
    from stochnet.problems.routing import BudgetTree as BudgetTree
    from stochnet.problems.routing import DiscountedTSP as DiscountedTSP
    from stochnet.problems.routing import Orienteering as Orienteering
    from stochnet.problems.routing import QuotaPath as QuotaPath
    from stochnet.problems.steiner.cheap_path import CheapPath as CheapPath
    from stochnet.problems.steiner.multistage import MultistageSteiner as MultistageSteiner
    from stochnet.problems.steiner.multistage import Outcome as Outcome
    from stochnet.problems.steiner.network_design import (
        StochasticNetworkDesign as StochasticNetworkDesign,
    )
    from stochnet.problems.steiner.predesign import SteinerPredesign as SteinerPredesign
    from stochnet.problems.steiner.stochastic import Scenario as Scenario
    from stochnet.problems.steiner.stochastic import StochasticSteiner as StochasticSteiner
    from stochnet.problems.steiner.tree import Steiner as Steiner
    from stochnet.problems.submodular.cover import SubmodularSetCover as SubmodularSetCover
    from stochnet.problems.submodular.cover import SubmodularVertexCover as SubmodularVertexCover
    from stochnet.problems.submodular.prize_steiner import (
        PrizeCollectingSteiner as PrizeCollectingSteiner,
    )
    from stochnet.problems.submodular.set_functions import Additive as Additive
    from stochnet.problems.submodular.set_functions import AnyActive as AnyActive
    from stochnet.problems.submodular.set_functions import ConcaveOfWeight as ConcaveOfWeight
    from stochnet.problems.submodular.set_functions import Coverage as Coverage
    from stochnet.problems.submodular.set_functions import PairwiseReward as PairwiseReward
    from stochnet.problems.submodular.set_functions import SetFunction as SetFunction
    from stochnet.saved_plans import read_plan as read_plan
    from stochnet.signatures import compare as compare
    from stochnet.signatures import generate as generate
    from stochnet.signatures import model as model
    from stochnet.signatures import read as read
    from stochnet.signatures import solve as solve
    from stochnet.writing import write as write

__version__ = "0.1.0"

_EXPORTS = {
    "algorithms.engine.branch_and_bound": ["BranchAndBound"],
    "algorithms.engine.rounding": ["Rounding"],
    "algorithms.engine.stages": ["Stages"],
    "algorithms.engine.subgradient": ["StepRule", "SubgradientAscent", "Subproblem"],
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
    "core.relaxation": ["Relaxation"],
    "core.result": ["Result"],
    "core.run": ["Run"],
    "core.sampling": ["Estimate"],
    "core.workers": ["Workers"],
    "curve": ["Curve"],
    "decomposition": ["Decomposition", "decompose"],
    "modelling": ["export", "model"],
    "models.formulation": ["Split"],
    "models.methods": ["formulation"],
    "models.two_stage": ["add_two_stage_costs"],
    "problems.preplanning.bin_packing": ["PreplanBinPacking"],
    "problems.steiner.cheap_path": ["CheapPath"],
    "problems.maybecast.dependent": ["DependentMaybecast"],
    "problems.facility.location": ["FacilityLocation"],
    "problems.facility.gathering": ["Gathering"],
    "problems.facility.group": ["GroupFacilityLocation"],
    "problems.maybecast.information_network": ["InformationNetwork"],
    "problems.maybecast.independent": ["Maybecast"],
    "problems.steiner.multistage": ["MultistageSteiner", "Outcome"],
    "problems.steiner.network_design": ["StochasticNetworkDesign"],
    "problems.facility.penalty": ["PenaltyFacilityLocation"],
    "problems.steiner.predesign": ["SteinerPredesign"],
    "problems.preplanning.flow": ["PreplanFlow"],
    "problems.preplanning.vertex_cover": ["IndependentCover", "PreplanVertexCover"],
    "problems.submodular.prize_steiner": ["PrizeCollectingSteiner"],
    "problems.river": ["Action", "Barrier", "BarrierRemoval"],
    "problems.routing": ["BudgetTree", "DiscountedTSP", "Orienteering", "QuotaPath"],
    "problems.submodular.set_functions": [
        "Additive",
        "AnyActive",
        "ConcaveOfWeight",
        "Coverage",
        "PairwiseReward",
        "SetFunction",
    ],
    "problems.steiner.tree": ["Steiner"],
    "problems.steiner.stochastic": ["Scenario", "StochasticSteiner"],
    "problems.submodular.cover": ["SubmodularSetCover", "SubmodularVertexCover"],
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
