"""One signed call."""

import asyncio
import os
import ssl
from collections.abc import Sequence
from contextlib import closing
from functools import cache

import httpx
from standardwebhooks import Webhook

from store.outbox import Attempt, Call
from store.records import now
from workers.webhooks.hosts import RefusedUrlError, allowed_url
from workers.webhooks.links import with_prefix
from workers.webhooks.settings import WebhookSettings


class _UnreadableAuthorityError(Exception):
    pass


def attempt(
    call: Call, secret: str, settings: WebhookSettings, older_secrets: Sequence[str] = ()
) -> Attempt:
    call, seconds = with_prefix(call, settings.path_prefix), settings.webhook_timeout_seconds
    headers = _headers(call, [secret, *older_secrets])
    try:
        url = allowed_url(call.url, settings.webhook_hosts)
        # httpx times each read alone, so only cancelling bounds a receiver that drips bytes.
        # asyncio.run would go on to wait for a name look-up that hangs.
        with closing(asyncio.new_event_loop()) as loop:
            posting = asyncio.wait_for(_post(url, call.body, headers), seconds)
            status = loop.run_until_complete(posting)
    except (RefusedUrlError, _UnreadableAuthorityError) as error:
        return Attempt(error=str(error))
    except TimeoutError:
        return Attempt(error=f"The receiver did not answer within {seconds:g} s")
    except httpx.ConnectError as error:
        return Attempt(error=f"Could not connect: {_cause(error)}")
    except httpx.HTTPError:
        # The error's own text may quote what the receiver sent.
        return Attempt(error="The receiver hung up, or did not answer in HTTP")
    if httpx.codes.is_success(status):
        return Attempt(status)
    advice = ", and redirects are not followed" if httpx.codes.is_redirect(status) else ""
    return Attempt(status, f"The receiver answered {status}{advice}")


def _headers(call: Call, secrets: Sequence[str]) -> dict[str, str]:
    moment = now()
    signatures = (Webhook(secret).sign(call.id, moment, call.body) for secret in secrets)
    return {
        "content-type": "application/json",
        "user-agent": "gridclear",
        "webhook-id": call.id,
        "webhook-timestamp": str(int(moment.timestamp())),
        "webhook-signature": " ".join(signatures),
    }


async def _post(url: httpx.URL, body: str, headers: dict[str, str]) -> int:
    """A bare transport knows no redirects, proxies or .netrc, and leaves the body unread."""
    # A call in plain HTTP must not fail for a file that it has no use for.
    own = os.environ if url.scheme == "https" else dict[str, str]()
    trusted = _trusted(own.get("SSL_CERT_FILE") or None, own.get("SSL_CERT_DIR") or None)
    async with httpx.AsyncHTTPTransport(verify=trusted, trust_env=False) as transport:
        request = httpx.Request("POST", url, content=body, headers=headers)
        response = await transport.handle_async_request(request)
        await response.aclose()
        return response.status_code


@cache
def _trusted(file: str | None, folder: str | None) -> ssl.SSLContext:
    """The public authorities and a company's own. Left to httpx, the own would replace them."""
    context = httpx.create_ssl_context(trust_env=False)
    try:
        if file or folder:
            context.load_verify_locations(file, folder)
    except OSError:
        message = "SSL_CERT_FILE names no readable file of PEM certificates: tell the operator"
        raise _UnreadableAuthorityError(message) from None
    return context


def _cause(error: BaseException) -> str:
    while inner := error.__cause__ or error.__context__:
        if isinstance(error, ssl.SSLError):
            break
        error = inner
    if isinstance(error, ConnectionError) and error.errno:
        return os.strerror(error.errno)
    return str(error) or type(error).__name__
