"""Pyomo models of group facility location. The first to be imported is the default."""

from stochnet.models.facility.group import flow as flow

# isort: split
from stochnet.models.facility.group import cut as cut
