"""Runs the shell commands of a page of the manual."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]


def blocks(page, language="sh"):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def run_commands(commands, deployment, folder, **variables):
    """In one shell that stops at the first failure, with the deployment as localhost:8000."""
    address = deployment.client.base_url.netloc.decode()
    script = "".join(commands).replace("localhost:8000", address)
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env={**deployment.environment, "NO_PROXY": "127.0.0.1", **variables},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
