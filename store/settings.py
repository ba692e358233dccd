"""Where the store is."""

from pathlib import Path
from typing import Annotated

from platformdirs import user_data_path
from pydantic import AfterValidator, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

ENVIRONMENT = SettingsConfigDict(
    env_prefix="GRIDCLEAR_", env_ignore_empty=True, hide_input_in_errors=True
)


def with_escaped_password(url: SecretStr) -> SecretStr:
    """Otherwise part of the password is taken for a host, and shows up in an error about it."""
    scheme, _, rest = url.get_secret_value().partition("://")
    user, _, password = rest.rpartition("@")[0].partition(":")
    if not scheme.startswith("sqlite") and "/" not in user and set(password) & set("@/?#"):
        raise ValueError("write @ / ? # in a password as %40 %2F %3F %23")
    return url


def default_file() -> Path:
    return user_data_path("gridclear", appauthor=False) / "gridclear.db"


class StoreSettings(BaseSettings):
    model_config = ENVIRONMENT

    database_url: Annotated[SecretStr, AfterValidator(with_escaped_password)] | None = None

    def url(self) -> str:
        if self.database_url:
            return self.database_url.get_secret_value()
        return f"sqlite:///{default_file()}"
