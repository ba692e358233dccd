"""Where the store is."""

from platformdirs import user_data_path
from pydantic import SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict

ENVIRONMENT = SettingsConfigDict(
    env_prefix="GRIDCLEAR_", env_ignore_empty=True, hide_input_in_errors=True
)


class StoreSettings(BaseSettings):
    model_config = ENVIRONMENT

    database_url: SecretStr | None = None

    def url(self) -> str:
        if self.database_url:
            return self.database_url.get_secret_value()
        return f"sqlite:///{user_data_path('gridclear', appauthor=False) / 'gridclear.db'}"
