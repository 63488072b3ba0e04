"""Flows, vertex covers and bin packing with preplanning: the algorithms."""
