"""What the store raises."""


class StoreError(Exception):
    """A fault whose message tells an operator what to do."""


class StoreUnavailableError(StoreError):
    """The database did not answer. The same call may work later."""

    # The error's own message is for the log, as it may name a host or a file.
    for_callers = "The store is not answering. Send the request again shortly"


class StoreFullError(StoreUnavailableError):
    """The disk has no room, or a value is larger than the database can hold."""

    for_callers = "The store has no room for this. Send it again once its operator has made some"


class StoreReadOnlyError(StoreUnavailableError):
    """The database answers, but takes no writes: a standby, or a file that cannot be written."""

    for_callers = "The store is read-only for now. Send the request again later"


class SchemaError(StoreError):
    """The schema is not the one that this release works with."""


class NotFoundError(LookupError):
    """No such thing in the caller's workspace."""


class ConflictError(Exception):
    """The thing's present state does not allow this."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
