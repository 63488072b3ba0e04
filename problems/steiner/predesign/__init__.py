"""Steiner network predesign: clients that each turn up with a chance of their own."""

from stochnet.problems.steiner.predesign.problem import PredesignPlan, SteinerPredesign

__all__ = ["PredesignPlan", "SteinerPredesign"]
