"""Submodular covers and prize-collecting Steiner trees: readers and generators."""
