"""Group facility location: the problem, its sites, and certificates of lower bounds."""

from stochnet.problems.facility.group.problem import GroupFacilityLocation, GroupFacilityPlan

__all__ = ["GroupFacilityLocation", "GroupFacilityPlan"]
