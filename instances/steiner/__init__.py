"""Steiner trees, with and without uncertainty: readers and generators."""
