"""The mathematics: a pydantic model in, a pydantic model out."""
