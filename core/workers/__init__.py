"""Calls that run in a process of their own, within limits, here or on a cluster.

A `Workers` pool hands each `Job` to `attempt`, wherever that runs. `attempt` passes it to a
supervisor process, which starts a child for the job and watches its time and memory.
"""

from stochnet.core.workers.jobs import Job, Outcome, pack
from stochnet.core.workers.pool import Workers

__all__ = ["Job", "Outcome", "Workers", "pack"]
