"""The tables. Every row names its workspace."""

from store.tables.base import DEFAULT_WORKSPACE, metadata
from store.tables.for_datasets import dataset_versions, datasets
from store.tables.for_operation import api_keys, audit_events, run_totals, sessions
from store.tables.for_runs import (
    idempotency_keys,
    result_chunks,
    run_documents,
    run_labels,
    runs,
    steps,
)
from store.tables.for_schedules import firings, schedules
from store.tables.for_studies import studies, study_points
from store.tables.for_webhooks import deliveries, webhook_secrets

__all__ = [
    "DEFAULT_WORKSPACE",
    "api_keys",
    "audit_events",
    "dataset_versions",
    "datasets",
    "deliveries",
    "firings",
    "idempotency_keys",
    "metadata",
    "result_chunks",
    "run_documents",
    "run_labels",
    "run_totals",
    "runs",
    "schedules",
    "sessions",
    "steps",
    "studies",
    "study_points",
    "webhook_secrets",
]
