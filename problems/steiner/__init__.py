"""Steiner trees, with and without uncertainty: the problems."""
