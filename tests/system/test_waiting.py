"""Callers who wait, a service that stops meanwhile, and one of several processes."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import psutil

from tests.support.deployment import deployed
from tests.support.requests import WAIT, endless_study, post, quick_pool
from tests.support.servers import eventually


def test_processes_share_the_socket_and_the_queue_and_answer_202_on_sigterm(tmp_path):
    with deployed("embedded", tmp_path, processes=1, GRIDCLEAR_PROCESSES="2") as deployment:
        url, first = deployment.client.base_url, psutil.Process(deployment.server.pid)

        def copies():
            with suppress(psutil.NoSuchProcess):
                return [child for child in first.children() if child.net_connections("tcp")]
            return []

        def ask(request, headers):
            with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
                return post(client, request, headers)

        (killed,) = eventually(copies)
        killed.kill()
        (copy,) = eventually(lambda: [each for each in copies() if each != killed])
        with ThreadPoolExecutor() as callers:
            # With the first process paused only the copy can answer, and only the first compute.
            first.suspend()
            try:
                assert ask(quick_pool(), {}).json()["status"] == "succeeded"
                queued = ask(quick_pool(), {"Prefer": "respond-async"}).json()
                waiting = [callers.submit(ask, endless_study(), WAIT)]
                eventually(lambda: len(deployment.server.events("run_submitted")) == 3)
            finally:
                first.resume()
            ended = deployment.client.get(queued["links"]["self"], headers=WAIT).json()
            assert ended["status"] == "succeeded"
            copy.suspend()
            waiting.append(callers.submit(ask, endless_study(), WAIT))
            eventually(lambda: len(deployment.server.events("run_submitted")) == 4)
            copy.resume()

            deployment.server.terminate()
            for answer in (each.result() for each in waiting):
                assert answer.status_code == 202
                assert answer.headers["Location"].endswith(answer.json()["id"])
        deployment.server.wait(30)
        assert not copy.is_running()
