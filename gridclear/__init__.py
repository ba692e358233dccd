"""The Python client of Gridclear. It speaks HTTP only.

import gridclear

with gridclear.local() as client:
    run = client.run("pool", generators="fleet.xlsx", demand_mw=load)
    print(run.table("summary"))
"""

from gridclear.client import Client
from gridclear.datasets import Dataset
from gridclear.errors import (
    ApiError,
    Fault,
    GridclearError,
    GridclearWarning,
    InvalidInputError,
    NotFoundError,
    RunFailedError,
    StillRunningError,
    UnavailableError,
)
from gridclear.files import File
from gridclear.local_service import local
from gridclear.runs import Run
from gridclear.schedules import Schedule
from gridclear.studies import Study

__all__ = [
    "ApiError",
    "Client",
    "Dataset",
    "Fault",
    "File",
    "GridclearError",
    "GridclearWarning",
    "InvalidInputError",
    "NotFoundError",
    "Run",
    "RunFailedError",
    "Schedule",
    "StillRunningError",
    "Study",
    "UnavailableError",
    "local",
]
