"""Between the client and the real service stands a proxy that loses or spoils answers."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import gridclear
from tests.support.requests import quick_pool

pytestmark = pytest.mark.filterwarnings("ignore::gridclear.GridclearWarning")


@contextmanager
def through_proxy(service, faults, **options):
    """Each request reaches the service, and its answer meets the next of `faults`."""

    class Proxy(BaseHTTPRequestHandler):
        def relay(self):
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            headers = {name: value for name, value in self.headers.items() if name != "Host"}
            path = self.path.removeprefix("/prefix")
            answer = service.request(self.command, path, content=sent, headers=headers)
            fault = faults.pop(0) if faults else None
            if fault == "lost":
                return
            is_status = isinstance(fault, int)
            self.send_response(fault if is_status else answer.status_code)
            self.send_header(
                "Content-Type", "text/html" if is_status else answer.headers.get("Content-Type")
            )
            self.send_header("Content-Length", str(len(answer.content)))
            self.end_headers()
            self.wfile.write(answer.content[:20] if fault == "cut" else answer.content)

        do_GET = do_POST = do_DELETE = relay  # noqa: N815

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever, args=[0.01], daemon=True).start()
        try:
            with gridclear.Client(f"http://127.0.0.1:{proxy.server_port}/prefix", **options) as api:
                yield api
        finally:
            proxy.shutdown()


@pytest.mark.parametrize("fault", ["lost", "cut", 504])
def test_a_spoilt_answer_makes_no_second_run_and_no_half_file(client, tmp_path, fault):
    faults, name = [fault], f"retried after {fault}"
    with through_proxy(client, faults) as api:
        run = api.run(**quick_pool(name=name))
        assert [each.id for each in api.runs.list(name=name)] == [run.id]
        faults.append(fault)
        assert run.save(tmp_path / "result.json").read_bytes() == run.read("result")
        faults.append("lost")
        run.delete()
        with pytest.raises(gridclear.NotFoundError):
            run.delete()


def test_giving_up_hands_over_the_key_that_finds_the_run(client):
    with through_proxy(client, ["lost"], retry_seconds=0) as api:
        with pytest.raises(gridclear.UnavailableError) as unavailable:
            api.run(**quick_pool(name="given up"))
        key = unavailable.value.idempotency_key
        run = api.run(**quick_pool(name="given up"), idempotency_key=key)
        assert [each.id for each in api.runs.list(name="given up")] == [run.id]


def test_a_page_that_is_not_the_service_is_no_answer(client):
    with (
        through_proxy(client, [200]) as api,
        pytest.raises(gridclear.ApiError, match="is this Grid"),
    ):
        api.engines()
