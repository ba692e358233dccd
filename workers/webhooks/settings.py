"""Where webhooks may go, and how they are signed."""

import base64
from contextlib import suppress
from typing import Annotated

from pydantic import AfterValidator, Field, SecretStr

from store import signing
from store.database import Database
from store.public_url import PublicUrlSettings
from workers.webhooks.hosts import read_hosts


def _readable(hosts: str) -> str:
    read_hosts(hosts)
    return hosts


def _signing_key(secret: SecretStr) -> SecretStr:
    key = secret.get_secret_value().removeprefix("whsec_").rstrip("=")
    with suppress(ValueError):
        if 24 <= len(base64.b64decode(key + "=" * (-len(key) % 4), validate=True)) <= 64:
            return secret
    raise ValueError("give whsec_ and then 24 to 64 random bytes in base64")


class WebhookSettings(PublicUrlSettings):
    webhook_hosts: Annotated[str, AfterValidator(_readable)] = ""
    webhook_secret: Annotated[SecretStr, AfterValidator(_signing_key)] | None = None
    # Signs as well, while receivers change over to `webhook_secret`.
    webhook_previous_secret: Annotated[SecretStr, AfterValidator(_signing_key)] | None = None
    # For the whole call, from looking up the name to the last header of the answer.
    webhook_timeout_seconds: float = Field(default=5, gt=0, le=60)

    def secret_of(self, database: Database, workspace: str) -> str:
        return self.secrets_of(database, workspace)[0]

    def secrets_of(self, database: Database, workspace: str) -> list[str]:
        """Each that signs a call now, the newest first."""
        if self.webhook_secret:
            found = [self.webhook_secret.get_secret_value()]
        else:
            found = signing.in_use(database, workspace)
        if self.webhook_previous_secret:
            found.append(self.webhook_previous_secret.get_secret_value())
        return found
