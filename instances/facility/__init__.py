"""Facility location: readers and generators."""
