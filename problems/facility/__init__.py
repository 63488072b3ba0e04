"""Facility location: the problems."""
