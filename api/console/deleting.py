"""Deleting a run, a study, a schedule or a dataset. Each is asked about first."""

from fastapi import APIRouter, Depends, Request, Response

from api.console.datasets import DatasetName
from api.console.pages import page, redirect
from api.console.session import Workspace, may_write
from api.dependencies import Id, TheService
from store import datasets, runs, schedules, studies
from workers.schedules.reading import schedules_that_read

router = APIRouter(dependencies=[Depends(may_write)])


@router.get("/runs/{id}/delete")
def ask_of_run(request: Request, run_id: Id, service: TheService, workspace: Workspace) -> Response:
    return page(request, "delete", noun="run", made=runs.get(service.database, workspace, run_id))


@router.post("/runs/{id}/delete")
def delete_run(run_id: Id, service: TheService, workspace: Workspace) -> Response:
    runs.delete(service.database, workspace, run_id)
    return redirect("/")


@router.get("/studies/{id}/delete")
def ask_of_study(
    request: Request, study_id: Id, service: TheService, workspace: Workspace
) -> Response:
    study = studies.get(service.database, workspace, study_id)
    return page(request, "delete", noun="study", made=study)


@router.post("/studies/{id}/delete")
def delete_study(study_id: Id, service: TheService, workspace: Workspace) -> Response:
    studies.delete(service.database, workspace, study_id)
    return redirect("/studies")


@router.get("/schedules/{id}/delete")
def ask_of_schedule(
    request: Request, schedule_id: Id, service: TheService, workspace: Workspace
) -> Response:
    schedule = schedules.get(service.database, workspace, schedule_id)
    return page(request, "delete", noun="schedule", made=schedule)


@router.post("/schedules/{id}/delete")
def delete_schedule(schedule_id: Id, service: TheService, workspace: Workspace) -> Response:
    schedules.delete(service.database, workspace, schedule_id)
    return redirect("/schedules")


@router.get("/datasets/{id}/delete")
def ask_of_dataset(
    request: Request, name: DatasetName, service: TheService, workspace: Workspace
) -> Response:
    newest = datasets.get(service.database, workspace, name)
    readers = schedules_that_read(service.database, workspace, name)
    return page(request, "delete", noun="dataset", made=newest, readers=readers)


@router.post("/datasets/{id}/delete")
def delete_dataset(name: DatasetName, service: TheService, workspace: Workspace) -> Response:
    datasets.delete(service.database, workspace, name)
    return redirect("/datasets")
