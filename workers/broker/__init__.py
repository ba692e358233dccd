"""Wake-up calls through Celery and Redis. They carry nothing, so losing one loses no work."""

from workers.broker.app import WAKE_TASK, celery_app
from workers.broker.calls import Broker, log

__all__ = ["WAKE_TASK", "Broker", "celery_app", "log"]
