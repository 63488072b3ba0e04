"""Facility location: the Pyomo models."""
