"""How much memory a process has needed."""

from pathlib import Path


def peak_mb(process_id: int) -> float:
    """The most it has held at once, as Linux records it. `getrusage` would count its parent's."""
    status = Path(f"/proc/{process_id}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
