"""What the store raises."""


class StoreError(Exception):
    """A fault whose message tells an operator what to do."""


class StoreUnavailableError(StoreError):
    """The database did not answer. The same call may work later."""


class StoreFullError(StoreUnavailableError):
    """The disk has no room, or a value is larger than the database can hold."""


class StoreReadOnlyError(StoreUnavailableError):
    """The database answers, but takes no writes: a standby, or a file that cannot be written."""


class SchemaError(StoreError):
    """The schema is not the one that this release works with."""


class NotFoundError(LookupError):
    """No such thing in the caller's workspace."""


class ConflictError(Exception):
    """The thing's present state does not allow this."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
