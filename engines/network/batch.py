"""A batch, its dispatch and their audit, for callers. The solvers import the modules behind it."""

from engines.network.audit import misses
from engines.network.scenarios import Batch, Dispatch

__all__ = ["Batch", "Dispatch", "misses"]
