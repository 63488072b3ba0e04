"""Submodular covers and prize-collecting Steiner trees: the problems."""
