"""The start of a file, for telling its kind."""


def ascii_head(content: bytes, length: int) -> str:
    """The signs of a kind are ASCII, so dropping all else reads them in any encoding."""
    return content[:length].replace(b"\0", b"").decode("ascii", errors="ignore")
