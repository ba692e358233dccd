"""A webhook receiver on loopback, which verifies signatures as a user's would."""

import base64
import threading
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook, WebhookVerificationError

SECRET = "whsec_" + base64.b64encode(b"a secret that only the tests use").decode()
PRIVATE_TEXT = "what the receiver keeps to itself"


@dataclass(frozen=True)
class Received:
    id: str
    event: dict | None
    """Null if the signature was wrong."""
    answer: int | str


class Receiver(ThreadingHTTPServer):
    """Gives the answers in `first` and then 204; 401 to a wrong signature. Use it in `with`.

    An answer is a status, or "stall", "drip" (endless headers), "endless" (body) or "garble".
    """

    def __init__(self, first=(), secret=SECRET, location=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.first, self.secret, self.location = list(first), secret, location
        self.host = f"127.0.0.1:{self.server_port}"
        self.url = f"http://{self.host}/hook"
        self.calls = []
        self.closing = threading.Event()
        self._arrived = threading.Condition()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def wait_for(self, count, seconds=30):
        """The calls so far, once there are `count`, whatever they were answered."""
        with self._arrived:
            assert self._arrived.wait_for(lambda: len(self.calls) >= count, seconds), self.calls
            return list(self.calls)

    def take(self, body, headers):
        event = None
        with suppress(WebhookVerificationError):
            event = Webhook(self.secret).verify(body, dict(headers))
        with self._arrived:
            answer = 401 if event is None else self.first.pop(0) if self.first else 204
            self.calls.append(Received(headers["webhook-id"], event, answer))
            self._arrived.notify_all()
        return answer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        with suppress(ConnectionError):
            self._give(self.server.take(body, self.headers))

    def do_GET(self):
        """A followed redirect may come as a GET, and must be seen."""
        self.do_POST()

    def log_message(self, *_):
        pass

    def _give(self, answer):
        if answer == "stall":
            self.server.closing.wait()
        elif answer == "garble":
            self.wfile.write(f"{PRIVATE_TEXT}\r\n\r\n".encode())
        elif answer in ("drip", "endless"):
            self.wfile.write(b"HTTP/1.0 200 OK\r\n" + (b"a: " if answer == "drip" else b"\r\n"))
            while not self.server.closing.wait(0.02):
                self.wfile.write(b"a")
        else:
            self.send_response(answer)
            if self.server.location:
                self.send_header("location", self.server.location)
            self.end_headers()
            if answer != 204:
                self.wfile.write(PRIVATE_TEXT.encode())
