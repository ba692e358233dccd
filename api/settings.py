"""How the service listens, and what it accepts."""

from pydantic import Field, PositiveFloat, PositiveInt
from pydantic_settings import BaseSettings

from store.settings import ENVIRONMENT


class ApiSettings(BaseSettings):
    model_config = ENVIRONMENT

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    processes: PositiveInt = 1
    builders: PositiveInt = 2
    builder_wait_seconds: float = Field(default=10, ge=0, allow_inf_nan=False)
    max_workbook_values: PositiveInt = 5_000_000
    max_body_bytes: PositiveInt = 64 * 2**20
    max_requests_per_second: float = Field(default=2000, ge=1e-3, allow_inf_nan=False)
    max_request_burst: PositiveInt = 4000
    max_wait_seconds: PositiveFloat = 300
