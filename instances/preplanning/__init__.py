"""Flows, vertex covers and bin packing with preplanning: readers and generators."""
