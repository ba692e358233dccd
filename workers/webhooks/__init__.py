"""Tells other systems that a run, a study or a firing has ended."""

from engines.base.pointers import InvalidInputError
from workers.webhooks.hosts import RefusedUrlError, allowed_url
from workers.webhooks.settings import WebhookSettings


def require_allowed(url: str | None) -> None:
    """Refuse a submission whose webhook the environment's settings would not let be called."""
    if url is None:
        return
    try:
        allowed_url(url, WebhookSettings().webhook_hosts)
    except RefusedUrlError as error:
        raise InvalidInputError.at("/webhook_url", str(error)) from None
