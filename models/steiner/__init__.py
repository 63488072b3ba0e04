"""Steiner trees, with and without uncertainty: the Pyomo models."""
