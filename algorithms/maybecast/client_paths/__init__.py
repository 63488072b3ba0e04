"""Bounds and local search for the kinds in which each client fixes a path to the root."""
