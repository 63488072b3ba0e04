"""The primal-dual algorithm of Hayrapetyan, Swamy and Tardos. Importing it registers its method."""

from stochnet.algorithms.facility.group.published import primal_dual as primal_dual
