"""Barrier tables, OptiPass and FIPEX files, networkx trees, and generated watersheds."""

from stochnet.instances.river import fipex, formats, generator, optipass, trees

__all__ = ["fipex", "formats", "generator", "optipass", "trees"]
