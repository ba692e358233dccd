"""The Celery application, set up from our settings and from nothing else."""

from typing import Any

from celery import Celery
from celery.loaders.base import BaseLoader

from workers.broker.tls import verifying
from workers.settings import WorkerSettings

WAKE_TASK = "gridclear.wake"
QUEUE = "wake"


class _NoConfigModule(BaseLoader):  # type: ignore[misc]
    def read_configuration(self, env: str = "") -> None:
        """Celery's own loader imports whatever CELERY_CONFIG_MODULE names."""


class _OwnCelery(Celery):  # type: ignore[misc]
    """Celery puts CELERY_BROKER_URL and its kin, meant for other programs, above any setting."""

    def __init__(self, url: str) -> None:
        super().__init__(
            "gridclear",
            broker=url,
            backend="disabled",
            loader=_NoConfigModule,
            fixups=[],
            set_as_current=False,
        )
        self._own_url = url

    def connection_for_read(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_read(url or self._own_url, **options)

    def connection_for_write(self, url: str | None = None, **options: Any) -> Any:
        return super().connection_for_write(url or self._own_url, **options)


def celery_app(settings: WorkerSettings) -> Celery:
    if settings.broker_url is None:
        raise ValueError("Celery needs GRIDCLEAR_BROKER_URL")
    app = _OwnCelery(verifying(settings.broker_url.get_secret_value()))
    app.conf.update(
        broker_transport_options={
            "global_keyprefix": settings.broker_prefix,
            "socket_timeout": 10,
            "socket_connect_timeout": 3,
            "socket_keepalive": True,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # Together these leave calls in the queue for idle workers while this one is busy.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
    )
    return app
