"""What a page shows of a run's result, found without loading a large one in this process."""

from contextlib import suppress

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from api.hanging_up import unless_hung_up
from api.problems import ProblemError
from store import results, runs
from store.errors import StoreUnavailableError
from store.records import Status
from workers.exports.overview import Overview
from workers.exports.products import Order, overview_of, run_overview
from workers.service import Service


async def find_overview(
    request: Request, service: Service, workspace: str, run_id: str
) -> Overview | None:
    """None unless the run has succeeded. A large result that has none is given one."""
    address = (service.database, workspace, run_id)
    run = await run_in_threadpool(runs.get, *address)
    if run.status is not Status.SUCCEEDED:
        return None
    stored = await run_in_threadpool(results.of, service.database, workspace, run)
    if stored.overview is not None:
        return await run_in_threadpool(Overview.model_validate_json, stored.overview)
    if await run_in_threadpool(results.is_small, stored):
        return await run_in_threadpool(overview_of, *address)
    building = request.state.builders.read(Order(run_overview, workspace, run_id))
    if (text := await unless_hung_up(request.receive, building)) is None:
        raise ProblemError(408, "hung_up", "The caller hung up")
    with suppress(StoreUnavailableError):
        await run_in_threadpool(results.keep_overview, stored, text)
    return Overview.model_validate_json(text)
