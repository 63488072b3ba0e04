"""Kinds in which each client fixes a path to the root: the problems."""
