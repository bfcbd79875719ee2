"""Prometheus metrics. None is labelled by tenant, since /metrics needs no key."""

from collections.abc import Callable

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

from minsum.results.solve import SolveStatus
from minsum.service.storage.changes import Change

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 35, 65, 305, 905, 3605)
_GAPS = (0, 0.001, 0.01, 0.02, 0.05, 0.1, 0.15, 0.25, 0.5, 0.75)


class Metrics:
    """The metrics of one API process."""

    def __init__(self, dropped_lines: Callable[[], int]) -> None:
        """`dropped_lines` counts those of this process's log."""
        self._dropped_lines = dropped_lines
        self._counted_lines = 0
        self._registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)

        def gauge(name: str, text: str) -> Gauge:
            return Gauge(f"minsum_{name}", text, registry=registry)

        def histogram(name: str, text: str, buckets: tuple[float, ...], *labels: str) -> Histogram:
            return Histogram(f"minsum_{name}", text, labels, buckets=buckets, registry=registry)

        self._up = gauge("database_up", "Whether the database answers, and takes writes.")
        self._backlog = (
            gauge("queue_depth", "Solves that wait for a solver."),
            gauge("solves_running", "Solves that are being solved."),
            gauge("queue_oldest_seconds", "The age of the oldest queued solve."),
        )
        self._ended = Counter("minsum_solves", "Solves that ended.", ["status"], registry=registry)
        self._waited = histogram("solve_wait_seconds", "From acceptance to start.", _SECONDS)
        self._solved = histogram("solve_duration_seconds", "From start to end.", _SECONDS)
        self._gap = histogram("solve_gap", "The proven gap at the end.", _GAPS)
        self.requests = histogram(
            "http_request_seconds", "Answered requests.", _SECONDS, "operation", "status"
        )
        dropped = Counter(
            "minsum_log_lines_dropped", "Lines lost from the log.", ["process"], registry=registry
        )
        self._dropped_here = dropped.labels("api")
        self._dropped_by_workers = dropped.labels("worker")
        for status in SolveStatus:
            if status.ended:
                self._ended.labels(status)

    def hear(self, change: Change) -> None:
        self._dropped_by_workers.inc(change.dropped_lines)
        outcome = change.outcome
        if outcome:
            self._ended.labels(outcome.status).inc()
            for histogram, value in (
                (self._waited, outcome.waited_seconds),
                (self._solved, outcome.solved_seconds),
                (self._gap, outcome.gap),
            ):
                if value is not None:
                    histogram.observe(value)

    def render(self, backlog: tuple[int, int, float] | None) -> bytes:
        """All metrics as text. `backlog` is None while the database is unavailable."""
        newly_dropped = self._dropped_lines() - self._counted_lines
        self._dropped_here.inc(newly_dropped)
        self._counted_lines += newly_dropped
        self._up.set(backlog is not None)
        for gauge, value in zip(self._backlog, backlog or [float("nan")] * 3, strict=True):
            gauge.set(value)
        return generate_latest(self._registry)
