"""Facility location: the baselines."""
