"""Facility location: the algorithms."""
