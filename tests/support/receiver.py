"""A receiver of webhooks on loopback, which checks each with the standard's own library."""

import base64
import threading
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook, WebhookVerificationError

from tests.support.processes import eventually


def secret(name):
    return "whsec_" + base64.b64encode(f"a secret for tests: {name}".ljust(32).encode()).decode()


@dataclass(frozen=True)
class Received:
    path: str
    id: str
    event: dict
    signers: list[str]


class Receiver(ThreadingHTTPServer):
    """Answers 204, or first the statuses in `answers[path]`. Holds /slow until `released`."""

    request_queue_size = 256

    def __init__(self, signers=("default",)):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.signers = signers
        self.received: list[Received] = []
        self.answers = defaultdict(list)
        self.released = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()

    def settings(self):
        return {"webhook_origins": self.origin, "webhook_secrets": f"default:{secret('default')}"}

    def about(self, solve):
        return [each for each in self.received if each.event["data"]["id"] == solve["id"]]

    def wait_for(self, solve, count=1):
        eventually(lambda: len(self.about(solve)) >= count, what=f"webhook {count} of {solve}")
        return self.about(solve)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(size := int(self.headers["content-length"]))
        if len(body) < size:  # the sender was killed
            return
        event, signers = None, []
        for name in self.server.signers:
            with suppress(WebhookVerificationError):
                event = Webhook(secret(name)).verify(body, dict(self.headers))
                signers.append(name)
        if event:
            self.server.received.append(
                Received(self.path, self.headers["webhook-id"], event, signers)
            )
        if self.path.startswith("/slow"):
            self.server.released.wait()
        answers = self.server.answers[self.path]
        with suppress(OSError):
            self.send_response(401 if not event else answers.pop(0) if answers else 204)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    def log_message(self, *_):
        pass
