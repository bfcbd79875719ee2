"""Posts ended solves to their `callback_url`, as the Standard Webhooks specification says."""

import asyncio
import ssl
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version

import httpx
import orjson
import structlog
from standardwebhooks import Webhook

from minsum.results.callback_url import origin_of
from minsum.service.settings import Settings
from minsum.service.storage import callbacks
from minsum.service.storage.callbacks import Delivery
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseUnavailableError
from minsum.service.workers.threads import Arrivals, running

_ANSWER_SECONDS = 10
_LEASE_SECONDS = 15
_POLL_SECONDS = 0.5
# Requests under way, for each tenant: so a slow receiver uses up only its own share.
_AT_ONCE_TO_A_URL = 8
_AT_ONCE_TO_AN_ORIGIN = 64

log = structlog.get_logger()


@contextmanager
def sending(database: Database, settings: Settings) -> Iterator[None]:
    """Sends webhooks while the context lasts.

    Any number of processes may send. What one leaves unfinished is sent again.
    """
    sender = _Sender(database, settings)
    with database.changes.listening(sender.hear), running([sender.work], sender.stopping, 1):
        yield


class _Sender:
    """One thread talks to the database. Each request has a thread of its own."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self.stopping = threading.Event()
        self._database = database
        self._settings = settings
        self._arrivals = Arrivals()
        self._under_way: list[Delivery] = []
        self._answered: list[tuple[Delivery, str | None]] = []
        self._tls = ssl.create_default_context()
        self._agent = f"minsum/{version('minsum')}"

    def hear(self, change: Change) -> None:
        if change.kind is Kind.ENDED:
            self._arrivals.add()

    def work(self) -> None:
        while not self.stopping.is_set():
            seen = self._arrivals.count
            try:
                self._record_answers()
                delivery = callbacks.claim(self._database, _LEASE_SECONDS, self._busy())
                if delivery:
                    threading.Thread(target=self._send, args=(delivery,), daemon=True).start()
                    self._under_way.append(delivery)
                    continue
            except DatabaseUnavailableError:
                pass
            except Exception:
                log.exception("sending webhooks went wrong")
            self._arrivals.wait_beyond(seen, _POLL_SECONDS)
        with suppress(DatabaseUnavailableError):
            self._record_answers()

    def _record_answers(self) -> None:
        while self._answered:
            delivery, error = self._answered[0]
            callbacks.record(self._database, delivery, error)
            del self._answered[0]
            self._under_way.remove(delivery)
            fields = {"solve_id": delivery.solve.id, "attempt": delivery.number}
            if error:
                log.warning("a webhook failed", **fields, cause=error)
            else:
                log.info("a webhook was delivered", **fields)

    def _busy(self) -> list[tuple[str, str]]:
        """Each tenant and start of a URL that has its full share of requests under way."""
        urls = Counter((each.tenant, each.url) for each in self._under_way)
        origins = Counter((each.tenant, f"{origin_of(each.url)}/") for each in self._under_way)
        return [
            *(place for place, count in urls.items() if count >= _AT_ONCE_TO_A_URL),
            *(place for place, count in origins.items() if count >= _AT_ONCE_TO_AN_ORIGIN),
        ]

    def _send(self, delivery: Delivery) -> None:
        try:
            # The settings may have changed since the solve was accepted.
            error = self._settings.callback_refusal(delivery.tenant, delivery.url)
            error = error or asyncio.run(self._post(delivery))
        except TimeoutError:
            error = f"the receiver did not answer within {_ANSWER_SECONDS} s"
        except httpx.ConnectError as cause:
            error = f"could not connect to the receiver: {cause}"
        except Exception as cause:  # its text may quote whatever the receiver sent
            error = f"the request broke off with {type(cause).__name__}"
        self._answered.append((delivery, error))
        self._arrivals.add()

    async def _post(self, delivery: Delivery) -> str | None:
        """Posts a delivery, and returns what went wrong, if anything.

        It is asynchronous only so that one time limit covers it all, however slowly bytes trickle.
        """
        solve = delivery.solve.model_dump(mode="json")
        body = orjson.dumps(
            {"type": "solve.ended", "timestamp": solve["finished_at"], "data": solve}
        )
        headers = self._headers(delivery, body)
        async with (
            asyncio.timeout(_ANSWER_SECONDS),
            httpx.AsyncClient(verify=self._tls, trust_env=False, timeout=None) as client,
            client.stream("POST", delivery.url, content=body, headers=headers) as response,
        ):
            status = response.status_code
        if response.is_success:
            return None
        if response.is_redirect:
            return f"the receiver answered {status}; redirects are not followed"
        return f"the receiver answered {status}"

    def _headers(self, delivery: Delivery, body: bytes) -> dict[str, str]:
        webhook_id = f"msg_{delivery.solve.id}"
        now = datetime.now(UTC)
        secrets = self._settings.secrets_of(delivery.tenant)
        return {
            "content-type": "application/json",
            "user-agent": self._agent,
            "webhook-id": webhook_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(
                Webhook(secret).sign(webhook_id, now, body.decode()) for secret in secrets
            ),
        }
