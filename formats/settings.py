"""How large a file may be."""

from pydantic import PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict


class FormatSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="GRIDCLEAR_", env_ignore_empty=True)

    max_upload_bytes: PositiveInt = 60 * 2**20
    max_unpacked_bytes: PositiveInt = 400 * 2**20
    max_file_cells: PositiveInt = 20_000_000
    max_file_rows: PositiveInt = 3_000_000
    max_list_items: PositiveInt = 1_000_000
