"""What the store raises."""


class StoreError(Exception):
    """A fault whose message tells an operator what to do."""


class StoreUnavailableError(StoreError):
    """The database did not answer. The same call may work later."""


class SchemaError(StoreError):
    """The schema is not the one that this release works with."""


class NotFoundError(LookupError):
    """No such thing in the caller's workspace."""


class ConflictError(Exception):
    """The thing's present state does not allow this."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
