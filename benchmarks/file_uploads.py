"""What a million rows cost a real server, beside an older checkout if its folder is given."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from benchmarks.file_reading import write_csv, write_values

ROWS = 1_000_000
# No engine takes a million periods, so the form is read whole and then refused by the engine.
_POOL = {"generators": [{"name": "A", "capacity_mw": 20_000, "price": 30}], "detail": "summary"}


@contextmanager
def serving(checkout: Path) -> Iterator[tuple[httpx.Client, int]]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with TemporaryDirectory() as folder:
        settings = {
            "PYTHONPATH": str(checkout),
            "GRIDCLEAR_DATABASE_URL": f"sqlite:///{folder}/store.db",
            "GRIDCLEAR_WORKERS": "1",
            "GRIDCLEAR_LOG_LEVEL": "error",
        }
        command = [str(Path(sys.executable).with_name("gridclear")), "serve", "--port", str(port)]
        server = subprocess.Popen(command, env=os.environ | settings, stdout=subprocess.DEVNULL)
        try:
            with httpx.Client(
                base_url=f"http://127.0.0.1:{port}", timeout=600, trust_env=False
            ) as client:
                while server.poll() is None:
                    with suppress(httpx.ConnectError):
                        client.put("/v1/datasets/warm", content=b"Load\n1\n2\n").raise_for_status()
                        break
                    time.sleep(0.1)
                yield client, server.pid
        finally:
            server.terminate()
            server.wait()


def usage(pid: int) -> tuple[float, float]:
    """Processor seconds so far, and peak memory in MB."""
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    [peak_kb] = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(peak_kb) / 1024


def measure(checkout: Path, route: str, content: bytes) -> tuple[float, float]:
    with serving(checkout) as (client, pid):
        before = usage(pid)
        if route == "dataset":
            answer = client.put("/v1/datasets/load", content=content)
            is_read = answer.json().get("rows") == ROWS
        else:
            fields = {"engine": "pool", "input": json.dumps(_POOL)}
            answer = client.post("/v1/runs/from-files", data=fields, files={"demand_mw": content})
            is_read = "600" in answer.json()["detail"]
        after = usage(pid)
    if not is_read:
        raise SystemExit(f"The file was not read: {answer.text[:500]}")
    return after[0] - before[0], after[1] - before[1]


def main() -> None:
    checkouts = [Path(__file__).parents[1], *map(Path, sys.argv[1:2])]
    with TemporaryDirectory() as folder:
        for kind, write in (("stamped", write_csv), ("bare", write_values)):
            write(path := Path(folder, kind), ROWS)
            for route in ("dataset", "from-files"):
                costs = [measure(checkout, route, path.read_bytes()) for checkout in checkouts]
                told = [f"{seconds:6.2f} s {memory_mb:5.0f} MB" for seconds, memory_mb in costs]
                if costs[1:]:
                    seconds, memory = (new / old for new, old in zip(*costs, strict=True))
                    told.append(f"{seconds:.2f}x time, {memory:.2f}x memory")
                print(f"{kind:8}{route:11}", *told, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
